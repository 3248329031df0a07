//! The numbers on one line.

use crate::files::numbers::parse_number;

/// Splits lines into numbers, and remembers which decimal mark the file uses.
#[derive(Clone, Copy, Default)]
pub(super) struct Splitter {
    points: bool,
    commas: bool,
}

impl Splitter {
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
