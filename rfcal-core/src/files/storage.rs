//! The JSON envelope of every stored value.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::disk::{name_of, read_bytes, write_whole};
use super::options::require_within;
use super::text::{decode, malformed, quoted};
use super::{Limits, ReadOptions};
use crate::uncertainty::{Mechanism, Quantity, Uncertain};
use crate::{Error, Result};

const FORMAT_VERSION: u64 = 1;

/// A value that can be stored, and loads back bit for bit.
pub trait Storable: Serialize + DeserializeOwned {
    /// The kind that its file states.
    const KIND: &'static str;

    /// Writes the value to a file, whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path.as_ref(), &encode(self, "", &[])?)
    }

    /// Reads the value from a file.
    ///
    /// # Errors
    /// As [`Stored::load`].
    fn load(path: impl AsRef<Path>) -> Result<Self> {
        Stored::load(path).map(|stored| stored.value)
    }
}

/// A stored value with the user's notes on it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stored<T> {
    /// The value.
    pub value: T,
    /// Free text.
    pub notes: String,
    /// What makes the value uncertain.
    pub mechanisms: Vec<Mechanism>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Envelope<T> {
    kind: String,
    format_version: u64,
    #[serde(default)]
    rfcal_version: String,
    #[serde(default)]
    notes: String,
    data: T,
    #[serde(default)]
    mechanisms: Vec<Mechanism>,
}

/// The part of the envelope that every format version has.
#[derive(Deserialize)]
struct Label {
    kind: String,
    format_version: u64,
}

impl<T: Storable> Stored<T> {
    /// A value without notes.
    pub fn new(value: T) -> Self {
        Self { value, notes: String::new(), mechanisms: Vec::new() }
    }

    /// Sets the notes.
    #[must_use]
    pub fn with_notes(self, notes: impl Into<String>) -> Self {
        Self { notes: notes.into(), ..self }
    }

    /// The file's contents.
    ///
    /// # Errors
    /// If the value has no JSON form.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        encode(&self.value, &self.notes, &self.mechanisms)
    }

    /// Writes the file, whole or not at all.
    ///
    /// # Errors
    /// If it cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path, &self.to_bytes()?)
    }

    /// Reads a file's contents. `name` is for messages.
    ///
    /// # Errors
    /// If they are of another kind or a newer format, cut off, invalid, or beyond a limit.
    pub fn parse(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        options.limits.require_size(name, bytes.len() as u64)?;
        let text = decode(bytes);
        require_within(name, "levels of nesting", depth(text.as_bytes()), options.limits.nesting)?;
        match serde_json::from_str::<Envelope<T>>(&text) {
            Ok(Envelope { kind, format_version, notes, data, mechanisms, .. }) => {
                Label { kind, format_version }.require(name, T::KIND)?;
                Ok(Self { value: data, notes, mechanisms })
            }
            Err(cause) => {
                // Another kind or version explains the failure better than the first field that does not fit.
                Label::parse(name, &text)?.require(name, T::KIND)?;
                Err(invalid(name, &text, &cause, &format!("a valid {}", quoted(T::KIND))))
            }
        }
    }

    /// Reads a file.
    ///
    /// # Errors
    /// If it cannot be read, or as [`Stored::parse`].
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (path, options) = (path.as_ref(), ReadOptions::default());
        Self::parse(&name_of(path), &read_bytes(path, &options.limits)?, &options)
    }
}

/// The kind that a stored file states, to compare with [`Storable::KIND`].
///
/// # Errors
/// If the file cannot be read, is cut off, or is not one that rfcal stored.
pub fn stored_kind(path: impl AsRef<Path>) -> Result<String> {
    let path = path.as_ref();
    Ok(Label::parse(&name_of(path), &decode(&read_bytes(path, &Limits::default())?))?.kind)
}

impl<T: Storable + Quantity> From<Uncertain<T>> for Stored<T> {
    fn from(uncertain: Uncertain<T>) -> Self {
        let (value, mechanisms) = uncertain.into_parts();
        Self { value, notes: String::new(), mechanisms }
    }
}

impl<T: Storable + Quantity> Uncertain<T> {
    /// Saves the value with its mechanisms and the user's notes. A failed write leaves the old file whole.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>, notes: &str) -> Result<()> {
        write_whole(path.as_ref(), &encode(self.value(), notes, self.mechanisms())?)
    }

    /// Loads a value with its mechanisms, which [`Storable::load`] leaves out.
    ///
    /// # Errors
    /// As [`Stored::load`], or if a mechanism does not fit the value.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let Stored { value, mechanisms, .. } = Stored::<T>::load(&path)?;
        let refuse =
            |cause| malformed(&name_of(path.as_ref()), None, format!("that {cause}"), "mechanisms that fit the data");
        Self::from(value).with(mechanisms).map_err(refuse)
    }
}

impl Label {
    fn parse(name: &str, text: &str) -> Result<Self> {
        serde_json::from_str(text).map_err(|cause| invalid(name, text, &cause, "a JSON file that rfcal stored"))
    }

    fn require(&self, name: &str, kind: &str) -> Result<()> {
        if self.format_version != FORMAT_VERSION {
            let advice = if self.format_version > FORMAT_VERSION { " (a newer rfcal wrote this file)" } else { "" };
            let found = format!("format version {}{advice}", self.format_version);
            return Err(malformed(name, None, found, format!("version {FORMAT_VERSION}")));
        }
        if self.kind != kind {
            return Err(malformed(name, None, format!("the kind {}", quoted(&self.kind)), quoted(kind)));
        }
        Ok(())
    }
}

fn encode<T: Storable>(data: &T, notes: &str, mechanisms: &[Mechanism]) -> Result<Vec<u8>> {
    let (kind, rfcal_version) = (T::KIND.into(), env!("CARGO_PKG_VERSION").into());
    let envelope = Envelope {
        kind,
        format_version: FORMAT_VERSION,
        rfcal_version,
        notes: notes.into(),
        data,
        mechanisms: mechanisms.to_vec(),
    };
    let mut bytes =
        serde_json::to_vec(&envelope).map_err(|cause| Error::invalid(T::KIND, cause, "a value with a JSON form"))?;
    bytes.push(b'\n');
    Ok(bytes)
}

fn invalid(name: &str, text: &str, cause: &serde_json::Error, expected: &str) -> Error {
    // A cut inside a number is reported as a syntax error.
    let is_cut_off = cause.is_eof() || (text.starts_with('{') && !text.trim_end().ends_with('}'));
    let found = if is_cut_off { "a file that is cut off".into() } else { format!("invalid contents ({cause})") };
    malformed(name, None, found, expected)
}

/// How deeply the arrays and objects of a JSON text nest.
fn depth(json: &[u8]) -> usize {
    let (mut depth, mut deepest) = (0usize, 0);
    let mut bytes = json.iter();
    while let Some(byte) = bytes.next() {
        match byte {
            b'[' | b'{' => {
                depth += 1;
                deepest = deepest.max(depth);
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'"' => {
                while bytes.find(|byte| matches!(byte, b'"' | b'\\')) == Some(&b'\\') {
                    bytes.next();
                }
            }
            _ => {}
        }
    }
    deepest
}
