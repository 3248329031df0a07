//! Sweeps of a dual-input amplifier, and the control laws and maps that follow from them.

mod law;
mod map;
mod power_curve;

use std::path::Path;

use rfcal_core::files::{Csv, Storable, Table};
use rfcal_core::{Angle, Error, Frequency, Performance, Power};
use serde::{Deserialize, Serialize};

use crate::source_readings::optional_powers;
use crate::{Drive, Result};
pub use law::{ControlLaw, Efficiency};
pub use map::{ControlMap, DriveOptimum};

/// Levels in decibels and phases in degrees that are closer than this are one setting.
const SAME: f64 = 1e-6;

/// What an amplifier does with one drive, as measured or as a [`ControlLaw`] promises.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct AmplifierPoint {
    /// The drive at the two inputs.
    pub drive: Drive,
    /// The power delivered to the load.
    #[serde(rename = "output_w")]
    pub output: Power,
    /// The DC power into all drains together, if it was measured.
    #[serde(rename = "dc_w")]
    pub dc: Option<Power>,
}

impl AmplifierPoint {
    /// From a drive and the powers that it gave.
    pub fn new(drive: Drive, output: Power, dc: Option<Power>) -> Self {
        Self { drive, output, dc }
    }

    /// Gain and efficiency. The input power is what is available at both inputs together.
    pub fn performance(&self) -> Performance {
        Performance::new(self.drive.total_power(), self.output, self.dc)
    }
}

/// An amplifier measured at one frequency over input power, ΔP and Δφ.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct AmplifierSweep {
    #[serde(rename = "frequency_hz")]
    frequency: Frequency,
    points: Vec<AmplifierPoint>,
}

rfcal_core::deserialize_validated!(AmplifierSweep {
    #[serde(rename = "frequency_hz")]
    frequency: Frequency,
    points: Vec<AmplifierPoint>,
});

impl Storable for AmplifierSweep {
    const KIND: &'static str = "amplifier-sweep";
}

impl AmplifierSweep {
    /// The columns of [`AmplifierSweep::from_table`]. `input_dbm` is available at input 1, and `dc_dbm` is optional.
    pub const COLUMNS: &[&str] = &["frequency_hz", "input_dbm", "delta_db", "delta_phase_deg", "output_dbm", "dc_dbm"];

    /// From points in any order.
    ///
    /// # Errors
    /// If there are none, a number is not finite, an output is negative, or a drive or the frequency is not positive.
    pub fn new(frequency: Frequency, points: Vec<AmplifierPoint>) -> Result<Self> {
        let sweep = Self { frequency, points };
        sweep.validate().map(|()| sweep)
    }

    /// Reads a table of [`AmplifierSweep::COLUMNS`].
    ///
    /// # Errors
    /// If the file cannot be read, or as [`AmplifierSweep::from_table`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_table(&Table::read(path, Self::COLUMNS)?)
    }

    /// A point for each row of a table of [`AmplifierSweep::COLUMNS`].
    ///
    /// # Errors
    /// If a column or a cell is missing, the frequency changes, or as [`AmplifierSweep::new`].
    pub fn from_table(table: &Table) -> Result<Self> {
        let hz = table.real("frequency_hz")?;
        let frequency = Frequency::from_hz(hz[0]);
        if let Some(row) = hz.iter().position(|&hz| !frequency.matches(Frequency::from_hz(hz))) {
            return Err(table.error(row, Frequency::from_hz(hz[row]), format!("{frequency} in every row")).into());
        }
        let (input, output, dc) =
            (table.real("input_dbm")?, table.real("output_dbm")?, optional_powers(table, "dc_dbm")?);
        let (db, degrees) = (table.real("delta_db")?, table.real("delta_phase_deg")?);
        let point = |row: usize| {
            let drive = Drive::new(Power::from_dbm(input[row]), db[row], Angle::from_degrees(degrees[row]));
            AmplifierPoint::new(drive, Power::from_dbm(output[row]), dc[row])
        };
        Self::new(frequency, (0..table.rows()).map(point).collect())
    }

    /// A table of [`AmplifierSweep::COLUMNS`]. A power of zero has no decibels, so writing it fails.
    pub fn to_table(&self) -> Csv {
        let points = || self.points.iter();
        Csv::new()
            .real("frequency_hz", points().map(|_| self.frequency.hz()))
            .real("input_dbm", points().map(|point| point.drive.power.dbm()))
            .real("delta_db", points().map(|point| point.drive.delta_db))
            .real("delta_phase_deg", points().map(|point| point.drive.delta_phase.degrees()))
            .real("output_dbm", points().map(|point| point.output.dbm()))
            .optional_real("dc_dbm", points().map(|point| point.dc.map(Power::dbm)))
    }

    fn validate(&self) -> Result<()> {
        let Self { frequency, points } = self;
        Error::require_positive("the sweep's frequency", frequency.hz())?;
        if points.is_empty() {
            return Err(Error::invalid("the amplifier sweep", "empty", "at least one point").into());
        }
        for (point, number) in points.iter().zip(1..) {
            check_drive(&point.drive, number)?;
            Error::require_non_negative(&format!("the output power of point {number}"), point.output.watts())?;
            Error::require_finite(&format!("the DC power of point {number}"), point.dc.map_or(0.0, Power::watts))?;
        }
        Ok(())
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
