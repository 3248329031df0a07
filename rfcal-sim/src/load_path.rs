//! The load tuner as a lossy two-port, with the power sensor at its far end.

use rfcal_core::instrument::Connection;
use rfcal_core::{Complex64, Frequency, Grid, Matrix2, Port, PortWaves, Result, Waves};

use crate::circuit::discontinuity;
use crate::state::State;

/// The amplitude that passes the line behind the probes when they are withdrawn.
const WITHDRAWN_TRANSMISSION: f64 = 0.98;
/// The further share of the amplitude that is lost when they reflect fully.
const PROBE_LOSS: f64 = 0.15;

impl State {
    /// From the coupler's outer plane to the sensor's connector.
    ///
    /// The last discontinuity matches the sensor, so with the sensor on it this reflects what the coupler is fed with.
    fn load_tuner(&self, frequency: Frequency) -> Matrix2 {
        let port = self.hardware.port(Port::Two);
        let probes = Port::Two.of(&self.tuners).probes(port, 1, frequency).unwrap_or_default();
        let passed = Complex64::from(WITHDRAWN_TRANSMISSION * (1.0 - PROBE_LOSS * probes.norm_sqr()));
        discontinuity(port.coupler(frequency).switch)
            .cascade(discontinuity(probes))
            .cascade(Matrix2::THRU * passed)
            .cascade(discontinuity(-self.hardware.sensor_reflection.at(frequency)))
    }

    /// From port 2's connector to the sensor's.
    pub(crate) fn load_path(&self, frequency: Frequency) -> Matrix2 {
        self.hardware.port(Port::Two).coupler(frequency).line.flip().cascade(self.load_tuner(frequency))
    }

    pub(crate) fn sensor_replaces_tuner(&self) -> bool {
        self.connection == Some(Connection::SensorInPlaceOfTuner)
    }

    /// The fundamental's waves at the sensor, while it is behind the load tuner or in its place.
    pub(crate) fn behind_load_tuner(&mut self) -> Result<PortWaves> {
        let Some(frequency) = self.fundamental() else { return Ok(PortWaves::default()) };
        let tone = self.tone(frequency)?;
        self.last_waves = Some(Waves::new(&Grid::new([frequency])?, vec![tone.waves[0]], vec![tone.waves[1]])?);
        let entering = tone.feeds[1].waves_behind(tone.couplers[1].line, tone.returning(1)).b;
        let tuner = if self.sensor_replaces_tuner() { Matrix2::THRU } else { self.load_tuner(frequency) };
        let sensor = self.hardware.sensor_reflection.at(frequency);
        let arriving = entering * tuner.m21 / (1.0 - tuner.m22 * sensor);
        Ok(PortWaves::new(arriving, sensor * arriving))
    }
}
