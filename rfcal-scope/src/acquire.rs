//! Taking records on a [`Bench`](rfcal_core::bench::Bench), and the roles that this needs.

use rfcal_core::TimeRecord;
use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
pub use rfcal_core::instrument::{Instrument, Operator, Oscilloscope};

use crate::{Error, Result, ScopeRecords};

/// Has a source connected to the oscilloscope, and takes repeated records of it.
///
/// It needs an [`Operator`] and an [`Oscilloscope`].
///
/// ```
/// use rfcal_scope::acquire::MeasureRecords;
///
/// let mut bench = rfcal_sim::ScopeSimulator::new(7).with_noise(1e-3).bench();
/// let records = bench.run(&MeasureRecords::new("device", [1, 2, 3], 16))?;
/// assert_eq!(records.channel(2)?.len(), 16);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct MeasureRecords {
    source: String,
    channels: Vec<usize>,
    count: usize,
}

impl MeasureRecords {
    /// Takes `count` records on each channel. Channels are counted from 1, and the operator is told the source's name.
    pub fn new(source: &str, channels: impl IntoIterator<Item = usize>, count: usize) -> Self {
        Self { source: source.into(), channels: channels.into_iter().collect(), count }
    }
}

impl Procedure for MeasureRecords {
    /// One record of each channel.
    type Point = Vec<TimeRecord>;
    type Output = ScopeRecords;
    type Error = Error;

    fn title(&self) -> &str {
        "Oscilloscope records"
    }

    fn points(&self) -> usize {
        self.count
    }

    fn measure(&self, session: &mut Session<'_, '_>, _: &[Self::Point]) -> Result<Option<Self::Point>> {
        session.connect(&Connection::ToOscilloscope { source: self.source.clone() })?;
        Ok(Some(session.acquire(&self.channels)?))
    }

    fn finish(&self, measured: &[Self::Point]) -> Result<Self::Output> {
        for point in measured {
            rfcal_core::Error::require_count("an acquisition", "records", point.len(), self.channels.len())?;
        }
        let records = |k: usize| measured.iter().map(|point| point[k].clone()).collect();
        ScopeRecords::new(&self.source, self.channels.iter().enumerate().map(|(k, &channel)| (channel, records(k))))
    }
}
