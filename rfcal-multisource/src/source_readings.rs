//! The raw data of one generator's power calibration.

use std::ops::Deref;
use std::path::Path;

use rfcal_core::files::{Csv, Storable, Table};
use rfcal_core::uncertainty::{Components, Quantity};
use rfcal_core::{Error, Frequency, Power};
use serde::{Deserialize, Serialize};

use crate::Result;

/// What the sensors read at one setting of a generator.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct SourceReading {
    /// The generator's frequency.
    #[serde(rename = "frequency_hz")]
    pub frequency: Frequency,
    /// The generator's power setting.
    #[serde(rename = "command_w")]
    pub command: Power,
    /// The power into a matched sensor at the reference plane.
    #[serde(rename = "available_w")]
    pub available: Power,
    /// The power at the coupler's sensor, if there is one.
    #[serde(rename = "coupler_w")]
    pub coupler: Option<Power>,
}

impl Quantity for SourceReading {
    fn visit(&mut self, components: &mut Components<'_>) {
        components.coordinates(&[self.frequency.hz(), self.command.watts()]);
        self.available.visit(components);
        self.coupler.visit(components);
    }
}

impl SourceReading {
    /// From a setting, and the power that it made available at the reference plane.
    pub const fn new(frequency: Frequency, command: Power, available: Power) -> Self {
        Self { frequency, command, available, coupler: None }
    }

    /// Sets the power at the coupler's sensor.
    #[must_use]
    pub const fn with_coupler(self, coupler: Power) -> Self {
        Self { coupler: Some(coupler), ..self }
    }

    pub(crate) fn gain_db(&self) -> f64 {
        self.available.dbm() - self.command.dbm()
    }
}

/// One or more [`SourceReading`]s of one generator, in any order.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SourceReadings {
    source: usize,
    readings: Vec<SourceReading>,
}

rfcal_core::quantity_fields!(SourceReadings: readings);

rfcal_core::deserialize_validated!(SourceReadings { source: usize, readings: Vec<SourceReading> });

impl Storable for SourceReadings {
    const KIND: &'static str = "source-readings";
}

impl Deref for SourceReadings {
    type Target = [SourceReading];

    fn deref(&self) -> &[SourceReading] {
        &self.readings
    }
}

impl SourceReadings {
    /// The columns of [`SourceReadings::from_table`]. `coupler_dbm` is optional.
    pub const COLUMNS: &[&str] = &["frequency_hz", "source", "command_dbm", "available_dbm", "coupler_dbm"];

    /// Gathers the readings of the generator with this number, from 1.
    ///
    /// # Errors
    /// If the number is 0, there is no reading, or one is not finite.
    pub fn new(source: usize, readings: impl IntoIterator<Item = SourceReading>) -> Result<Self> {
        let readings = Self { source, readings: readings.into_iter().collect() };
        readings.validate()?;
        Ok(readings)
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        require_source(self.source)?;
        if self.is_empty() {
            return Err(Error::invalid("the power readings", "empty", "at least one"));
        }
        for SourceReading { frequency, command, available, coupler } in self.iter() {
            let sum = frequency.hz() + command.watts() + available.watts() + coupler.map_or(0.0, Power::watts);
            Error::require_finite(&format!("the reading at {frequency} and {command}"), sum)?;
        }
        Ok(())
    }

    /// The generator's number.
    pub fn source(&self) -> usize {
        self.source
    }

    /// Reads a table of [`SourceReadings::COLUMNS`].
    ///
    /// # Errors
    /// If the file cannot be read, or as [`SourceReadings::from_table`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_table(&Table::read(path, Self::COLUMNS)?)
    }

    /// A reading for each row of a table of [`SourceReadings::COLUMNS`].
    ///
    /// # Errors
    /// If a column or a cell is missing, the source changes, or as [`SourceReadings::new`].
    pub fn from_table(table: &Table) -> Result<Self> {
        let sources = table.index("source")?;
        if let Some(row) = sources.iter().position(|&source| source != sources[0]) {
            let expected = format!("source {} in every row", sources[0]);
            return Err(table.error(row, format!("source {}", sources[row]), expected).into());
        }
        let (hz, command, available) =
            (table.real("frequency_hz")?, table.real("command_dbm")?, table.real("available_dbm")?);
        let reading = |(row, coupler): (usize, Option<Power>)| SourceReading {
            frequency: Frequency::from_hz(hz[row]),
            command: Power::from_dbm(command[row]),
            available: Power::from_dbm(available[row]),
            coupler,
        };
        Self::new(sources[0], optional_powers(table, "coupler_dbm")?.into_iter().enumerate().map(reading))
    }

    /// A table of [`SourceReadings::COLUMNS`]. A reading that is not positive has no decibels, so writing it fails.
    pub fn to_table(&self) -> Csv {
        Csv::new()
            .real("frequency_hz", self.iter().map(|reading| reading.frequency.hz()))
            .index("source", self.iter().map(|_| self.source))
            .real("command_dbm", self.iter().map(|reading| reading.command.dbm()))
            .real("available_dbm", self.iter().map(|reading| reading.available.dbm()))
            .optional_real("coupler_dbm", self.iter().map(|reading| reading.coupler.map(Power::dbm)))
    }
}

pub(crate) fn require_source(source: usize) -> rfcal_core::Result<()> {
    if source == 0 { Err(Error::invalid("the source's number", source, "a number from 1")) } else { Ok(()) }
}

/// A column in dBm that may be absent, or have empty cells.
pub(crate) fn optional_powers(table: &Table, name: &str) -> rfcal_core::Result<Vec<Option<Power>>> {
    let dbm = if table.has(name) { table.optional_real(name)? } else { vec![None; table.rows()] };
    Ok(dbm.into_iter().map(|dbm| dbm.map(Power::from_dbm)).collect())
}
