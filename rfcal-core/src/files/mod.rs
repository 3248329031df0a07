//! File formats.

use std::path::Path;

use crate::{Error, Network, Result};

/// A value that can be stored.
pub trait Storable: serde::Serialize + serde::de::DeserializeOwned {
    /// The kind that its file states.
    const KIND: &'static str;
}

impl Network {
    /// Reads a Touchstone file.
    ///
    /// # Errors
    /// If it cannot be read.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Err(Error::invalid(path.as_ref().display(), "a file", "a reader"))
    }
}
