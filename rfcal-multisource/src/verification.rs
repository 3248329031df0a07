//! The paper's figure 4: the combiner's output against phase, with and without the calibration.

use rfcal_core::{Angle, Frequency, Grid, Power};

use crate::{Combiner, Result};

/// Measured and predicted power at the sensor, with two sources at one level.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verification {
    /// Δφ.
    pub phases: Vec<Angle>,
    /// With the second generator simply set to that level and phase.
    pub uncalibrated: Vec<Power>,
    /// With it set through the calibration.
    pub calibrated: Vec<Power>,
    /// What the combiner's data give.
    pub predicted: Vec<Power>,
    /// The largest miss of the calibrated wave, as a change of the curve's peak in decibels. Unlike a
    /// ratio of powers, it stays meaningful in a null.
    pub worst_error_db: f64,
    /// Whether that is within the limit.
    pub passed: bool,
}

impl Verification {
    /// `readings` holds the uncalibrated and the calibrated power at phases spread evenly from zero.
    pub(crate) fn new(
        combiner: &Combiner,
        frequency: Frequency,
        source: usize,
        level: Power,
        readings: &[[Power; 2]],
        limit_db: f64,
    ) -> Result<Self> {
        let paths = combiner.paths(&Grid::new([frequency])?)?;
        let (first, second) = (paths.to_sensor(1, 0, frequency)?, paths.to_sensor(source, 0, frequency)?);
        let phases: Vec<Angle> = Angle::circle(readings.len()).collect();
        let predict = |phase: &Angle| Power::of_wave((first + second * phase.phasor(1.0)) * level.wave_amplitude());
        let predicted: Vec<Power> = phases.iter().map(predict).collect();
        let (uncalibrated, calibrated): (Vec<Power>, Vec<Power>) =
            readings.iter().map(|pair| (pair[0], pair[1])).unzip();
        let miss = calibrated
            .iter()
            .zip(&predicted)
            .map(|(a, b)| (a.wave_amplitude() - b.wave_amplitude()).abs())
            .fold(0.0, f64::max);
        let worst_error_db = 20.0 * (1.0 + miss / ((first.norm() + second.norm()) * level.wave_amplitude())).log10();
        Ok(Self { phases, uncalibrated, calibrated, predicted, worst_error_db, passed: worst_error_db <= limit_db })
    }
}
