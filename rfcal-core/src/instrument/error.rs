//! The one error type of every driver.

use std::error::Error;
use std::{fmt, io};

/// The result of an instrument call.
pub type InstrumentResult<T = ()> = Result<T, InstrumentError>;

/// What kind of failure an instrument had.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// It did not answer in time.
    Timeout,
    /// The link is gone.
    Disconnected,
    /// An input is overloaded, so there is no reading.
    Overload,
    /// It cannot give the value that was asked for.
    OutOfRange,
    /// It does not offer this operation.
    Unsupported,
    /// Its reply made no sense.
    Protocol,
    /// The person at the bench gave up.
    Aborted,
    /// It reported a fault of its own, or none of the other kinds fits.
    Fault,
}

impl fmt::Display for ErrorKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Timeout => "timeout",
            Self::Disconnected => "disconnected",
            Self::Overload => "overload",
            Self::OutOfRange => "out of range",
            Self::Unsupported => "not supported",
            Self::Protocol => "bad reply",
            Self::Aborted => "aborted",
            Self::Fault => "fault",
        })
    }
}

/// A kind, and the driver's own error as its source.
#[derive(Debug, thiserror::Error)]
#[error("{kind}: {source}")]
pub struct InstrumentError {
    kind: ErrorKind,
    source: Box<dyn Error + Send + Sync>,
}

impl InstrumentError {
    /// From a kind, and a message or any error.
    pub fn new(kind: ErrorKind, source: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self { kind, source: source.into() }
    }

    /// The kind of failure.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl From<io::Error> for InstrumentError {
    fn from(error: io::Error) -> Self {
        use io::ErrorKind as Io;
        let kind = match error.kind() {
            Io::TimedOut | Io::WouldBlock => ErrorKind::Timeout,
            Io::BrokenPipe
            | Io::ConnectionAborted
            | Io::ConnectionRefused
            | Io::ConnectionReset
            | Io::NotConnected
            | Io::UnexpectedEof => ErrorKind::Disconnected,
            _ => ErrorKind::Fault,
        };
        Self::new(kind, error)
    }
}

/// Lets a driver use `?` where it builds a network or waves from a reply.
impl From<crate::Error> for InstrumentError {
    fn from(error: crate::Error) -> Self {
        Self::new(ErrorKind::Protocol, error)
    }
}
