//! The error of every fallible call in this crate.

/// A result whose error is [`Error`] unless stated.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an oscilloscope record could not be corrected.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault that any method can meet: a grid, a file, an instrument.
    #[error(transparent)]
    Core(#[from] rfcal_core::Error),
}
