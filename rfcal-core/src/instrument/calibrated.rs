//! A raw receiver and its correction, as one.

use super::{Instrument, InstrumentResult, WaveReceiver};
use crate::{Error, Grid, Result, WaveCorrection, Waves};

/// Reads true waves at the reference planes. It is no [`WaveReceiver`], so it cannot be corrected again.
#[derive(Clone, Debug)]
pub struct CalibratedReceiver<R> {
    receiver: R,
    correction: WaveCorrection,
}

impl<R: WaveReceiver> CalibratedReceiver<R> {
    /// Joins a receiver and the correction that was solved for it.
    pub fn new(receiver: R, correction: WaveCorrection) -> Self {
        Self { receiver, correction }
    }

    /// Takes a new reading and corrects it.
    ///
    /// # Errors
    /// If a frequency was not calibrated, or the receiver fails.
    pub fn read(&mut self, grid: &Grid) -> Result<Waves> {
        self.correction.grid().positions("the calibration", grid)?;
        let raw =
            self.receiver.read_waves(grid).map_err(|cause| Error::Instrument { role: "receiver".into(), cause })?;
        self.correction.correct(&raw)
    }

    /// Gives the receiver and the correction back.
    pub fn into_parts(self) -> (R, WaveCorrection) {
        (self.receiver, self.correction)
    }
}

impl<R: WaveReceiver> Instrument for CalibratedReceiver<R> {
    fn identity(&mut self) -> InstrumentResult<String> {
        self.receiver.identity()
    }

    fn make_safe(&mut self) -> InstrumentResult {
        self.receiver.make_safe()
    }
}
