//! What a caller may choose about reading.

use crate::{Error, Result};

/// How files are read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The sizes beyond which a file is refused.
    pub limits: Limits,
    /// What to do where a Touchstone file has different rows for one frequency. Equal rows always merge.
    pub repeats: Repeats,
    /// Whether data against complex or frequency-dependent port impedances are renormalised to 50 Ω, as by default.
    pub renormalize: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self { limits: Limits::default(), repeats: Repeats::default(), renormalize: true }
    }
}

/// Which record of a file is read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RecordOptions {
    /// The data column, from 1. It is needed where a file has several and none is called `value`.
    pub channel: Option<usize>,
    /// The time step in seconds, for a file that has no times.
    pub step_s: Option<f64>,
}

/// What becomes of different rows for one frequency.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Repeats {
    /// The file is refused.
    #[default]
    Refuse,
    /// The first row counts.
    First,
    /// The last row counts.
    Last,
    /// The complex mean of the rows counts.
    Mean,
}

/// The sizes beyond which a file is refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The size of a file: 2 GiB by default.
    pub file_bytes: u64,
    /// The ports of a network: 1000 by default.
    pub ports: usize,
    /// The frequencies of a network: 20 million by default.
    pub points: usize,
    /// The rows of a table or record: 100 million by default.
    pub samples: usize,
    /// The columns of a table: 10,000 by default.
    pub columns: usize,
    /// The depth of a stored file's structure: 64 by default. More than 127 levels are never read.
    pub nesting: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            file_bytes: 1 << 31,
            ports: 1000,
            points: 20_000_000,
            samples: 100_000_000,
            columns: 10_000,
            nesting: 64,
        }
    }
}

impl Limits {
    pub(crate) fn require_size(&self, file: &str, found: u64) -> Result<()> {
        if found <= self.file_bytes {
            return Ok(());
        }
        Err(Error::TooLarge { what: file.into(), unit: "bytes", found, limit: self.file_bytes })
    }
}

pub(crate) fn require_within(file: &str, unit: &'static str, found: usize, limit: usize) -> Result<()> {
    if found <= limit {
        return Ok(());
    }
    Err(Error::TooLarge { what: file.into(), unit, found: found as u64, limit: limit as u64 })
}
