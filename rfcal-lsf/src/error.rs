//! The error of every fallible call in this crate.

use crate::Tone;

/// A result whose error is [`Error`] unless stated.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a linearization could not be fitted or used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault that any method can meet: a file, a value, an instrument.
    #[error(transparent)]
    Core(#[from] rfcal_core::Error),
    /// A record, a circuit or a linearization lacks a wave that is needed.
    #[error("{what} lacks the wave of {tone}")]
    MissingWave {
        /// Which of them.
        what: String,
        /// The wave.
        tone: Tone,
    },
    /// A wave is given twice.
    #[error("{what} has the wave of {tone} twice")]
    RepeatedWave {
        /// The record, circuit or list.
        what: String,
        /// The wave.
        tone: Tone,
    },
    /// There are fewer records than unknowns.
    #[error("too few records: {found}, but {inputs} probed input(s) need at least {needed}")]
    TooFewRecords {
        /// How many there are.
        found: usize,
        /// How many inputs are fitted.
        inputs: usize,
        /// The least that would do.
        needed: usize,
    },
    /// An input is the same in every record.
    #[error("the input at {tone} is not probed: it does not vary between records; list only the probed inputs")]
    NoProbe {
        /// The input.
        tone: Tone,
    },
    /// An input's probes lie on a line, so S and S′ cannot be separated.
    #[error("the probes at {tone} have a single phase, which cannot separate S from S′")]
    SinglePhase {
        /// The input.
        tone: Tone,
    },
    /// An input only ever moves together with others.
    #[error("the probes at {tone} are not independent of those at other inputs")]
    DependentProbes {
        /// The input.
        tone: Tone,
    },
    /// The chosen waves do not fix the time origin.
    #[error("aligning to {tone} is ambiguous: {reason}")]
    AmbiguousAlignment {
        /// The wave that was to be aligned to.
        tone: Tone,
        /// Why, and in which record.
        reason: String,
    },
    /// An entry or a result depends on an input that was not probed.
    #[error("the response to the input at {tone} is unknown, because it was not probed")]
    NotProbed {
        /// The input.
        tone: Tone,
    },
    /// The device and the circuit would oscillate.
    #[error("the embedding is singular: the loop through the input at {tone} has a gain of 1")]
    SingularEmbedding {
        /// The input with the largest share in that loop.
        tone: Tone,
    },
    /// A model was asked for a point outside those measured.
    #[error("{axis} = {value} is outside the measured operating points, {first} to {last}")]
    OutsideModel {
        /// The axis.
        axis: String,
        /// The value asked for.
        value: f64,
        /// The lowest measured value.
        first: f64,
        /// The highest measured value.
        last: f64,
    },
    /// The search for a self-consistent operating point did not settle.
    #[error("no self-consistent operating point was found in {iterations} iterations")]
    NoOperatingPoint {
        /// How long it ran.
        iterations: usize,
    },
}
