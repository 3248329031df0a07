//! The paper's figure 4: the combiner's output against phase, with and without the calibration.

use rfcal_core::files::Storable;
use rfcal_core::{Angle, Error, Frequency, Grid, Power};
use serde::Serialize;

use crate::{Combiner, Result};

/// Measured and predicted power at the sensor, with two sources at one level.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Verification {
    /// The frequency of both sources.
    #[serde(rename = "frequency_hz")]
    pub frequency: Frequency,
    /// The number of the source that went round.
    pub source: usize,
    /// What each source was to deliver.
    #[serde(rename = "level_w")]
    pub level: Power,
    /// Δφ.
    #[serde(rename = "phases_rad")]
    pub phases: Vec<Angle>,
    /// With the second generator simply set to that level and phase.
    #[serde(rename = "uncalibrated_w")]
    pub uncalibrated: Vec<Power>,
    /// With it set through the calibration.
    #[serde(rename = "calibrated_w")]
    pub calibrated: Vec<Power>,
    /// What the combiner's data give.
    #[serde(rename = "predicted_w")]
    pub predicted: Vec<Power>,
    /// The largest miss of the calibrated wave, as a change of the curve's peak in decibels. Unlike a
    /// ratio of powers, it stays meaningful in a null.
    pub worst_error_db: f64,
    /// The largest miss that passes.
    pub limit_db: f64,
}

rfcal_core::deserialize_validated!(Verification {
    #[serde(rename = "frequency_hz")]
    frequency: Frequency,
    source: usize,
    #[serde(rename = "level_w")]
    level: Power,
    #[serde(rename = "phases_rad")]
    phases: Vec<Angle>,
    #[serde(rename = "uncalibrated_w")]
    uncalibrated: Vec<Power>,
    #[serde(rename = "calibrated_w")]
    calibrated: Vec<Power>,
    #[serde(rename = "predicted_w")]
    predicted: Vec<Power>,
    worst_error_db: f64,
    limit_db: f64,
});

impl Storable for Verification {
    const KIND: &'static str = "phase-verification";
}

impl Verification {
    /// Whether the worst error is within the limit.
    pub fn passed(&self) -> bool {
        self.worst_error_db <= self.limit_db
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        Error::require_positive("the verification's level in watts", self.level.watts())?;
        Error::require_positive("the verification's limit in dB", self.limit_db)?;
        Error::require_non_negative("the verification's worst error in dB", self.worst_error_db)?;
        [&self.uncalibrated, &self.calibrated, &self.predicted]
            .into_iter()
            .try_for_each(|powers| Error::require_count("the verification", "powers", powers.len(), self.phases.len()))
    }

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
        let verification =
            Self { frequency, source, level, phases, uncalibrated, calibrated, predicted, worst_error_db, limit_db };
        verification.validate()?;
        Ok(verification)
    }
}
