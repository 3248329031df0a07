//! The raw data of one generator's band calibration.

use rfcal_core::files::Storable;
use rfcal_core::{Error, Frequency};
use serde::Serialize;

use crate::source_readings::require_source;
use crate::{Envelope, Result};

/// The envelope that a generator was told to play, and one period of what arrived. That may start at any time.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct MultitoneRecord {
    source: usize,
    ideal: Envelope,
    measured: Envelope,
}

rfcal_core::deserialize_validated!(MultitoneRecord { source: usize, ideal: Envelope, measured: Envelope });

impl Storable for MultitoneRecord {
    const KIND: &'static str = "multitone-record";
}

impl MultitoneRecord {
    /// For the generator with this number, from 1.
    ///
    /// # Errors
    /// If the number is 0, or the envelopes differ in carrier, sample rate or length.
    pub fn new(source: usize, ideal: Envelope, measured: Envelope) -> Result<Self> {
        let record = Self { source, ideal, measured };
        record.validate()?;
        Ok(record)
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        let Self { source, ideal, measured } = self;
        require_source(*source)?;
        require_same("the record's carrier", measured.carrier(), ideal.carrier())?;
        require_same("the record's sample rate", measured.sample_rate(), ideal.sample_rate())?;
        Error::require_count("the record", "samples", measured.samples().len(), ideal.samples().len())
    }

    /// The generator's number.
    pub fn source(&self) -> usize {
        self.source
    }

    /// What was commanded.
    pub fn ideal(&self) -> &Envelope {
        &self.ideal
    }

    /// What the analyzer captured at the reference plane.
    pub fn measured(&self) -> &Envelope {
        &self.measured
    }
}

fn require_same(what: &str, found: Frequency, ideal: Frequency) -> rfcal_core::Result<()> {
    if found.matches(ideal) { Ok(()) } else { Err(Error::invalid(what, found, format!("the multitone's {ideal}"))) }
}
