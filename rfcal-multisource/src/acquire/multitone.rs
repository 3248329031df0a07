//! The analyzer's record of a waveform.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;

use crate::source_readings::require_source;
use crate::{Envelope, Error, MultitoneRecord, Result};

/// Plays an envelope on the modulated source, and captures one period at its reference plane,
/// for [`BandCalibration`](crate::BandCalibration).
#[derive(Clone, Debug)]
pub struct MeasureMultitone {
    ideal: Envelope,
    source: usize,
}

impl MeasureMultitone {
    /// Plans to play `ideal`, usually a [`Multitone`](crate::Multitone)'s envelope, at its mean power.
    pub fn new(ideal: &Envelope) -> Self {
        Self { ideal: ideal.clone(), source: 1 }
    }

    /// Says which generator the bench's modulated source is, so that the analyzer is connected to it. The default is 1.
    #[must_use]
    pub fn with_source(self, source: usize) -> Self {
        Self { source, ..self }
    }
}

impl Procedure for MeasureMultitone {
    type Point = Envelope;
    type Output = MultitoneRecord;
    type Error = Error;

    fn title(&self) -> &str {
        "Multitone"
    }

    fn points(&self) -> usize {
        1
    }

    fn measure(&self, session: &mut Session<'_, '_>, _: &[Envelope]) -> Result<Option<Envelope>> {
        let (carrier, sample_rate, samples) = (self.ideal.carrier(), self.ideal.sample_rate(), self.ideal.samples());
        require_source(self.source)?;
        session.connect(&Connection::AnalyzerAtGenerator(self.source))?;
        session.play(carrier, self.ideal.mean_power(), samples, sample_rate)?;
        Envelope::new(carrier, sample_rate, session.capture(carrier, sample_rate, samples.len())?).map(Some)
    }

    fn finish(&self, measured: &[Envelope]) -> Result<MultitoneRecord> {
        rfcal_core::Error::require_count("the multitone measurement", "records", measured.len(), 1)?;
        MultitoneRecord::new(self.source, self.ideal.clone(), measured[0].clone())
    }
}
