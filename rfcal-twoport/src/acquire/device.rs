//! Measuring the device under test.

use std::ops::Deref;

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::files::Storable;
use rfcal_core::instrument::Connection;
use rfcal_core::{DcPoint, Error, Network, Port, Power, PowerCorrection, Raw, Result, Waves};
use serde::{Deserialize, Serialize};

use super::{Stimulus, only};

/// Biases the device and sweeps its four raw ratios.
#[derive(Clone, Debug, PartialEq)]
pub struct SweepDevice(Stimulus);

impl SweepDevice {
    /// With the stimulus that the standards had.
    pub fn new(stimulus: Stimulus) -> Self {
        Self(stimulus)
    }
}

impl Procedure for SweepDevice {
    type Point = Raw<Network>;
    type Output = Raw<Network>;
    type Error = Error;

    fn title(&self) -> &str {
        "device sweep"
    }

    fn points(&self) -> usize {
        1
    }

    fn measure(&self, session: &mut Session<'_, '_>, _: &[Raw<Network>]) -> Result<Option<Raw<Network>>> {
        session.connect(&Connection::Device)?;
        self.0.two_port(session).map(Some)
    }

    fn finish(&self, measured: &[Raw<Network>]) -> Result<Raw<Network>> {
        only(measured)
    }
}

/// The raw waves of a driven device, and its bias at that time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DeviceReading {
    /// The level that the source was set to.
    pub drive: Power,
    /// All four waves at each harmonic.
    pub waves: Raw<Waves>,
    /// The gate's and the drain's. It is zero where the bench has no supply.
    pub bias: [DcPoint; 2],
}

rfcal_core::quantity_fields!(DeviceReading: waves, bias);

/// A reading for each drive level, in the order of their measurement. It is indexed and iterated as a slice.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DeviceReadings {
    readings: Vec<DeviceReading>,
}

rfcal_core::quantity_fields!(DeviceReadings: readings);

rfcal_core::deserialize_validated!(DeviceReadings { readings: Vec<DeviceReading> });

impl Storable for DeviceReadings {
    const KIND: &'static str = "device-readings";
}

impl DeviceReadings {
    fn validate(&self) -> Result<()> {
        self.readings.iter().try_for_each(|reading| {
            Error::require_non_negative("the drive in watts", reading.drive.watts())?;
            reading.waves.uncorrected().grid().require_harmonics("the device's readings")
        })
    }
}

impl Deref for DeviceReadings {
    type Target = [DeviceReading];

    fn deref(&self) -> &[DeviceReading] {
        &self.readings
    }
}

impl IntoIterator for DeviceReadings {
    type Item = DeviceReading;
    type IntoIter = std::vec::IntoIter<DeviceReading>;

    fn into_iter(self) -> Self::IntoIter {
        self.readings.into_iter()
    }
}

impl<'a> IntoIterator for &'a DeviceReadings {
    type Item = &'a DeviceReading;
    type IntoIter = std::slice::Iter<'a, DeviceReading>;

    fn into_iter(self) -> Self::IntoIter {
        self.readings.iter()
    }
}

/// Biases the device, drives port 1 at each level in turn, and reads all harmonics.
#[derive(Clone, Debug, PartialEq)]
pub struct MeasureDevice {
    correction: PowerCorrection,
    drives: Vec<Power>,
}

impl MeasureDevice {
    /// At the calibrated harmonics and these source levels. The readings stay raw: the correction only
    /// lets the bench enforce its limit on the output power.
    pub fn new(correction: impl Into<PowerCorrection>, drives: impl IntoIterator<Item = Power>) -> Self {
        Self { correction: correction.into(), drives: drives.into_iter().collect() }
    }
}

impl Procedure for MeasureDevice {
    type Point = DeviceReading;
    type Output = DeviceReadings;
    type Error = Error;

    fn title(&self) -> &str {
        "device waves"
    }

    fn points(&self) -> usize {
        self.drives.len()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[DeviceReading]) -> Result<Option<DeviceReading>> {
        let Some(&drive) = self.drives.get(measured.len()) else { return Ok(None) };
        let harmonics = self.correction.grid();
        harmonics.require_harmonics("the calibration")?;
        session.connect(&Connection::Device)?;
        session.drive(Port::One, harmonics.first(), drive)?;
        let waves = session.read_waves(harmonics)?;
        session.check_output(self.correction.with_arbitrary_phase().correct(&waves)?.port(Port::Two)[0].power_out())?;
        let (gate, drains) = session.read_supplies()?;
        let bias = [gate, drains.first().copied()].map(Option::unwrap_or_default);
        Ok(Some(DeviceReading { drive, waves, bias }))
    }

    fn finish(&self, measured: &[DeviceReading]) -> Result<DeviceReadings> {
        let readings = DeviceReadings { readings: measured.to_vec() };
        readings.validate()?;
        Ok(readings)
    }
}
