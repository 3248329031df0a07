//! The raw data of the multiport calibration.

use rfcal_core::files::Table;
use rfcal_core::{Angle, Frequency, Power};
use serde::{Deserialize, Serialize};

use crate::Result;

/// The sensor's power with the reference and one other source on. A level is a source's power into Z0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PhaseReading {
    /// The frequency of both.
    pub frequency: Frequency,
    /// The other source's number, from 2.
    pub source: usize,
    /// The true level of source 1, whose phase is the reference.
    pub reference: Power,
    /// The level that the other source was set to.
    pub command: Power,
    /// The phase that it was set to.
    pub phase: Angle,
    /// The power that arrives at the sensor.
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
    /// The columns of [`PhaseReading::from_table`].
    pub const COLUMNS: &[&str] = &["frequency_hz", "source", "reference_dbm", "command_dbm", "phase_deg", "sensor_dbm"];

    /// A reading for each row of a table of [`PhaseReading::COLUMNS`].
    ///
    /// # Errors
    /// If a column or a cell is missing.
    pub fn from_table(table: &Table) -> Result<Vec<Self>> {
        let (hz, sources, degrees) = (table.real("frequency_hz")?, table.index("source")?, table.real("phase_deg")?);
        let (reference, command, sensor) =
            (table.real("reference_dbm")?, table.real("command_dbm")?, table.real("sensor_dbm")?);
        let reading = |row: usize| Self {
            frequency: Frequency::from_hz(hz[row]),
            source: sources[row],
            reference: Power::from_dbm(reference[row]),
            command: Power::from_dbm(command[row]),
            phase: Angle::from_degrees(degrees[row]),
            sensor: Power::from_dbm(sensor[row]),
        };
        Ok((0..table.rows()).map(reading).collect())
    }
}
