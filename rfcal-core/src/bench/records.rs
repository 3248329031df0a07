//! A session's command for the oscilloscope.

use super::session::{present, send};
use super::{Role, Session};
use crate::{Error, Result, TimeRecord};

#[allow(clippy::missing_errors_doc, reason = "the type's doc states the errors of every command")]
impl Session<'_, '_> {
    /// Takes one new record on each of these oscilloscope channels, counted from 1, at the same sample times.
    pub fn acquire(&mut self, channels: &[usize]) -> Result<Vec<TimeRecord>> {
        let oscilloscope = present(Role::Oscilloscope, self.bench.oscilloscope.as_mut())?;
        let repeats = (1..channels.len()).any(|k| channels[..k].contains(&channels[k]));
        if channels.is_empty() || channels.contains(&0) || repeats {
            let expected = "one or more different channels, counted from 1";
            return Err(Error::invalid("the oscilloscope's channels", format!("{channels:?}"), expected));
        }
        send(&self.bench.cancel, Role::Oscilloscope, || {
            let records = oscilloscope.acquire(channels)?;
            Error::require_count("the acquisition", "records", records.len(), channels.len())?;
            if let Some(k) = records.iter().position(|record| record.time_s() != records[0].time_s()) {
                let expected = format!("those of channel {}", channels[0]);
                return Err(Error::invalid(format!("channel {}", channels[k]), "other sample times", expected).into());
            }
            Ok(records)
        })
    }
}
