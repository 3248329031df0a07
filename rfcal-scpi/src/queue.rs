//! Entries of an instrument's error queue.

use std::error::Error;
use std::fmt;

use rfcal_core::instrument::{ErrorKind, InstrumentError, InstrumentResult};

use crate::values::unexpected;

const DATA_OUT_OF_RANGE: i32 = -222;

/// What an instrument reported in its error queue.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceError {
    /// The error's number: negative if SCPI defines it, positive if the maker does.
    pub code: i32,
    /// The instrument's description, without its quotes.
    pub text: String,
    /// The entries that followed this one, oldest first.
    pub later: Vec<DeviceError>,
}

impl DeviceError {
    /// The entry behind an error, if that came from the queue.
    pub fn of(error: &InstrumentError) -> Option<&Self> {
        error.source()?.downcast_ref()
    }

    /// Reads `-222,"Data out of range"`. Code 0 means that the queue is empty.
    pub(crate) fn parse(reply: &str) -> InstrumentResult<Option<Self>> {
        let (code, text) = reply.split_once(',').unwrap_or((reply, ""));
        let code = code.trim().parse().map_err(|_| unexpected(reply, "an error's code and text"))?;
        let text = text.trim();
        let text = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
        Ok((code != 0).then(|| Self { code, text: text.replace("\"\"", "\""), later: Vec::new() }))
    }
}

impl fmt::Display for DeviceError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the instrument reports {} {:?}", self.code, self.text)?;
        self.later.iter().try_for_each(|entry| write!(f, ", then {} {:?}", entry.code, entry.text))
    }
}

impl Error for DeviceError {}

impl From<DeviceError> for InstrumentError {
    fn from(error: DeviceError) -> Self {
        Self::new(if error.code == DATA_OUT_OF_RANGE { ErrorKind::OutOfRange } else { ErrorKind::Fault }, error)
    }
}
