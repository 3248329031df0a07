//! One generator's complex gain across its modulation band.

use std::f64::consts::FRAC_PI_2;

use rfcal_core::files::Storable;
use rfcal_core::{Complex64, Error, Frequency, Grid, Trace, Warning, WarningKind};
use serde::Serialize;

use crate::envelope::energy;
use crate::{Envelope, MultitoneRecord, Result};

/// A line below this share of the strongest one's power is no tone.
const WEAKEST_TONE: f64 = 1e-4;
/// A record with this share of its power off the tones deserves a look.
const DOUBTFUL_STRAY: f64 = 1e-3;
/// A record with this share of its power off the tones is not of this signal.
const MOST_STRAY: f64 = 0.1;
/// The share of a waveform's power that may lie outside the calibrated band.
const MOST_OUT_OF_BAND: f64 = 1e-3;

/// The complex gain from a generator's IQ waveform to its reference plane.
///
/// The analyzer's delay and common phase cannot be told from the generator's, so both are taken out: the
/// gain's phase has no least-squares slope, and is zero at the carrier.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct BandCalibration {
    source: usize,
    #[serde(rename = "carrier_hz")]
    carrier: Frequency,
    gain: Trace,
    stray_share: f64,
}

rfcal_core::quantity_fields!(BandCalibration: gain);

rfcal_core::deserialize_validated!(BandCalibration {
    source: usize,
    #[serde(rename = "carrier_hz")]
    carrier: Frequency,
    gain: Trace,
    stray_share: f64,
});

impl Storable for BandCalibration {
    const KIND: &'static str = "band-calibration";
}

impl BandCalibration {
    /// Solves from the record of a multitone.
    ///
    /// # Errors
    /// If the ideal envelope is not three or more evenly spaced tones around the carrier,
    /// a tone is missing from the record, its phase cannot be followed, or over a tenth of its power is off the tones.
    pub fn solve(record: &MultitoneRecord) -> Result<Self> {
        let (ideal, measured) = (record.ideal(), record.measured());
        let carrier = ideal.carrier();
        let (sent, received) = (ideal.spectrum(), measured.spectrum());
        let tones = find_tones(&sent)?;
        let stray_share = (1.0 - energy(tones.iter().map(|&line| &received[line])) / energy(&received)).max(0.0);
        if stray_share > MOST_STRAY {
            let expected = "at most 10 %, from an analyzer that is locked to the generator";
            return Err(Error::invalid("the record's power off the tones", percent(stray_share), expected).into());
        }
        let grid = Grid::new(tones.iter().map(|&line| ideal.frequency_of(line)))?;
        let ratio = Trace::new(&grid, tones.iter().map(|&line| received[line] / sent[line]))?;
        require_no_null(&ratio)?;
        let levelled = without_delay(&ratio)?.named("the multitone");
        let common = Complex64::cis(-levelled.interpolate(&Grid::new([carrier])?)?.values()[0].arg());
        let gain = Trace::new(&grid, levelled.values().iter().map(|gain| gain * common))?;
        Ok(Self { source: record.source(), carrier, gain, stray_share })
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        crate::source_readings::require_source(self.source)?;
        Error::require_non_negative("the share of power off the tones", self.stray_share)?;
        self.gain.interpolate(&Grid::new([self.carrier])?)?;
        require_no_null(&self.gain)
    }

    /// The generator that it holds for, counted from 1.
    pub fn source(&self) -> usize {
        self.source
    }

    /// The carrier that the calibration holds for.
    pub fn carrier(&self) -> Frequency {
        self.carrier
    }

    /// The wave at the reference plane over the commanded one, at each tone.
    pub fn gain(&self) -> &Trace {
        &self.gain
    }

    /// Warns if more than 0.1 % of the record's power was off the tones.
    pub fn warnings(&self) -> Vec<Warning> {
        let share = percent(self.stray_share);
        let detail = format!("{share} of the record's power is off the tones: noise, distortion or drift");
        (self.stray_share > DOUBTFUL_STRAY).then(|| Warning::new(WarningKind::BadRecord, detail)).into_iter().collect()
    }

    /// The envelope to play, at its [`mean_power`](Envelope::mean_power), so that the periodic waveform `iq`
    /// arrives at the reference plane, apart from a delay and a common phase. `iq` is in peak √W.
    ///
    /// Up to 0.1 % of its power may lie outside the tones, and is corrected with the gain at the nearer edge.
    ///
    /// # Errors
    /// If more lies outside, or as [`Envelope::new`].
    pub fn precorrect(&self, iq: &[Complex64], sample_rate: Frequency) -> Result<Envelope> {
        let wanted = Envelope::new(self.carrier, sample_rate, iq.to_vec())?;
        let mut lines = wanted.spectrum();
        let (first, last) = (self.gain.grid().first(), self.gain.grid().last());
        let frequencies: Vec<Frequency> = (0..lines.len()).map(|line| wanted.frequency_of(line)).collect();
        let start = frequencies.partition_point(|&frequency| frequency < first && !frequency.matches(first));
        let end = frequencies.partition_point(|&frequency| frequency < last || frequency.matches(last));
        let outside = 1.0 - energy(&lines[start..end]) / energy(&lines);
        if outside > MOST_OUT_OF_BAND {
            let what = format!("the waveform's power outside the calibrated band from {first} to {last}");
            return Err(Error::invalid(what, percent(outside), "at most 0.1 %").into());
        }
        let inside = self.gain.interpolate(&Grid::new(frequencies[start..end].iter().copied())?)?;
        let edges = self.gain.values();
        let gains = std::iter::repeat_n(&edges[0], start)
            .chain(inside.values())
            .chain(std::iter::repeat(&edges[edges.len() - 1]));
        lines.iter_mut().zip(gains).for_each(|(line, gain)| *line /= gain);
        Envelope::from_spectrum(self.carrier, sample_rate, lines)
    }
}

fn percent(share: f64) -> String {
    format!("{:.2} %", 100.0 * share)
}

fn tone_floor(values: &[Complex64]) -> f64 {
    WEAKEST_TONE * values.iter().map(Complex64::norm_sqr).fold(0.0, f64::max)
}

fn find_tones(lines: &[Complex64]) -> rfcal_core::Result<Vec<usize>> {
    let floor = tone_floor(lines);
    let tones: Vec<usize> = (0..lines.len()).filter(|&line| lines[line].norm_sqr() > floor).collect();
    if tones.len() < 3 || tones.windows(3).any(|three| three[1] - three[0] != three[2] - three[1]) {
        let found = format!("{} tones", tones.len());
        return Err(Error::invalid("the ideal envelope", found, "three or more evenly spaced tones"));
    }
    Ok(tones)
}

fn require_no_null(gain: &Trace) -> rfcal_core::Result<()> {
    let floor = tone_floor(gain.values());
    gain.values().iter().position(|value| value.norm_sqr() <= floor).map_or(Ok(()), |tone| {
        let what = format!("the gain at {}", gain.grid().at(tone));
        Err(Error::invalid(what, gain.values()[tone].norm(), "within 40 dB of the largest"))
    })
}

/// Takes the least-squares slope out of the phase of evenly spaced tones.
fn without_delay(ratio: &Trace) -> rfcal_core::Result<Trace> {
    let values = ratio.values();
    let steps = values.windows(2).map(|pair| pair[1] * pair[0].conj());
    // The delay may turn the phase by any angle per tone, so the mean step comes out before unwrapping.
    let mean_step: Complex64 = steps.clone().sum();
    let mut phases = vec![0.0];
    for (tone, step) in steps.enumerate() {
        let turn = (step * Complex64::cis(-mean_step.arg())).arg();
        if turn.abs() > FRAC_PI_2 {
            let what = format!("the phase step after the tone at {}", ratio.grid().at(tone));
            return Err(Error::invalid(what, format!("{:.0}°", turn.to_degrees()), "within 90° of the mean step"));
        }
        phases.push(phases[tone] + turn);
    }
    let offsets = (0..values.len()).map(|tone| tone as f64 - (values.len() - 1) as f64 / 2.0);
    let moment: f64 = offsets.clone().zip(&phases).map(|(offset, phase)| offset * phase).sum();
    let slope = moment / offsets.clone().map(|offset| offset * offset).sum::<f64>();
    let levelled = offsets.zip(&phases).map(|(offset, phase)| phase - slope * offset);
    Trace::new(
        ratio.grid(),
        values.iter().zip(levelled).map(|(value, phase)| Complex64::from_polar(value.norm(), phase)),
    )
}
