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
    /// Something that the correction divides by is zero at a bin in band.
    #[error("{what} vanishes at {frequency}, which is in band; set a bandwidth below that")]
    Vanishes {
        /// The divisor.
        what: String,
        /// The first such bin.
        frequency: rfcal_core::Frequency,
    },
    /// Frequency data do not reach a bin in band.
    #[error("{cause}; they must cover every DFT bin in band, so lower the bandwidth or supply wider data")]
    NotCovered {
        /// Which data, and which bin.
        cause: rfcal_core::Error,
    },
}
