//! The analyzer's record of a waveform.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;

use crate::{Envelope, Error, Result};

/// Plays an envelope on the modulated source, and captures one period at generator 1's reference plane,
/// for [`BandCalibration`](crate::BandCalibration).
#[derive(Clone, Debug)]
pub struct MeasureMultitone {
    ideal: Envelope,
}

impl MeasureMultitone {
    /// Plans to play `ideal`, usually a [`Multitone`](crate::Multitone)'s envelope, at its mean power.
    pub fn new(ideal: &Envelope) -> Self {
        Self { ideal: ideal.clone() }
    }
}

impl Procedure for MeasureMultitone {
    type Point = Envelope;
    type Output = Envelope;
    type Error = Error;

    fn title(&self) -> &str {
        "Multitone"
    }

    fn points(&self) -> usize {
        1
    }

    fn measure(&self, session: &mut Session<'_, '_>, _: &[Envelope]) -> Result<Option<Envelope>> {
        let (carrier, sample_rate, samples) = (self.ideal.carrier(), self.ideal.sample_rate(), self.ideal.samples());
        session.connect(&Connection::AnalyzerAtGenerator(1))?;
        session.play(carrier, self.ideal.mean_power(), samples, sample_rate)?;
        Envelope::new(carrier, sample_rate, session.capture(carrier, sample_rate, samples.len())?).map(Some)
    }

    fn finish(&self, measured: &[Envelope]) -> Result<Envelope> {
        rfcal_core::Error::require_count("the multitone measurement", "records", measured.len(), 1)?;
        Ok(measured[0].clone())
    }
}
