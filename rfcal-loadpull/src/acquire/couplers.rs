//! Measuring the standards that calibrate both couplers.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
use rfcal_core::{Error, Grid, MeterReading, Port, Power, Raw, Result, Standard, Waves};

use crate::CouplerReadings;

/// Reads the kit at port 1, the power sensor at port 1, and then the kit in place of the load tuner.
///
/// It needs port 1's source, the wave receiver and the power meter. See [`CouplerReadings::solve`].
#[derive(Clone, Debug)]
pub struct MeasureCouplers {
    grid: Grid,
    power: Power,
    kit: Vec<Standard>,
}

impl MeasureCouplers {
    /// At these frequencies and this source level, with three or more standards.
    pub fn new(grid: &Grid, power: Power, kit: &[Standard]) -> Self {
        Self { grid: grid.clone(), power, kit: kit.to_vec() }
    }
}

impl Procedure for MeasureCouplers {
    /// The waves for one connection, and the meter's readings if it is the sensor.
    type Point = (Raw<Waves>, Vec<MeterReading>);
    type Output = CouplerReadings;
    type Error = Error;

    fn title(&self) -> &str {
        "load-pull couplers"
    }

    fn points(&self) -> usize {
        2 * self.kit.len() + 1
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[Self::Point]) -> Result<Option<Self::Point>> {
        if self.kit.len() < 3 {
            return Err(Error::invalid("the number of standards", self.kit.len(), "three or more"));
        }
        let names = || self.kit.iter().map(|standard| standard.name().to_owned());
        let mut connections = names()
            .map(|standard| Connection::OnePort { standard, port: Port::One })
            .chain([Connection::PowerSensor(Port::One)])
            .chain(names().map(|standard| Connection::InPlaceOfTuner { standard }));
        let Some(connection) = connections.nth(measured.len()) else { return Ok(None) };
        let point = session.measure_standard(&connection, |session| match connection {
            Connection::PowerSensor(port) => session.step_tone_with(port, &self.grid, self.power, Session::read_power),
            _ => Ok((session.step_tone(Port::One, &self.grid, self.power)?, Vec::new())),
        })?;
        Ok(Some(point))
    }

    fn finish(&self, measured: &[Self::Point]) -> Result<CouplerReadings> {
        Error::require_count("the couplers' calibration", "readings", measured.len(), self.points())?;
        let paired =
            |points: &[Self::Point]| self.kit.iter().cloned().zip(points.iter().map(|point| point.0.clone())).collect();
        let (sensor, meter) = measured[self.kit.len()].clone();
        Ok(CouplerReadings {
            at_input: paired(measured),
            sensor,
            meter,
            at_tuner: paired(&measured[self.kit.len() + 1..]),
        })
    }
}
