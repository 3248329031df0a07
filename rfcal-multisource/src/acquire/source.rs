//! The power readings of one generator.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
use rfcal_core::{Angle, Complex64, Grid, MeterReading, Power};

use crate::{Error, Result, SourceReading, SourceReadings};

/// Steps a generator through levels at each frequency, for [`SourceCalibration`](crate::SourceCalibration).
///
/// It reads the power meter at the reference plane, and for generator 1 the coupler's if the bench has one.
/// Both sensors are taken to be matched.
#[derive(Clone, Debug)]
pub struct MeasureSource {
    grid: Grid,
    levels: Vec<Power>,
    source: usize,
}

impl MeasureSource {
    /// Plans these power settings at each frequency. Two or more must span the range that will be used.
    pub fn new(grid: &Grid, levels: impl IntoIterator<Item = Power>) -> Self {
        Self { grid: grid.clone(), levels: levels.into_iter().collect(), source: 1 }
    }

    /// Sets the generator's number. The default is 1.
    #[must_use]
    pub fn with_source(self, source: usize) -> Self {
        Self { source, ..self }
    }
}

impl Procedure for MeasureSource {
    type Point = SourceReading;
    type Output = SourceReadings;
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
        if !(1..=session.generators().max(1)).contains(&self.source) {
            let expected = format!("1 to {}", session.generators());
            return Err(rfcal_core::Error::invalid("the source to measure", self.source, expected).into());
        }
        session.connect(&Connection::SensorAtGenerator(self.source))?;
        session.generate(self.source, frequency, command, Angle::ZERO)?;
        let matched = |reading: MeterReading| reading.incident(Complex64::ZERO);
        let available = matched(session.read_power(frequency)?)?;
        let coupler = if self.source == 1 { session.read_coupler(frequency)?.map(matched).transpose()? } else { None };
        // The next frequency must not start at this one's highest level.
        if (done + 1) % levels == 0 {
            session.stop_generator(self.source)?;
        }
        Ok(Some(SourceReading { frequency, command, available, coupler }))
    }

    fn finish(&self, measured: &[SourceReading]) -> Result<SourceReadings> {
        SourceReadings::new(self.source, measured.iter().copied())
    }
}
