//! Lines of delimited text, split into cells.

use std::borrow::Cow;

use super::numbers::{may_be_grouped, parse_number};
use super::text::Lines;

/// What separates the cells of a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Delimiter {
    Byte(u8),
    /// Any run of spaces and tabs.
    Blanks,
}

impl Delimiter {
    /// Those that are least likely to stand inside a cell come first.
    pub(crate) const ALL: [Self; 4] = [Self::Byte(b'\t'), Self::Byte(b';'), Self::Byte(b','), Self::Blanks];

    fn find(self, text: &str) -> Option<usize> {
        match self {
            Self::Byte(byte) => memchr::memchr(byte, text.as_bytes()),
            Self::Blanks => memchr::memchr2(b' ', b'\t', text.as_bytes()),
        }
    }

    /// The cells of a row, without padding and quotes.
    pub(crate) fn split(self, row: &str) -> Cells<'_> {
        let row = if self == Self::Blanks { row.trim() } else { row };
        Cells { rest: Some(row), delimiter: self, open_quote: false }
    }

    /// The row that starts with `line`: it takes more of `lines` while a quoted cell is open.
    /// `None` if that cell never closes.
    pub(crate) fn whole_row<'a>(self, line: &'a str, lines: &mut Lines<'a>) -> Option<Cow<'a, str>> {
        let mut cells = self.split(line);
        if line.contains('"') {
            cells.by_ref().for_each(drop);
        }
        if !cells.open_quote {
            return Some(line.into());
        }
        let mut row = line.to_owned();
        lines.find(|(_, line)| {
            row.extend(["\n", line]);
            line.matches('"').count() % 2 == 1
        })?;
        Some(row.into())
    }
}

/// The cells of one row.
pub(crate) struct Cells<'a> {
    rest: Option<&'a str>,
    delimiter: Delimiter,
    open_quote: bool,
}

impl<'a> Iterator for Cells<'a> {
    type Item = Cow<'a, str>;

    fn next(&mut self) -> Option<Self::Item> {
        let tabs_pad = self.delimiter != Delimiter::Byte(b'\t');
        let rest = self.rest?.trim_start_matches(|c| c == ' ' || (c == '\t' && tabs_pad));
        let closing = rest.strip_prefix('"').and_then(|inside| {
            let closing = closing_quote(inside);
            self.open_quote |= closing.is_none();
            closing.map(|position| position + 1)
        });
        let from = closing.unwrap_or(0);
        let end = self.delimiter.find(&rest[from..]).map(|position| from + position);
        self.rest = end.map(|end| &rest[end + 1..]);
        let cell = rest[..end.unwrap_or(rest.len())].trim();
        Some(match closing.filter(|closing| closing + 1 == cell.len()).map(|closing| &cell[1..closing]) {
            Some(inside) if inside.contains('"') => inside.replace("\"\"", "\"").into(),
            Some(inside) => inside.into(),
            None => cell.into(),
        })
    }
}

/// The first quote that is not doubled.
fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// What follows the comment marker, if the line is a comment.
pub(crate) fn comment(line: &str) -> Option<&str> {
    const SPREADSHEET_ERRORS: [&str; 8] = ["N/A", "NV", "DIV/0!", "VALUE!", "NUM!", "REF!", "NAME?", "NULL!"];
    let line = line.trim_start_matches(' ');
    let rest = line.strip_prefix(['#', '!', '%']).or_else(|| line.strip_prefix("//"))?;
    // Such a row is data with a bad cell, and must not vanish.
    (!SPREADSHEET_ERRORS.iter().any(|error| rest.starts_with(error))).then(|| rest.trim_start_matches('#'))
}

/// Whether a line holds nothing but delimiters and empty quotes.
pub(crate) fn is_empty_row(line: &str) -> bool {
    line.split(|c: char| c.is_whitespace() || matches!(c, ',' | ';')).all(|cell| matches!(cell, "" | "\"\""))
}

/// Whether a spreadsheet would take the text for a formula, apart from any leading apostrophes.
pub(crate) fn is_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Which decimal marks a file's numbers show beyond doubt. They decide what `1,234` and `1.234` mean.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DecimalMarks {
    point: bool,
    comma: bool,
}

impl DecimalMarks {
    pub(crate) fn of<'a>(cells: impl Iterator<Item = &'a str>, delimiter: Delimiter) -> Self {
        let mut marks = Self::default();
        for cell in cells {
            let shows = |mark| cell.contains(mark) && !may_be_grouped(cell, mark) && parse_number(cell).is_some();
            marks.point = marks.point || shows('.');
            marks.comma = marks.comma || shows(',');
        }
        // Semicolons are what spreadsheets write where the comma is the decimal mark.
        marks.comma |= !marks.point && delimiter == Delimiter::Byte(b';');
        marks
    }

    /// Whether the cell's mark may separate either decimals or thousands.
    pub(crate) fn is_ambiguous(self, cell: &str) -> bool {
        cell.len() <= 10
            && (((self.point || !self.comma) && may_be_grouped(cell, ',')) || (self.comma && may_be_grouped(cell, '.')))
    }
}
