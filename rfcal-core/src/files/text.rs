//! Encodings, lines, and the wording of messages about them.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::Limits;
use super::disk::read_bytes;
use crate::{Error, Result};

/// Reads a text file in UTF-8, UTF-16 or Windows-1252. Every line ending becomes `\n`.
///
/// # Errors
/// If the file cannot be read or is too large.
pub fn read_text(path: impl AsRef<Path>, limits: &Limits) -> Result<String> {
    let text = match String::from_utf8(read_bytes(path.as_ref(), limits)?) {
        Ok(text) if !text.starts_with('\u{feff}') && unmarked_encoding(text.as_bytes()) == UTF_8 => text,
        Ok(text) => decode(text.as_bytes()).into_owned(),
        Err(other) => decode(other.as_bytes()).into_owned(),
    };
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
}

/// The text of a file, borrowed if it is UTF-8. Line endings stay, for [`Lines`] to handle.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_encoding(bytes), 0));
    let bytes = &bytes[mark..];
    if encoding != UTF_8 {
        return encoding.decode_without_bom_handling(bytes).0;
    }
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// Mostly Latin text in UTF-16 has a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let start = &bytes[..bytes.len().min(4096)];
    let zeros = |offset| start.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > 4 * even + start.len() / 8 => UTF_16LE,
        (even, odd) if even > 4 * odd + start.len() / 8 => UTF_16BE,
        _ => UTF_8,
    }
}

/// The lines of a text with their numbers, from 1. A line ends in LF, CR or CRLF.
#[derive(Clone)]
pub(crate) struct Lines<'a> {
    rest: &'a str,
    number: usize,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        // DOS programs end a file with Ctrl-Z.
        Self { rest: text.trim_end_matches('\x1a'), number: 0 }
    }

    pub(crate) fn at_end(&self) -> bool {
        self.rest.is_empty()
    }

    pub(crate) fn rest(&self) -> &'a str {
        self.rest
    }

    /// The next line, for a caller that has found its length.
    #[inline]
    pub(crate) fn take_line(&mut self, length: usize) -> (usize, &'a str) {
        let (line, rest) = self.rest.split_at(length);
        self.rest = rest.strip_prefix("\r\n").or(rest.get(1..)).unwrap_or_default();
        self.number += 1;
        (self.number, line)
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        if self.at_end() {
            return None;
        }
        let end = memchr::memchr2(b'\n', b'\r', self.rest.as_bytes()).unwrap_or(self.rest.len());
        Some(self.take_line(end))
    }
}

/// The candidate that `word` most likely misspells, if one is close. Case does not count.
pub fn nearest<'a, S: AsRef<str> + ?Sized + 'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a S>,
) -> Option<&'a str> {
    let folded = |text: &str| text.chars().take(100).flat_map(char::to_lowercase).collect::<String>();
    let word = folded(word);
    let likeness = |candidate: &str| strsim::normalized_damerau_levenshtein(&word, &folded(candidate));
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate.as_ref()), candidate.as_ref()));
    scored.filter(|(likeness, _)| *likeness >= 0.5).min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, candidate)| candidate)
}

/// A piece of a file for a message: in quotes, short, and free of control characters.
pub(crate) fn quoted(text: &str) -> String {
    let shown: String = text.chars().take(60).map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(60).is_some() { "…" } else { "" })
}

pub(crate) fn malformed(
    file: &str,
    line: impl Into<Option<usize>>,
    found: impl ToString,
    expected: impl ToString,
) -> Error {
    Error::Malformed { file: file.into(), line: line.into(), found: found.to_string(), expected: expected.to_string() }
}
