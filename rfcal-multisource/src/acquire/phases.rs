//! Stepping each generator's phase against the reference.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
use rfcal_core::{Angle, Complex64, Error as CoreError, Frequency, Grid, Network, Power, Trace};

use crate::multi_source::reference_gain_at;
use crate::{Error, PhaseReading, PhaseReadings, Result};

/// The power that arrives at the sensor. A meter that shows absorbed power needs the sensor's reflection.
pub(super) fn read_incident(
    session: &mut Session<'_, '_>,
    frequency: Frequency,
    sensor: Option<&Network>,
) -> Result<Power> {
    let reading = session.read_power(frequency)?;
    let power = reading.power();
    // In a null, noise can take a reading to zero or below.
    if power.watts() <= 0.0 {
        return Ok(Power::from_watts(0.0));
    }
    let reflection = sensor.map(|sensor| sensor.interpolate(&Grid::new([frequency])?)).transpose()?;
    Ok(reading.incident(reflection.as_ref().map_or(Ok(Complex64::ZERO), |sensor| sensor.s(1, 1).map(|s| s[0]))?)?)
}

/// With the combiner connected, keeps generator 1 on and turns each other one round its phases in turn.
/// A point is one frequency.
#[derive(Clone, Debug, PartialEq)]
pub struct MeasurePhases {
    grid: Grid,
    reference_gain: Trace,
    level: Power,
    phases: usize,
    sensor: Option<Network>,
}

impl MeasurePhases {
    /// Generator 1 delivers `level` through its known amplitude gain, and the others are set to it.
    pub fn new(grid: &Grid, reference_gain: &Trace, level: Power, phases: usize) -> Self {
        Self { grid: grid.clone(), reference_gain: reference_gain.clone(), level, phases, sensor: None }
    }

    /// Sets the sensor's reflection, for a meter that shows absorbed power. Without it the sensor counts as matched.
    #[must_use]
    pub fn with_sensor(self, reflection: Network) -> Self {
        Self { sensor: Some(reflection), ..self }
    }
}

impl Procedure for MeasurePhases {
    type Point = Vec<PhaseReading>;
    type Output = PhaseReadings;
    type Error = Error;

    fn title(&self) -> &str {
        "generator phases"
    }

    fn points(&self) -> usize {
        self.grid.points()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[Self::Point]) -> Result<Option<Self::Point>> {
        let Some(frequency) = self.grid.iter().nth(measured.len()) else { return Ok(None) };
        if self.phases < 3 {
            return Err(Error::TooFewPhases { generator: 2, frequency, phases: self.phases });
        }
        if session.generators() < 2 {
            return Err(CoreError::MissingInstrument { role: "second generator".into() }.into());
        }
        let setting =
            Power::from_watts(self.level.watts() / reference_gain_at(&self.reference_gain, frequency)?.powi(2));
        session.connect(&Connection::Combiner)?;
        session.generate(1, frequency, setting, Angle::ZERO)?;
        let mut readings = Vec::new();
        for source in 2..=session.generators() {
            for phase in Angle::circle(self.phases) {
                session.generate(source, frequency, self.level, phase)?;
                let sensor = read_incident(session, frequency, self.sensor.as_ref())?;
                readings.push(PhaseReading {
                    frequency,
                    source,
                    reference: self.level,
                    command: self.level,
                    phase,
                    sensor,
                });
            }
            session.stop_generator(source)?;
        }
        Ok(Some(readings))
    }

    fn finish(&self, measured: &[Self::Point]) -> Result<PhaseReadings> {
        PhaseReadings::new(measured.concat())
    }
}
