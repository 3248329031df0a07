//! The power readings of the reference generator.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
use rfcal_core::{Angle, Complex64, Grid, MeterReading, Power};

use crate::{Error, Result, SourceReading};

/// Steps generator 1 through levels at each frequency, for [`SourceCalibration`](crate::SourceCalibration).
///
/// It reads the power meter at the reference plane, and the coupler's if the bench has one. Both sensors
/// are taken to be matched.
#[derive(Clone, Debug)]
pub struct MeasureSource {
    grid: Grid,
    levels: Vec<Power>,
}

impl MeasureSource {
    /// Plans these power settings at each frequency. Two or more must span the range that will be used.
    pub fn new(grid: &Grid, levels: impl IntoIterator<Item = Power>) -> Self {
        Self { grid: grid.clone(), levels: levels.into_iter().collect() }
    }
}

impl Procedure for MeasureSource {
    type Point = SourceReading;
    type Output = Vec<SourceReading>;
    type Error = Error;

    fn title(&self) -> &str {
        "Generator power"
    }

    fn points(&self) -> usize {
        self.grid.points() * self.levels.len()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[SourceReading]) -> Result<Option<SourceReading>> {
        let (done, levels) = (measured.len(), self.levels.len());
        if done >= self.points() {
            return Ok(None);
        }
        let (frequency, command) = (self.grid.at(done / levels), self.levels[done % levels]);
        session.connect(&Connection::SensorAtGenerator(1))?;
        session.generate(1, frequency, command, Angle::ZERO)?;
        let matched = |reading: MeterReading| reading.incident(Complex64::ZERO);
        let available = matched(session.read_power(frequency)?)?;
        let coupler = session.read_coupler(frequency)?.map(matched).transpose()?;
        // The next frequency must not start at this one's highest level.
        if (done + 1) % levels == 0 {
            session.stop_generator(1)?;
        }
        Ok(Some(SourceReading { frequency, command, available, coupler }))
    }

    fn finish(&self, measured: &[SourceReading]) -> Result<Vec<SourceReading>> {
        Ok(measured.to_vec())
    }
}
