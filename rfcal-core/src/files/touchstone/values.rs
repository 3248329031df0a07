//! The numbers on one line.

use super::decimal::{WINDOW, plain_decimal};
use crate::files::numbers::parse_number;

/// Splits lines into numbers, and remembers which decimal mark the file uses.
#[derive(Default)]
pub(super) struct Splitter {
    points: bool,
    commas: bool,
    /// The line, with spaces after it for the fast path to look ahead into.
    padded: Vec<u8>,
}

impl Splitter {
    /// Appends the numbers of a line that has no comment. The error is the first word that is none.
    pub(super) fn split<'a>(&mut self, line: &'a str, out: &mut Vec<f64>) -> Result<(), &'a str> {
        self.points = self.points || line.contains('.');
        if self.points && self.commas {
            return Err(line.split_whitespace().find(|word| word.contains('.')).unwrap_or(line));
        }
        let start = out.len();
        self.padded.clear();
        self.padded.extend_from_slice(line.as_bytes().trim_ascii());
        self.padded.extend_from_slice(&[b' '; WINDOW - 1]);
        let mut rest = self.padded.as_slice();
        while let Some(window) = rest.first_chunk() {
            if window[0].is_ascii_whitespace() {
                rest = &rest[1..];
                continue;
            }
            match plain_decimal(window).or_else(|| fast_float2::parse_partial(rest).ok()) {
                Some((value, used)) if rest[used].is_ascii_whitespace() => {
                    out.push(value);
                    rest = &rest[used + 1..];
                }
                _ => {
                    out.truncate(start);
                    return self.split_odd(line, out);
                }
            }
        }
        Ok(())
    }

    /// Commas are decimal marks where something else separates the numbers and no number has a point.
    #[cold]
    fn split_odd<'a>(&mut self, line: &'a str, out: &mut Vec<f64>) -> Result<(), &'a str> {
        let words = line.split(|c: char| c.is_whitespace() || c == ';').filter(|word| !word.is_empty());
        let is_whole = |word: &str| !word.ends_with(',') && parse_number(word).is_some();
        self.commas |= !self.points && line.contains(',') && words.clone().count() > 1 && words.clone().all(is_whole);
        for word in words.flat_map(|word| word.split(|c| c == ',' && !self.commas)).filter(|word| !word.is_empty()) {
            out.push(parse_number(word).ok_or(word)?);
        }
        Ok(())
    }
}
