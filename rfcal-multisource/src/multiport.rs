//! The calibration of any number of generators against the first.

use std::collections::BTreeMap;

use rfcal_core::files::Storable;
use rfcal_core::{Angle, Complex64, Error as CoreError, Frequency, Grid, Warning, WarningKind};
use serde::{Deserialize, Serialize};

use crate::gain_fit::{self, Equation};
use crate::{Combiner, Error, PhaseReading, Result};

/// Free-running generators leave a residual of about 0.7, and locked ones that of the sensor's noise.
const UNLOCKED: f64 = 0.15;

/// Above this residual a gain is doubtful.
const INCONSISTENT: f64 = 0.03;

/// Above this conditioning the phases are too close together.
const WEAK: f64 = 20.0;

/// Phases closer than this, in radians, are one phase.
const SAME_PHASE: f64 = 1e-6;

/// What one source really emits at one frequency, and how well that is known.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceGain {
    /// The frequency.
    #[serde(rename = "frequency_hz")]
    pub frequency: Frequency,
    /// The source's number, from 1.
    pub source: usize,
    /// Its wave over its command. The reference's is 1.
    pub gain: Complex64,
    /// The rms miss of the readings, as a share of how far the phase swings them.
    pub residual: f64,
    /// The fitted `|G|²` less the square of the fitted `G`, as a share of the larger. It is 0 for exact data.
    pub consistency: f64,
    /// The rms error of the complex gain from the sensor's noise, as the residual shows it. The reference has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub standard_error: Option<f64>,
}

impl SourceGain {
    /// The gain's magnitude in decibels.
    pub fn gain_db(&self) -> f64 {
        20.0 * self.gain.norm().log10()
    }

    /// The gain's phase.
    pub fn phase(&self) -> Angle {
        Angle::of(self.gain)
    }
}

rfcal_core::quantity_fields!(SourceGain: gain);

/// The gain of each source at each frequency that it was measured at.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct MultiportCalibration {
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    pub(crate) gains: Vec<SourceGain>,
    warnings: Vec<Warning>,
}

rfcal_core::quantity_fields!(MultiportCalibration: gains);

rfcal_core::deserialize_validated!(MultiportCalibration {
    #[serde(rename = "frequency_hz")]
    grid: Grid,
    gains: Vec<SourceGain>,
    warnings: Vec<Warning>,
});

impl Storable for MultiportCalibration {
    const KIND: &'static str = "multiport-calibration";
}

impl MultiportCalibration {
    fn validate(&self) -> rfcal_core::Result<()> {
        if !self.gains.is_sorted_by(|a, b| (a.frequency, a.source) < (b.frequency, b.source)) {
            return Err(CoreError::invalid("the gains", "another order", "one each, by frequency and then source"));
        }
        for entry in &self.gains {
            CoreError::require_non_negative("a gain's standard error", entry.standard_error.unwrap_or(0.0))?;
            if entry.source == 0 || !entry.gain.norm_sqr().is_normal() || self.grid.position(entry.frequency).is_none()
            {
                let what = format!("the gain of source {} at {}", entry.source, entry.frequency);
                return Err(CoreError::invalid(
                    what,
                    entry.gain,
                    "a gain that is not zero, of a source from 1, on the grid",
                ));
            }
        }
        Ok(())
    }

    /// The calibrated frequencies.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Every gain, by frequency and then source, the reference's included.
    pub fn gains(&self) -> &[SourceGain] {
        &self.gains
    }

    /// What is doubtful, and where.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// One source's gain. A generator's phase need not be smooth over frequency, so it is never interpolated.
    ///
    /// # Errors
    /// If that source was not calibrated at that frequency.
    pub fn gain(&self, frequency: Frequency, source: usize) -> Result<Complex64> {
        let own = self.grid.position(frequency).map(|point| (self.grid.at(point), source));
        let first = own.map(|own| self.gains.partition_point(|entry| (entry.frequency, entry.source) < own));
        let entry =
            first.and_then(|first| self.gains.get(first)).filter(|entry| Some((entry.frequency, entry.source)) == own);
        Ok(entry
            .ok_or_else(|| CoreError::MissingFrequency {
                what: format!("the calibration of source {source}"),
                frequency,
            })?
            .gain)
    }
}

/// The readings' frequencies. Two that differ by rounding alone, and by far less than the sweep's step, are one.
fn frequencies(readings: &[PhaseReading]) -> Result<Grid> {
    let mut hz: Vec<f64> = readings.iter().map(|reading| reading.frequency.hz()).collect();
    hz.sort_by(f64::total_cmp);
    let step = hz.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
    let lone = hz.first().zip(hz.last()).is_some_and(|(first, last)| last - first <= 1e-9 * first);
    hz.dedup_by(|next, kept| {
        Frequency::from_hz(*kept).matches(Frequency::from_hz(*next)) && (lone || *next - *kept <= 0.01 * step)
    });
    Ok(Grid::from_hz(hz)?)
}

fn distinct_phases(readings: &[&PhaseReading]) -> usize {
    let mut seen = Vec::new();
    for reading in readings {
        if seen.len() < 3 && seen.iter().all(|&other| (reading.phase - other).wrapped().radians().abs() > SAME_PHASE) {
            seen.push(reading.phase);
        }
    }
    seen.len()
}

impl MultiportCalibration {
    /// Solves each source's gain at each frequency from three or more phases, by least squares.
    ///
    /// # Errors
    /// If a source has too few phases, is isolated from the sensor or is not phase-locked, a level is not
    /// positive, or the standard does not cover a frequency. Each error names the source and the frequency.
    pub fn solve(combiner: &Combiner, readings: &[PhaseReading]) -> Result<Self> {
        readings.iter().try_for_each(PhaseReading::validate)?;
        let grid = frequencies(readings)?;
        let mut groups: BTreeMap<(usize, usize), Vec<&PhaseReading>> = BTreeMap::new();
        for reading in readings {
            let point = grid.hz().partition_point(|&hz| hz <= reading.frequency.hz()) - 1;
            groups.entry((point, reading.source)).or_default().push(reading);
        }
        let paths = combiner.paths(&grid).map_err(|error| match error {
            Error::Core(cause @ CoreError::OutOfRange { frequency, .. }) => {
                let first = readings.iter().find(|reading| reading.frequency == frequency);
                Error::NotCovered { generator: first.map_or(1, |reading| reading.source), cause }
            }
            other => other,
        })?;

        let mut gains: Vec<SourceGain> = Vec::new();
        let mut doubts: BTreeMap<(usize, bool), Vec<Frequency>> = BTreeMap::new();
        for (&(point, source), group) in &groups {
            let frequency = grid.at(point);
            let (of_reference, of_source) =
                (paths.to_sensor(1, point, frequency)?, paths.to_sensor(source, point, frequency)?);
            let equation = |reading: &&PhaseReading| Equation {
                reference: of_reference * reading.reference.wave_amplitude(),
                commanded: of_source * reading.phase.phasor(reading.command.wave_amplitude()),
                measured: 2.0 * reading.sensor.watts(),
            };
            let phases = distinct_phases(group);
            let fitted = gain_fit::fit(&group.iter().map(equation).collect::<Vec<_>>()).filter(|_| phases >= 3);
            let fitted = fitted.ok_or(Error::TooFewPhases { generator: source, frequency, phases })?;
            if fitted.residual > UNLOCKED || fitted.residual.is_nan() {
                return Err(Error::NotLocked { generator: source, frequency, residual: fitted.residual });
            }
            for (weak, doubtful) in [(true, fitted.conditioning > WEAK), (false, fitted.residual > INCONSISTENT)] {
                doubts.entry((source, weak)).or_default().extend(doubtful.then_some(frequency));
            }
            if gains.last().is_none_or(|last| last.frequency != frequency) {
                gains.push(SourceGain {
                    frequency,
                    source: 1,
                    gain: Complex64::ONE,
                    residual: 0.0,
                    consistency: 0.0,
                    standard_error: None,
                });
            }
            gains.push(SourceGain {
                frequency,
                source,
                gain: fitted.gain,
                residual: fitted.residual,
                consistency: fitted.consistency,
                standard_error: fitted.standard_error,
            });
        }
        let mut warnings = paths.warnings;
        warnings.extend(doubts.into_iter().filter_map(|((source, weak), frequencies)| match weak {
            true => Warning::at(
                WarningKind::IllConditioned,
                format!("the phases of source {source} are close together"),
                frequencies,
            ),
            false => Warning::at(
                WarningKind::Inconsistent,
                format!(
                    "the readings of source {source} fit poorly: noise, drift, or a wrong reference level or standard"
                ),
                frequencies,
            ),
        }));
        let calibration = MultiportCalibration { grid, gains, warnings };
        calibration.validate()?;
        Ok(calibration)
    }
}
