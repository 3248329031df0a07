//! Measuring the standards of the absolute step.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
use rfcal_core::{Error, Grid, Port, Power, Result, Trace};

use super::only;
use crate::{CableReadings, CombReadings, PowerReadings};

/// Steps port 1's source through the frequencies, with the cable connected to the receiver.
#[derive(Clone, Debug, PartialEq)]
pub struct MeasureCable {
    grid: Grid,
    power: Power,
}

impl MeasureCable {
    /// At these frequencies and this source level.
    pub fn new(grid: &Grid, power: Power) -> Self {
        Self { grid: grid.clone(), power }
    }
}

impl Procedure for MeasureCable {
    type Point = CableReadings;
    type Output = CableReadings;
    type Error = Error;

    fn title(&self) -> &str {
        "cable to the receiver"
    }

    fn points(&self) -> usize {
        1
    }

    fn measure(&self, session: &mut Session<'_, '_>, _: &[CableReadings]) -> Result<Option<CableReadings>> {
        let step = |session: &mut Session<'_, '_>| session.step_tone(Port::One, &self.grid, self.power);
        let raw = session.measure_standard(&Connection::CableToReceiver, step)?;
        let [port1, port2] = Port::BOTH.map(|port| raw.uncorrected().port(port).iter());
        let incident = Trace::new(&self.grid, port1.map(|waves| waves.a))?.named("the cable readings");
        let direct = Trace::new(&self.grid, port2.map(|waves| waves.b))?.named("the cable readings");
        CableReadings::new(incident, direct).map(Some)
    }

    fn finish(&self, measured: &[CableReadings]) -> Result<CableReadings> {
        only(measured)
    }
}

/// Steps a port's source through the frequencies, with the power sensor at that port.
#[derive(Clone, Debug, PartialEq)]
pub struct MeasurePower {
    port: Port,
    grid: Grid,
    power: Power,
}

impl MeasurePower {
    /// At this port, these frequencies and this source level.
    pub fn new(port: Port, grid: &Grid, power: Power) -> Self {
        Self { port, grid: grid.clone(), power }
    }
}

impl Procedure for MeasurePower {
    type Point = PowerReadings;
    type Output = PowerReadings;
    type Error = Error;

    fn title(&self) -> &str {
        "power meter"
    }

    fn points(&self) -> usize {
        1
    }

    fn measure(&self, session: &mut Session<'_, '_>, _: &[PowerReadings]) -> Result<Option<PowerReadings>> {
        let port = self.port;
        let (waves, meter) = session.measure_standard(&Connection::PowerSensor(port), |session| {
            session.step_tone_with(port, &self.grid, self.power, Session::read_power)
        })?;
        PowerReadings::new(port, waves, meter).map(Some)
    }

    fn finish(&self, measured: &[PowerReadings]) -> Result<PowerReadings> {
        only(measured)
    }
}

/// Drives the comb generator from port 1's source, and reads all its harmonics at once.
#[derive(Clone, Debug, PartialEq)]
pub struct MeasureComb {
    port: Port,
    harmonics: Grid,
    drive: Power,
}

impl MeasureComb {
    /// With the comb's output at this port, at these harmonics and this source level.
    pub fn new(port: Port, harmonics: &Grid, drive: Power) -> Self {
        Self { port, harmonics: harmonics.clone(), drive }
    }
}

impl Procedure for MeasureComb {
    type Point = CombReadings;
    type Output = CombReadings;
    type Error = Error;

    fn title(&self) -> &str {
        "comb generator"
    }

    fn points(&self) -> usize {
        1
    }

    fn measure(&self, session: &mut Session<'_, '_>, _: &[CombReadings]) -> Result<Option<CombReadings>> {
        self.harmonics.require_harmonics("the comb's frequencies")?;
        session.measure_standard(&Connection::Comb(self.port), |session| {
            session.drive(Port::One, self.harmonics.first(), self.drive)?;
            Ok(Some(CombReadings::new(self.port, session.read_waves(&self.harmonics)?)))
        })
    }

    fn finish(&self, measured: &[CombReadings]) -> Result<CombReadings> {
        only(measured)
    }
}
