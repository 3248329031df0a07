//! The drive to use at each output power.

use rfcal_core::{Angle, Error, Power};

use super::power_curve::PowerCurve;
use super::{AmplifierPoint, AmplifierSweep, SAME, setting_key};
use crate::Result;

/// Efficiencies within this many points of the best count as equal.
const TIE_POINTS: f64 = 0.1;

/// The efficiency that a [`ControlLaw`] makes as high as it can.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Efficiency {
    /// `Pout / Pdc`, which ignores what the drive costs.
    Drain,
    /// `(Pout − Pin) / Pdc`, with both inputs counted.
    PowerAdded,
}

/// Input power, ΔP and Δφ against output power.
///
/// ΔP and Δφ are always a pair that was swept, so they change in steps: halfway between two good settings may lie
/// a poor one. Only the input power is interpolated, by a cubic in decibels. Sweep it in steps of about 1 dB.
/// Among drives within 0.1 point of the best, it takes the Δφ nearest to that of the highest output, so that noise
/// does not steer the phase while one path is off.
///
/// ```
/// use rfcal_core::{Angle, Frequency, Power};
/// use rfcal_multisource::{AmplifierPoint, AmplifierSweep, ControlLaw, Efficiency, acquire::drive_grid};
///
/// // Two paths of 10 dB into a combiner, on a constant 10 W.
/// let points = drive_grid([10.0, 15.0, 20.0].map(Power::from_dbm), [0.0], Angle::circle(8)).into_iter().map(|drive| {
///     let [first, second] = drive.waves();
///     AmplifierPoint::new(drive, Power::of_wave((first + second) * 5_f64.sqrt()), Some(Power::from_watts(10.0)))
/// });
/// let sweep = AmplifierSweep::new(Frequency::from_ghz(2.4), points.collect())?;
///
/// let promise = ControlLaw::best_efficiency(&sweep, Efficiency::PowerAdded)?.at(Power::from_watts(1.0))?;
/// assert!(promise.drive.delta_phase.degrees().abs() < 1e-9);
/// assert!((promise.drive.power.watts() - 0.05).abs() < 1e-9);
/// # Ok::<(), rfcal_multisource::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ControlLaw {
    curves: Vec<PowerCurve>,
    efficiency: Efficiency,
    /// The gain and its tolerance in decibels.
    gain: Option<(f64, f64)>,
    range_dbm: [f64; 2],
    peak_phase: Angle,
}

impl ControlLaw {
    /// The law that takes the most efficient drive at each output power.
    ///
    /// # Errors
    /// If a point has no positive DC power, or no pair of ΔP and Δφ was swept over two or more levels.
    pub fn best_efficiency(sweep: &AmplifierSweep, efficiency: Efficiency) -> Result<Self> {
        let curves = PowerCurve::all(sweep)?;
        if curves.is_empty() {
            let expected = "two or more input levels with output at one ΔP and Δφ";
            return Err(Error::invalid("the sweep for a control law", "no power sweep", expected).into());
        }
        let levels = || curves.iter().flat_map(PowerCurve::levels);
        let lowest = levels().map(|(input, _)| input).fold(f64::INFINITY, f64::min);
        let most_output_up_to = |limit: f64| {
            levels().filter(|(input, _)| *input <= limit).map(|(_, output)| output).fold(f64::NEG_INFINITY, f64::max)
        };
        let range_dbm = [lowest + SAME, f64::INFINITY].map(most_output_up_to);
        let peak = sweep.points().iter().max_by(|a, b| a.output.watts().total_cmp(&b.output.watts()));
        let peak_phase = peak.map_or(Angle::ZERO, |point| point.drive.delta_phase);
        Ok(Self { curves, efficiency, gain: None, range_dbm, peak_phase })
    }

    /// The law that holds the gain within `tolerance_db` of `gain_db`, with the best power-added efficiency.
    ///
    /// # Errors
    /// As [`best_efficiency`](Self::best_efficiency); if the gain is not finite or the tolerance not positive.
    pub fn flat_gain(sweep: &AmplifierSweep, gain_db: f64, tolerance_db: f64) -> Result<Self> {
        let gain_db = Error::require_finite("the flat gain", gain_db)?;
        let tolerance_db = Error::require_positive("the flat gain's tolerance", tolerance_db)?;
        Ok(Self { gain: Some((gain_db, tolerance_db)), ..Self::best_efficiency(sweep, Efficiency::PowerAdded)? })
    }

    /// The least and the most output power. A flat gain may be out of reach in parts of this range.
    ///
    /// It starts at the most that the lowest input level gave: below that, the best drive may not have been swept.
    pub fn output_range(&self) -> [Power; 2] {
        self.range_dbm.map(Power::from_dbm)
    }

    /// The drive that gives `output`, and what it promises.
    ///
    /// # Errors
    /// If `output` is outside [`output_range`](Self::output_range), or no swept setting gives it at the flat gain.
    pub fn at(&self, output: Power) -> Result<AmplifierPoint> {
        let refusal = |expected: String| Error::invalid("the output power asked of the control law", output, expected);
        if !(self.range_dbm[0] - SAME..=self.range_dbm[1] + SAME).contains(&output.dbm()) {
            let [least, most] = self.output_range();
            return Err(refusal(format!("within the sweep, from {least} to {most}")).into());
        }
        let candidates = self.curves.iter().flat_map(|curve| curve.reaching(output));
        let rated: Vec<_> = candidates.filter_map(|point| Some((self.merit(&point)?, point))).collect();
        let top = rated.iter().map(|(merit, _)| *merit).fold(f64::NEG_INFINITY, f64::max);
        let tied = rated.into_iter().filter(|(merit, _)| *merit >= top - TIE_POINTS);
        let turn =
            |point: &AmplifierPoint| setting_key((point.drive.delta_phase - self.peak_phase).wrapped().degrees().abs());
        let (_, best) = tied.max_by(|a, b| turn(&b.1).cmp(&turn(&a.1)).then(a.0.total_cmp(&b.0))).ok_or_else(|| {
            let gain = self.gain.map(|(gain, tolerance)| format!(" at a gain of {gain} ± {tolerance} dB"));
            refusal(format!("one that a swept ΔP and Δφ give{}", gain.unwrap_or_default()))
        })?;
        Ok(best)
    }

    /// The law at `count` output powers, evenly spaced in decibels over its range, less those out of reach.
    /// Δφ is unwrapped along them, so that a plot does not jump by a turn.
    pub fn tabulate(&self, count: usize) -> Vec<AmplifierPoint> {
        let [least, most] = self.range_dbm;
        let step = (most - least) / (count.max(2) - 1) as f64;
        let mut table: Vec<_> =
            (0..count).filter_map(|i| self.at(Power::from_dbm(least + step * i as f64)).ok()).collect();
        for i in 1..table.len() {
            let before = table[i - 1].drive.delta_phase;
            table[i].drive.delta_phase = before + (table[i].drive.delta_phase - before).wrapped();
        }
        table
    }

    /// The efficiency, or `None` where the gain rules the point out.
    fn merit(&self, point: &AmplifierPoint) -> Option<f64> {
        let performance = point.performance();
        match (self.gain, self.efficiency) {
            (Some((gain, tolerance)), _) if (performance.gain_db()? - gain).abs() > tolerance => None,
            (_, Efficiency::Drain) => performance.drain_efficiency_pct(),
            (_, Efficiency::PowerAdded) => performance.pae_pct(),
        }
    }
}
