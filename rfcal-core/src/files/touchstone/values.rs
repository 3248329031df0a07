//! The numbers on one line.

use super::decimal::plain_decimal;
use crate::files::numbers::parse_number;

/// Splits lines into numbers, and remembers which decimal mark the file uses.
#[derive(Default)]
pub(super) struct Splitter {
    points: bool,
    commas: bool,
}

impl Splitter {
    /// The fast path, which finds a line's end as it goes. If `text` starts with a line of nothing but numbers with
    /// decimal points, it appends them and returns the line's length.
    pub(super) fn plain_line(&self, text: &[u8], out: &mut Vec<f64>) -> Option<usize> {
        let (start, mut at) = (out.len(), 0);
        while let Some(window) = text[at..].first_chunk().filter(|_| self.points && !self.commas) {
            if matches!(window[0], b' ' | b'\t') {
                at += 1;
                continue;
            }
            if matches!(window[0], b'\n' | b'\r') && out.len() > start {
                return Some(at);
            }
            let Some((value, used)) = plain_decimal(window).or_else(|| fast_float2::parse_partial(window).ok()) else {
                break;
            };
            out.push(value);
            match window.get(used) {
                Some(b' ' | b'\t') => at += used + 1,
                Some(b'\n' | b'\r') => return Some(at + used),
                _ => break,
            }
        }
        out.truncate(start);
        None
    }

    /// Appends the numbers of a line that has no comment. The error is the first word that is none.
    pub(super) fn split<'a>(&mut self, line: &'a str, out: &mut Vec<f64>) -> Result<(), &'a str> {
        self.points = self.points || line.contains('.');
        if self.points && self.commas {
            return Err(line.split_whitespace().find(|word| word.contains('.')).unwrap_or(line));
        }
        let start = out.len();
        let mut rest = line.as_bytes().trim_ascii_start();
        while !rest.is_empty() {
            match fast_float2::parse_partial(rest) {
                Ok((value, used)) if rest.get(used).is_none_or(u8::is_ascii_whitespace) => {
                    out.push(value);
                    rest = rest[used..].trim_ascii_start();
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
