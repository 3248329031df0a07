//! The raw data of the multiport calibration.

use std::ops::Deref;
use std::path::Path;

use rfcal_core::files::{Csv, Storable, Table};
use rfcal_core::{Angle, Error, Frequency, Power};
use serde::{Deserialize, Serialize};

use crate::Result;

/// The sensor's power with the reference and one other source on. A level is a source's power into Z0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PhaseReading {
    /// The frequency of both.
    #[serde(rename = "frequency_hz")]
    pub frequency: Frequency,
    /// The other source's number, from 2.
    pub source: usize,
    /// The true level of source 1, whose phase is the reference.
    #[serde(rename = "reference_w")]
    pub reference: Power,
    /// The level that the other source was set to.
    #[serde(rename = "command_w")]
    pub command: Power,
    /// The phase that it was set to.
    #[serde(rename = "phase_rad")]
    pub phase: Angle,
    /// The power that arrives at the sensor.
    #[serde(rename = "sensor_w")]
    pub sensor: Power,
}

impl rfcal_core::uncertainty::Quantity for PhaseReading {
    fn visit(&mut self, components: &mut rfcal_core::uncertainty::Components<'_>) {
        components.coordinates(&[self.frequency.hz(), self.source as f64]);
        components.points([&mut self.reference, &mut self.command, &mut self.sensor]);
        self.phase.visit(components);
    }
}

impl PhaseReading {
    /// From its fields, in their order.
    pub const fn new(
        frequency: Frequency,
        source: usize,
        reference: Power,
        command: Power,
        phase: Angle,
        sensor: Power,
    ) -> Self {
        Self { frequency, source, reference, command, phase, sensor }
    }

    pub(crate) fn validate(&self) -> rfcal_core::Result<()> {
        let usable = |power: Power| power.watts().is_normal() && power.watts() > 0.0;
        let sensor = self.sensor.watts();
        let is_finite = (sensor + self.phase.radians() + self.frequency.hz()).is_finite();
        if self.source >= 2 && usable(self.reference) && usable(self.command) && sensor >= 0.0 && is_finite {
            return Ok(());
        }
        let what = format!("a reading of source {} at {}", self.source, self.frequency);
        Err(Error::invalid(what, format!("{self:?}"), "a source from 2, positive levels and a finite phase"))
    }
}

/// One or more [`PhaseReading`]s, in any order.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct PhaseReadings {
    readings: Vec<PhaseReading>,
}

rfcal_core::quantity_fields!(PhaseReadings: readings);

rfcal_core::deserialize_validated!(PhaseReadings { readings: Vec<PhaseReading> });

impl Storable for PhaseReadings {
    const KIND: &'static str = "phase-readings";
}

impl Deref for PhaseReadings {
    type Target = [PhaseReading];

    fn deref(&self) -> &[PhaseReading] {
        &self.readings
    }
}

impl PhaseReadings {
    /// The columns of [`PhaseReadings::from_table`].
    pub const COLUMNS: &[&str] = &["frequency_hz", "source", "reference_dbm", "command_dbm", "phase_deg", "sensor_dbm"];

    /// Gathers readings.
    ///
    /// # Errors
    /// If there are none, or one is of source 1, has a level that is not positive, or is not finite.
    pub fn new(readings: impl IntoIterator<Item = PhaseReading>) -> Result<Self> {
        let readings = Self { readings: readings.into_iter().collect() };
        readings.validate()?;
        Ok(readings)
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        if self.is_empty() {
            return Err(Error::invalid("the phase readings", "empty", "at least one"));
        }
        self.iter().try_for_each(PhaseReading::validate)
    }

    /// Reads a table of [`PhaseReadings::COLUMNS`].
    ///
    /// # Errors
    /// If the file cannot be read, or as [`PhaseReadings::from_table`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_table(&Table::read(path, Self::COLUMNS)?)
    }

    /// A reading for each row of a table of [`PhaseReadings::COLUMNS`].
    ///
    /// # Errors
    /// If a column or a cell is missing, or as [`PhaseReadings::new`].
    pub fn from_table(table: &Table) -> Result<Self> {
        let (hz, sources, degrees) = (table.real("frequency_hz")?, table.index("source")?, table.real("phase_deg")?);
        let (reference, command, sensor) =
            (table.real("reference_dbm")?, table.real("command_dbm")?, table.real("sensor_dbm")?);
        let reading = |row: usize| PhaseReading {
            frequency: Frequency::from_hz(hz[row]),
            source: sources[row],
            reference: Power::from_dbm(reference[row]),
            command: Power::from_dbm(command[row]),
            phase: Angle::from_degrees(degrees[row]),
            sensor: Power::from_dbm(sensor[row]),
        };
        Self::new((0..table.rows()).map(reading))
    }

    /// A table of [`PhaseReadings::COLUMNS`]. A reading of zero has no decibels, so writing it fails.
    pub fn to_table(&self) -> Csv {
        Csv::new()
            .real("frequency_hz", self.iter().map(|reading| reading.frequency.hz()))
            .index("source", self.iter().map(|reading| reading.source))
            .real("reference_dbm", self.iter().map(|reading| reading.reference.dbm()))
            .real("command_dbm", self.iter().map(|reading| reading.command.dbm()))
            .real("phase_deg", self.iter().map(|reading| reading.phase.degrees()))
            .real("sensor_dbm", self.iter().map(|reading| reading.sensor.dbm()))
    }
}
