//! Raising the drive, at one load or many.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::{Error as CoreError, Power, PowerCorrection};

use super::real_time::RealTime;
use crate::{DriveCurves, Error, LoadPoint, Result};

/// Measures at each drive level in turn.
#[derive(Clone, Debug)]
#[must_use]
pub struct SweepDrive {
    bench: RealTime,
    drives: Vec<Power>,
    codes: Option<Vec<Vec<f64>>>,
}

impl SweepDrive {
    /// At these rising source levels, with the tuners where they are. The first should leave the device linear.
    pub fn new(correction: impl Into<PowerCorrection>, drives: impl IntoIterator<Item = Power>) -> Self {
        Self { bench: RealTime::new(correction), drives: drives.into_iter().collect(), codes: None }
    }

    /// Repeats the levels at each of these settings of the load tuner.
    ///
    /// A step of the run is then a whole curve and not one level, since a tuner that moved again would put a jump
    /// in the curve. An interrupted run keeps its finished curves.
    pub fn at_loads(self, codes: Vec<Vec<f64>>) -> Self {
        Self { codes: Some(codes), ..self }
    }

    /// As [`SweepLoads::measuring_source`](super::SweepLoads::measuring_source).
    pub fn measuring_source(mut self, tone: Power) -> Self {
        self.bench.source_tone = Some(tone);
        self
    }

    fn validate(&self) -> Result<()> {
        let empty = self.points() == 0 || self.drives.is_empty();
        if !empty && self.drives.is_sorted_by(|a, b| a.watts() < b.watts()) {
            return Ok(());
        }
        let found = if empty { "no point" } else { "levels that do not rise" };
        Err(CoreError::invalid("the drive sweep", found, "rising levels at one load or more").into())
    }
}

impl Procedure for SweepDrive {
    type Point = Vec<LoadPoint>;
    type Output = DriveCurves;
    type Error = Error;

    fn title(&self) -> &str {
        "drive sweep"
    }

    fn points(&self) -> usize {
        self.codes.as_ref().map_or(self.drives.len(), Vec::len)
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[Vec<LoadPoint>]) -> Result<Option<Vec<LoadPoint>>> {
        self.validate()?;
        let Some(loads) = &self.codes else {
            return self
                .drives
                .get(measured.len())
                .map(|&drive| Ok(vec![self.bench.read(session, drive)?]))
                .transpose();
        };
        let Some(codes) = loads.get(measured.len()) else { return Ok(None) };
        self.bench.tune(session, codes)?;
        self.drives.iter().map(|&drive| self.bench.read(session, drive)).collect::<Result<_>>().map(Some)
    }

    fn finish(&self, measured: &[Vec<LoadPoint>]) -> Result<DriveCurves> {
        self.validate()?;
        let curves = if self.codes.is_some() { measured.to_vec() } else { vec![measured.concat()] };
        DriveCurves::new(curves, self.bench.reference_ohm())
    }
}
