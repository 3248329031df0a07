//! What is read for the absolute step.

use rfcal_core::files::Storable;
use rfcal_core::{Error, MeterReading, Port, Raw, Result, Trace, Waves};
use serde::{Deserialize, Serialize};

/// What the receiver read with the cable connected. At each frequency the two share a time origin.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct CableReadings {
    incident: Trace,
    direct: Trace,
}

rfcal_core::quantity_fields!(CableReadings: incident, direct);

rfcal_core::deserialize_validated!(CableReadings { incident: Trace, direct: Trace });

impl Storable for CableReadings {
    const KIND: &'static str = "cable-readings";
}

impl CableReadings {
    /// From the raw `a1`, and the wave that arrived through the cable.
    ///
    /// # Errors
    /// If their grids differ.
    pub fn new(incident: Trace, direct: Trace) -> Result<Self> {
        let readings = Self { incident, direct };
        readings.validate()?;
        Ok(readings)
    }

    fn validate(&self) -> Result<()> {
        self.direct.grid().require_match(self.direct.name(), self.incident.grid(), self.incident.name())
    }

    /// The raw `a1`.
    pub fn incident(&self) -> &Trace {
        &self.incident
    }

    /// The wave that arrived through the cable.
    pub fn direct(&self) -> &Trace {
        &self.direct
    }
}

/// What the receiver and the meter read with the power sensor at a port.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct PowerReadings {
    port: Port,
    waves: Raw<Waves>,
    meter: Vec<MeterReading>,
}

rfcal_core::quantity_fields!(PowerReadings: waves, meter);

rfcal_core::deserialize_validated!(PowerReadings { port: Port, waves: Raw<Waves>, meter: Vec<MeterReading> });

impl Storable for PowerReadings {
    const KIND: &'static str = "power-readings";
}

impl PowerReadings {
    /// From the sensor's port, the raw waves, and the meter's reading at each of their frequencies.
    ///
    /// # Errors
    /// Unless there is one reading for each frequency.
    pub fn new(port: Port, waves: Raw<Waves>, meter: Vec<MeterReading>) -> Result<Self> {
        let readings = Self { port, waves, meter };
        readings.validate()?;
        Ok(readings)
    }

    fn validate(&self) -> Result<()> {
        self.meter.iter().try_for_each(|reading| {
            Error::require_finite("a power meter's reading", reading.power().watts()).map(drop)
        })?;
        Error::require_count("the power meter", "readings", self.meter.len(), self.waves.uncorrected().grid().points())
    }

    /// Where the sensor was.
    pub fn port(&self) -> Port {
        self.port
    }

    /// The raw waves. They also give the sensor's reflection.
    pub fn waves(&self) -> &Raw<Waves> {
        &self.waves
    }

    /// The meter's reading at each frequency.
    pub fn meter(&self) -> &[MeterReading] {
        &self.meter
    }
}

/// What the receiver read with the comb generator at a port. All harmonics share a time origin.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CombReadings {
    port: Port,
    waves: Raw<Waves>,
}

rfcal_core::quantity_fields!(CombReadings: waves);

impl Storable for CombReadings {
    const KIND: &'static str = "comb-readings";
}

impl CombReadings {
    /// From the comb generator's port and the raw waves.
    pub fn new(port: Port, waves: Raw<Waves>) -> Self {
        Self { port, waves }
    }

    /// Where the comb generator was.
    pub fn port(&self) -> Port {
        self.port
    }

    /// The raw waves.
    pub fn waves(&self) -> &Raw<Waves> {
        &self.waves
    }
}
