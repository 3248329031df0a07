//! Sweeping a tuner over given codes.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::{Port, Power, PowerCorrection};

use super::real_time::RealTime;
use crate::{Error, LoadPoint, Result, Sweep};

/// Moves the load tuner to each setting, and measures the load that it really gives, with all powers.
/// The other tuner stays where it is.
#[derive(Clone, Debug)]
#[must_use]
pub struct SweepLoads {
    bench: RealTime,
    drive: Power,
    codes: Vec<Vec<f64>>,
}

impl SweepLoads {
    /// At the calibrated harmonics, with the source at port 1 set to `drive`.
    pub fn new(correction: impl Into<PowerCorrection>, drive: Power, codes: Vec<Vec<f64>>) -> Self {
        Self { bench: RealTime::new(correction), drive, codes }
    }

    /// Also measures the source's reflection, and so the available power and the transducer gain.
    ///
    /// Before each point the drive goes off, and the source at port 2 sends `tone` back through the device.
    /// The generator must have the same match off as on, as it does behind an isolator.
    pub fn measuring_source(mut self, tone: Power) -> Self {
        self.bench.source_tone = Some(tone);
        self
    }

    /// Moves the source tuner instead, [measuring its reflection](Self::measuring_source) with `tone`.
    pub fn at_source(mut self, tone: Power) -> Self {
        self.bench.tuner = Port::One;
        self.measuring_source(tone)
    }
}

impl Procedure for SweepLoads {
    type Point = LoadPoint;
    type Output = Sweep;
    type Error = Error;

    fn title(&self) -> &str {
        if self.bench.tuner == Port::One { "source sweep" } else { "load sweep" }
    }

    fn points(&self) -> usize {
        self.codes.len()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[LoadPoint]) -> Result<Option<LoadPoint>> {
        let Some(codes) = self.codes.get(measured.len()) else { return Ok(None) };
        self.bench.tune(session, codes)?;
        self.bench.read(session, self.drive).map(Some)
    }

    fn finish(&self, measured: &[LoadPoint]) -> Result<Sweep> {
        self.bench.sweep(measured.to_vec())
    }
}
