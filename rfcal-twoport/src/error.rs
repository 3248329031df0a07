//! The error of every fallible call in this crate.

use rfcal_core::Frequency;

/// A result whose error is [`Error`] unless stated.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a two-port calibration could not be solved or applied.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault that any method can meet: a grid, a file, similar standards.
    #[error(transparent)]
    Core(#[from] rfcal_core::Error),
    /// A thru, line or cable passes next to nothing.
    #[error("the {role} {name} does not transmit at {frequency}; is it connected?")]
    NoTransmission {
        /// What it is used as.
        role: &'static str,
        /// The name of its data.
        name: String,
        /// The first such frequency.
        frequency: Frequency,
    },
    /// The lines of a TRL calibration measure alike, so they determine nothing.
    #[error("the lines {} cannot be told apart at {frequency}: one sweep stored twice, 0 Hz, or whole half waves", lines.join(", "))]
    SimilarLines {
        /// The names of their data.
        lines: Vec<String>,
        /// The first such frequency.
        frequency: Frequency,
    },
    /// A wave that a step divides by is zero.
    #[error("{what} is zero at {frequency}")]
    NoSignal {
        /// The wave.
        what: String,
        /// The first such frequency.
        frequency: Frequency,
    },
    /// Switch terms were given for data that a calibration has already freed of switch errors.
    #[error("{name} is already corrected, so its switch terms would be applied twice; leave them out")]
    SwitchTermsTwice {
        /// The name of the data.
        name: String,
    },
}
