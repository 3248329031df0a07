//! Sweeps of a dual-input amplifier, and the control laws and maps that follow from them.

mod law;
mod map;
mod power_curve;

use rfcal_core::{Error, Frequency, Performance, Power};
use serde::{Deserialize, Serialize};

use crate::{Drive, Result};
pub use law::{ControlLaw, Efficiency};
pub use map::{ControlMap, DriveOptimum};

/// Levels in decibels and phases in degrees that are closer than this are one setting.
const SAME: f64 = 1e-6;

/// What an amplifier does with one drive, as measured or as a [`ControlLaw`] promises.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AmplifierPoint {
    /// The drive at the two inputs.
    pub drive: Drive,
    /// The power delivered to the load.
    pub output: Power,
    /// The DC power into all drains together, if it was measured.
    pub dc: Option<Power>,
}

impl AmplifierPoint {
    /// From a drive and the powers that it gave.
    pub fn new(drive: Drive, output: Power, dc: Option<Power>) -> Self {
        Self { drive, output, dc }
    }

    /// Gain and efficiency. The input power is what is available at both inputs together.
    pub fn performance(&self) -> Performance {
        Performance { input: Some(self.drive.total_power()), output: Some(self.output), dc: self.dc }
    }
}

/// An amplifier measured at one frequency over input power, ΔP and Δφ.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct AmplifierSweep {
    frequency: Frequency,
    points: Vec<AmplifierPoint>,
}

#[derive(Deserialize)]
struct Unchecked {
    frequency: Frequency,
    points: Vec<AmplifierPoint>,
}

impl TryFrom<Unchecked> for AmplifierSweep {
    type Error = crate::Error;

    fn try_from(sweep: Unchecked) -> Result<Self> {
        Self::new(sweep.frequency, sweep.points)
    }
}

impl AmplifierSweep {
    /// From points in any order.
    ///
    /// # Errors
    /// If there are none, a number is not finite, an output is negative, or a drive or the frequency is not positive.
    pub fn new(frequency: Frequency, points: Vec<AmplifierPoint>) -> Result<Self> {
        Error::require_positive("the sweep's frequency", frequency.hz())?;
        if points.is_empty() {
            return Err(Error::invalid("the amplifier sweep", "empty", "at least one point").into());
        }
        for (point, number) in points.iter().zip(1..) {
            check_drive(&point.drive, number)?;
            Error::require_non_negative(&format!("the output power of point {number}"), point.output.watts())?;
            Error::require_finite(&format!("the DC power of point {number}"), point.dc.map_or(0.0, Power::watts))?;
        }
        Ok(Self { frequency, points })
    }

    /// The frequency of the drive.
    pub fn frequency(&self) -> Frequency {
        self.frequency
    }

    /// The points, in the order of measurement.
    pub fn points(&self) -> &[AmplifierPoint] {
        &self.points
    }
}

pub(crate) fn check_drive(drive: &Drive, number: usize) -> Result<()> {
    Error::require_positive(&format!("the input power of point {number}"), drive.power.watts())?;
    Error::require_finite(&format!("ΔP of point {number}"), drive.delta_db)?;
    Error::require_finite(&format!("Δφ of point {number}"), drive.delta_phase.degrees())?;
    Ok(())
}

/// A key that is equal for values which differ by rounding only.
fn setting_key(value: f64) -> i64 {
    (value / SAME).round() as i64
}

/// As [`setting_key`], and equal for phases that are whole turns apart.
fn phase_key(drive: &Drive) -> i64 {
    setting_key(drive.delta_phase.degrees()).rem_euclid(setting_key(360.0))
}
