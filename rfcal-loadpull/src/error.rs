//! The error of every fallible call in this crate.

/// A result whose error is [`Error`] unless stated.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a load-pull step failed.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A fault that any method can meet: a grid, a file, similar standards, an instrument.
    #[error(transparent)]
    Core(#[from] rfcal_core::Error),
    /// A sweep's drives cannot be sorted into levels, so that its contours would belong to none.
    #[error("loads repeat at several values of the drive that form no distinct levels")]
    MixedDrives,
}
