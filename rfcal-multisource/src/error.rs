//! The error of every fallible call in this crate.

/// A result whose error is [`Error`] unless stated.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a multi-source step failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault that any method can meet: a grid, a file, an instrument.
    #[error(transparent)]
    Core(#[from] rfcal_core::Error),
    /// A source was read at fewer than three distinct phases.
    #[error("source {generator} has {phases} distinct phase(s) at {frequency}, but needs three that are well apart")]
    TooFewPhases {
        /// The source's number.
        generator: usize,
        /// The frequency.
        frequency: rfcal_core::Frequency,
        /// How many it has, counted up to three.
        phases: usize,
    },
    /// The standard passes nothing from a source to the sensor.
    #[error("the standard isolates source {generator} from the sensor at {frequency}")]
    Isolated {
        /// The source's number.
        generator: usize,
        /// The frequency.
        frequency: rfcal_core::Frequency,
    },
    /// The standard's data do not reach a frequency that a source was read at.
    #[error("source {generator}: {cause}")]
    NotCovered {
        /// The source's number.
        generator: usize,
        /// Which data, and which frequency.
        cause: rfcal_core::Error,
    },
    /// The sensor's power does not follow a source's phase.
    #[error(
        "source {generator} is not phase-locked to source 1 at {frequency}, or is lost in noise: its residual is {residual:.2}"
    )]
    NotLocked {
        /// The source's number.
        generator: usize,
        /// The frequency.
        frequency: rfcal_core::Frequency,
        /// As [`SourceGain::residual`](crate::SourceGain::residual).
        residual: f64,
    },
    /// A wave needs a level that its generator cannot give.
    #[error("source {generator} would need {needed} at {frequency}, but gives {least} to {most}")]
    BeyondGenerator {
        /// The source's number.
        generator: usize,
        /// The frequency.
        frequency: rfcal_core::Frequency,
        /// The level that the wave needs.
        needed: rfcal_core::Power,
        /// The generator's lowest level.
        least: rfcal_core::Power,
        /// Its highest.
        most: rfcal_core::Power,
    },
}
