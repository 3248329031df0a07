//! The error of every fallible call in this crate.

use std::path::PathBuf;

use crate::Frequency;
use crate::instrument::InstrumentError;

/// A result whose error is [`Error`] unless stated.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, and where.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        cause: std::io::Error,
    },
    /// A file does not follow its format.
    #[error("{file}{}: found {found}; expected {expected}", line.map(|n| format!(", line {n}")).unwrap_or_default())]
    Malformed {
        /// The file.
        file: String,
        /// The line, from 1, where one line is at fault.
        line: Option<usize>,
        /// What stands there.
        found: String,
        /// What should stand there, or what to do about it.
        expected: String,
    },
    /// An input or a result is beyond a size limit.
    #[error("{what}: {found} {unit}, but the limit is {limit}")]
    TooLarge {
        /// The file or quantity.
        what: String,
        /// What was counted.
        unit: &'static str,
        /// The count.
        found: u64,
        /// The limit in force.
        limit: u64,
    },
    /// A value is not one that the call accepts.
    #[error("{what}: found {found}; expected {expected}")]
    Invalid {
        /// The argument or input.
        what: String,
        /// Its value.
        found: String,
        /// What is accepted.
        expected: String,
    },
    /// A value is infinite or not a number.
    #[error("{what} is not finite at {frequency}")]
    NotFinite {
        /// The input.
        what: String,
        /// The first such frequency.
        frequency: Frequency,
    },
    /// Two inputs that must share a frequency grid do not.
    #[error("{what} is on another frequency grid than {other}: {difference}; interpolate only if you mean to")]
    GridMismatch {
        /// The input that differs.
        what: String,
        /// What it was compared with.
        other: String,
        /// The first difference.
        difference: String,
    },
    /// Data would have to be extrapolated.
    #[error("{what} covers {first} to {last}, but is needed at {frequency}; data are never extrapolated")]
    OutOfRange {
        /// The data.
        what: String,
        /// The frequency that they do not reach.
        frequency: Frequency,
        /// Their first frequency.
        first: Frequency,
        /// Their last frequency.
        last: Frequency,
    },
    /// Data lack a frequency, and are not interpolated unasked.
    #[error("{what} has no point at the frequency {frequency}")]
    MissingFrequency {
        /// The data.
        what: String,
        /// The frequency that they lack.
        frequency: Frequency,
    },
    /// Frequencies are not the harmonics 1, 2, 3, … of the first one.
    #[error("{what}: harmonic {harmonic} ({expected}) is missing; the next frequency is {found}")]
    MissingHarmonic {
        /// The data.
        what: String,
        /// The harmonic that is absent.
        harmonic: usize,
        /// Its frequency.
        expected: Frequency,
        /// The frequency in its place.
        found: Frequency,
    },
    /// An equation has no unique solution.
    #[error("{what} is singular at {frequency}")]
    Singular {
        /// The calculation.
        what: String,
        /// The first such frequency.
        frequency: Frequency,
    },
    /// Two standards cannot be told apart.
    #[error(
        "the standards {first} and {second} have {} at {frequency}",
        if *measured {
            "equal or nearly equal readings (was one sweep stored twice?)"
        } else {
            "equal or nearly equal definitions"
        }
    )]
    SimilarStandards {
        /// One standard.
        first: String,
        /// The other.
        second: String,
        /// Whether their readings coincide; otherwise their definitions do.
        measured: bool,
        /// The first such frequency.
        frequency: Frequency,
    },
    /// Corrected data were offered as raw data.
    #[error("{what} is already corrected; make it a second tier explicitly if you mean to correct it again")]
    AlreadyCorrected {
        /// The data.
        what: String,
    },
    /// An uncertainty mechanism is not usable.
    #[error("the mechanism \"{label}\": {problem}")]
    Mechanism {
        /// Its label.
        label: String,
        /// What is wrong with it.
        problem: String,
    },
    /// An instrument failed.
    #[error("the {role} failed: {cause}")]
    Instrument {
        /// Its role on the bench.
        role: String,
        /// The driver's error.
        cause: InstrumentError,
    },
    /// A procedure needs a role that no instrument on the bench plays.
    #[error("the bench has no {role}")]
    MissingInstrument {
        /// The role.
        role: String,
    },
    /// A setting or a reading is beyond one of the bench's safety limits.
    #[error("{what} of {found} is beyond the limit of {limit}")]
    SafetyLimit {
        /// The limited quantity.
        what: String,
        /// Its value, with its unit.
        found: String,
        /// The limit, with its unit.
        limit: String,
    },
    /// The run was cancelled.
    #[error("cancelled")]
    Cancelled,
    /// A driver, a procedure or a progress callback panicked during a run.
    #[error("panic during the run: {message}")]
    Panicked {
        /// The panic's message.
        message: String,
    },
}

impl Error {
    /// An [`Error::Invalid`].
    pub fn invalid(what: impl ToString, found: impl ToString, expected: impl ToString) -> Self {
        Self::Invalid { what: what.to_string(), found: found.to_string(), expected: expected.to_string() }
    }

    /// An [`Error::Mechanism`].
    pub fn mechanism(label: &str, problem: impl ToString) -> Self {
        Self::Mechanism { label: label.into(), problem: problem.to_string() }
    }

    /// An [`Error::Singular`].
    pub fn singular(what: impl ToString, frequency: Frequency) -> Self {
        Self::Singular { what: what.to_string(), frequency }
    }

    /// Passes `value` through if it is finite.
    ///
    /// # Errors
    /// [`Error::Invalid`] otherwise.
    pub fn require_finite(what: &str, value: f64) -> Result<f64> {
        if value.is_finite() { Ok(value) } else { Err(Self::invalid(what, value, "a finite number")) }
    }

    /// Passes `value` through if it is finite and above zero.
    ///
    /// # Errors
    /// [`Error::Invalid`] otherwise.
    pub fn require_positive(what: &str, value: f64) -> Result<f64> {
        if value.is_finite() && value > 0.0 { Ok(value) } else { Err(Self::invalid(what, value, "a positive number")) }
    }

    /// Passes `value` through if it is finite and not below zero.
    ///
    /// # Errors
    /// [`Error::Invalid`] otherwise.
    pub fn require_non_negative(what: &str, value: f64) -> Result<f64> {
        if value.is_finite() && value >= 0.0 {
            Ok(value)
        } else {
            Err(Self::invalid(what, value, "a number that is not negative"))
        }
    }

    /// Checks a count.
    ///
    /// # Errors
    /// [`Error::Invalid`] if `found` is not `expected`.
    pub fn require_count(what: &str, unit: &str, found: usize, expected: usize) -> Result<()> {
        if found == expected { Ok(()) } else { Err(Self::invalid(what, format!("{found} {unit}"), expected)) }
    }
}
