//! Measuring the standards that calibrate both couplers.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
use rfcal_core::{Error, Grid, MeterReading, Port, Power, Raw, Result, Standard, Waves, Z0};
use serde::{Deserialize, Serialize};

use crate::{CouplerReadings, SensorPlace};

/// Reads the kit at port 1, the power sensor, and then the kit in place of the load tuner.
///
/// It needs port 1's source, the wave receiver and the power meter. See [`CouplerReadings::solve`].
#[derive(Clone, Debug, PartialEq)]
pub struct MeasureCouplers {
    grid: Grid,
    power: Power,
    kit: Vec<Standard>,
    sensor_place: SensorPlace,
}

impl MeasureCouplers {
    /// At these frequencies and this source level, with three or more standards, and the sensor at port 1.
    pub fn new(grid: &Grid, power: Power, kit: &[Standard]) -> Self {
        Self { grid: grid.clone(), power, kit: kit.to_vec(), sensor_place: SensorPlace::Input }
    }

    /// Sets where the power sensor goes. For [`SensorPlace::Tuner`], the operator is asked for
    /// [`Connection::SensorInPlaceOfTuner`].
    #[must_use]
    pub fn with_sensor_at(self, sensor_place: SensorPlace) -> Self {
        Self { sensor_place, ..self }
    }

    fn check_plan(&self) -> Result<()> {
        if self.kit.len() < 3 {
            return Err(Error::invalid("the number of standards", self.kit.len(), "three or more"));
        }
        self.kit.iter().try_for_each(|standard| standard.network(&self.grid, Z0).map(drop))
    }
}

/// What was read of one connection.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CouplerReading {
    /// The raw waves.
    pub waves: Raw<Waves>,
    /// What the meter showed at each frequency. It is empty for a standard.
    pub meter: Vec<MeterReading>,
}

impl Procedure for MeasureCouplers {
    type Point = CouplerReading;
    type Output = CouplerReadings;
    type Error = Error;

    fn title(&self) -> &str {
        "load-pull couplers"
    }

    fn points(&self) -> usize {
        2 * self.kit.len() + 1
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[CouplerReading]) -> Result<Option<CouplerReading>> {
        self.check_plan()?;
        let names = || self.kit.iter().map(|standard| standard.name().to_owned());
        let sensor = match self.sensor_place {
            SensorPlace::Input => Connection::PowerSensor(Port::One),
            SensorPlace::Tuner => Connection::SensorInPlaceOfTuner,
        };
        let mut connections = names()
            .map(|standard| Connection::OnePort { standard, port: Port::One })
            .chain([sensor])
            .chain(names().map(|standard| Connection::InPlaceOfTuner { standard }));
        let Some(connection) = connections.nth(measured.len()) else { return Ok(None) };
        let (waves, meter) = session.measure_standard(&connection, |session| {
            if measured.len() == self.kit.len() {
                return session.step_tone_with(Port::One, &self.grid, self.power, Session::read_power);
            }
            Ok((session.step_tone(Port::One, &self.grid, self.power)?, Vec::new()))
        })?;
        Ok(Some(CouplerReading { waves, meter }))
    }

    fn finish(&self, measured: &[CouplerReading]) -> Result<CouplerReadings> {
        Error::require_count("the couplers' calibration", "readings", measured.len(), self.points())?;
        let paired = |points: &[CouplerReading]| {
            self.kit.iter().cloned().zip(points.iter().map(|point| point.waves.clone())).collect()
        };
        let CouplerReading { waves, meter } = measured[self.kit.len()].clone();
        let at_tuner = paired(&measured[self.kit.len() + 1..]);
        CouplerReadings::new(paired(measured), at_tuner, self.sensor_place, waves, meter)
    }
}
