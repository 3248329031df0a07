//! Repeated records of one source, on one or more channels.

use rfcal_core::files::Storable;
use rfcal_core::{Error, Frequency, TimeRecord};
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::timebase::correct_times;

/// Equally many records on each channel. Those at the same place in their lists were sampled together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct ScopeRecords {
    source: String,
    channels: Vec<usize>,
    records: Vec<Vec<TimeRecord>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Unchecked {
    source: String,
    channels: Vec<usize>,
    records: Vec<Vec<TimeRecord>>,
}

impl TryFrom<Unchecked> for ScopeRecords {
    type Error = crate::Error;

    fn try_from(Unchecked { source, channels, records }: Unchecked) -> Result<Self> {
        Error::require_count("the channels", "lists of records", records.len(), channels.len())?;
        Self::new(&source, channels.into_iter().zip(records))
    }
}

impl Storable for ScopeRecords {
    const KIND: &'static str = "scope-records";
}

impl ScopeRecords {
    /// From the source's name, and each channel's number and records. These are named after their place.
    ///
    /// # Errors
    /// If there is no record, a channel is 0 or repeats, or the channels differ in their count of records.
    pub fn new(source: &str, channels: impl IntoIterator<Item = (usize, Vec<TimeRecord>)>) -> Result<Self> {
        let mut all = Self { source: source.into(), channels: Vec::new(), records: Vec::new() };
        for (channel, records) in channels {
            if channel == 0 || all.channels.contains(&channel) {
                return Err(Error::invalid("a channel", channel, "different channels, counted from 1").into());
            }
            let count = all.records.first().map_or(records.len(), Vec::len);
            Error::require_count(&format!("channel {channel}"), "records", records.len(), count)?;
            let named = |(record, n): (TimeRecord, usize)| {
                record.named(&format!("record {n} of the {source} on channel {channel}"))
            };
            all.channels.push(channel);
            all.records.push(records.into_iter().zip(1..).map(named).collect());
        }
        if all.count() == 0 {
            return Err(Error::invalid("the number of records", 0, "at least one").into());
        }
        Ok(all)
    }

    /// The name of the source that was connected.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// The channels' numbers.
    pub fn channels(&self) -> &[usize] {
        &self.channels
    }

    /// The number of records on each channel, at least 1.
    pub fn count(&self) -> usize {
        self.records.first().map_or(0, Vec::len)
    }

    /// The records of the channel with this number.
    ///
    /// # Errors
    /// If it was not recorded.
    pub fn channel(&self, number: usize) -> Result<&[TimeRecord]> {
        let absent = || Error::invalid("the channel", number, format!("one of those recorded, {:?}", self.channels));
        Ok(&self.records[self.channels.iter().position(|&own| own == number).ok_or_else(absent)?])
    }

    /// The records of the channel `signal`, each put through [`correct_times`] with the sinusoids on two other channels.
    ///
    /// # Errors
    /// As [`ScopeRecords::channel`] and [`correct_times`].
    pub fn retimed(
        &self,
        signal: usize,
        references: [usize; 2],
        frequency: Frequency,
        harmonics: usize,
    ) -> Result<Vec<TimeRecord>> {
        let references = self.channel(references[0])?.iter().zip(self.channel(references[1])?);
        let together = self.channel(signal)?.iter().zip(references);
        together
            .map(|(own, (first, second))| Ok(correct_times(own, [first, second], frequency, harmonics)?.record))
            .collect()
    }
}
