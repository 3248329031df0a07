//! The readings that calibrate both couplers, and their stored form.

use rfcal_core::files::Storable;
use rfcal_core::{Error, Grid, MeterReading, Network, Port, Raw, Result, Standard, Waves, Z0};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

/// Where the power sensor is while it sets the scale of both couplers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SensorPlace {
    /// At port 1's connector. No path need be reciprocal.
    #[default]
    Input,
    /// In place of the load tuner, with port 1 joined to port 2: the paper's plane D. The path from port 2's connector
    /// to the tuner must be reciprocal. Otherwise every power is too high by its `|S21 / S12|`.
    Tuner,
}

/// What [`MeasureCouplers`](crate::acquire::MeasureCouplers) reads. Port 1's source drives throughout.
///
/// A stored file holds each standard's definition as its reflection at the measured frequencies.
#[derive(Clone, Debug, PartialEq)]
pub struct CouplerReadings {
    at_input: Vec<(Standard, Raw<Waves>)>,
    at_tuner: Vec<(Standard, Raw<Waves>)>,
    sensor_place: SensorPlace,
    sensor: Raw<Waves>,
    meter: Vec<MeterReading>,
}

impl CouplerReadings {
    /// From the raw waves of each standard at port 1 and in place of the load tuner, those of the power sensor, and
    /// what its meter showed at each frequency.
    ///
    /// # Errors
    /// If the grids differ, or there is not one meter reading for each frequency.
    pub fn new(
        at_input: Vec<(Standard, Raw<Waves>)>,
        at_tuner: Vec<(Standard, Raw<Waves>)>,
        sensor_place: SensorPlace,
        sensor: Raw<Waves>,
        meter: Vec<MeterReading>,
    ) -> Result<Self> {
        let grid = sensor.uncorrected().grid();
        meter.iter().try_for_each(|reading| {
            Error::require_finite("a power meter's reading", reading.power().watts()).map(drop)
        })?;
        Error::require_count("the power calibration", "meter readings", meter.len(), grid.points())?;
        for (standard, raw) in at_input.iter().chain(&at_tuner) {
            let what = format!("the reading of the {}", standard.name());
            raw.uncorrected().grid().require_match(&what, grid, "that of the power sensor")?;
        }
        Ok(Self { at_input, at_tuner, sensor_place, sensor, meter })
    }

    /// The measured frequencies.
    pub fn grid(&self) -> &Grid {
        self.sensor.uncorrected().grid()
    }

    /// Each standard at port 1.
    pub fn at_input(&self) -> &[(Standard, Raw<Waves>)] {
        &self.at_input
    }

    /// Each standard in place of the load tuner, with port 1 joined to port 2.
    pub fn at_tuner(&self) -> &[(Standard, Raw<Waves>)] {
        &self.at_tuner
    }

    /// Where the power sensor was.
    pub fn sensor_place(&self) -> SensorPlace {
        self.sensor_place
    }

    /// The raw waves with the power sensor connected.
    pub fn sensor(&self) -> &Raw<Waves> {
        &self.sensor
    }

    /// What the meter showed at each frequency.
    pub fn meter(&self) -> &[MeterReading] {
        &self.meter
    }
}

impl Storable for CouplerReadings {
    const KIND: &'static str = "coupler-readings";
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Fields {
    at_input: Vec<Measured>,
    at_tuner: Vec<Measured>,
    sensor_place: SensorPlace,
    sensor: Raw<Waves>,
    meter: Vec<MeterReading>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Measured {
    name: String,
    definition: Network,
    waves: Raw<Waves>,
}

impl Measured {
    fn of((standard, waves): &(Standard, Raw<Waves>), port: Port) -> Result<Self> {
        let definition = standard.network_at(port, waves.uncorrected().grid(), Z0)?;
        Ok(Self { name: standard.name().into(), definition, waves: waves.clone() })
    }

    fn pair(self) -> Result<(Standard, Raw<Waves>)> {
        let definition = self.definition.named(&self.name);
        definition.require_ports(1)?;
        definition.grid().require_match(&self.name, self.waves.uncorrected().grid(), "its reading")?;
        Ok((Standard::from_data(definition), self.waves))
    }
}

impl Serialize for CouplerReadings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored = |standards: &[(Standard, Raw<Waves>)], port| {
            standards.iter().map(|pair| Measured::of(pair, port)).collect::<Result<_>>().map_err(ser::Error::custom)
        };
        let (at_input, at_tuner) = (stored(&self.at_input, Port::One)?, stored(&self.at_tuner, Port::Two)?);
        let (sensor, meter) = (self.sensor.clone(), self.meter.clone());
        Fields { at_input, at_tuner, sensor_place: self.sensor_place, sensor, meter }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for CouplerReadings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Fields { at_input, at_tuner, sensor_place, sensor, meter } = Fields::deserialize(deserializer)?;
        let pairs = |standards: Vec<Measured>| {
            standards.into_iter().map(Measured::pair).collect::<Result<_>>().map_err(de::Error::custom)
        };
        Self::new(pairs(at_input)?, pairs(at_tuner)?, sensor_place, sensor, meter).map_err(de::Error::custom)
    }
}
