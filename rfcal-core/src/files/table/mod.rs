//! The reader that every table goes through.

mod columns;
mod footer;
mod header;
mod layout;
mod record;
mod response;
mod values;

use std::path::Path;

use columns::{Heading, Quantity};
use header::Header;

use super::cells::{DecimalMarks, Delimiter, comment, is_empty_row};
use super::disk::{name_of, read_bytes};
use super::numbers::parse_number;
use super::options::require_within;
use super::text::{decode, malformed, quoted};
use super::{Limits, ReadOptions};
use crate::{Error, Result};

/// A table with named columns and at least one row, separated by commas, semicolons, tabs or spaces.
///
/// Columns are asked for by canonical name. A real name ends in its unit (`_hz`, `_s`, `_v`, `_a`, `_rad`, `_deg`,
/// `_dbm`, `_db`, `_pct`) or has none, and values are converted from the unit that the header states: `frequency_hz`
/// also reads `Freq (GHz)`. A unit is never guessed. Rows count from 0.
#[derive(Clone, Debug)]
pub struct Table {
    name: String,
    header_line: usize,
    headings: Vec<Heading>,
    /// Every cell, one after another.
    cells: String,
    /// Where each cell starts in `cells`, and where the last ends.
    bounds: Vec<u32>,
    rows: Vec<Row>,
    marks: DecimalMarks,
}

#[derive(Clone, Copy, Debug)]
struct Row {
    line: usize,
    /// The index of its first cell in `bounds`.
    first: usize,
}

impl Table {
    /// Reads a table. `wanted` are the names that the caller may ask for; they serve to find the header.
    ///
    /// # Errors
    /// If the file cannot be read, or as [`Table::parse`].
    pub fn read(path: impl AsRef<Path>, wanted: &[&str]) -> Result<Self> {
        Self::read_with(path, wanted, &ReadOptions::default())
    }

    /// Reads a table with other limits.
    ///
    /// # Errors
    /// As [`Table::read`].
    pub fn read_with(path: impl AsRef<Path>, wanted: &[&str], options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&name_of(path), &read_bytes(path, &options.limits)?, wanted, options)
    }

    /// Reads a file's contents. `name` is for messages.
    ///
    /// # Errors
    /// If there is no header or no row, a row does not fit the header, or a limit is passed.
    pub fn parse(name: &str, bytes: &[u8], wanted: &[&str], options: &ReadOptions) -> Result<Self> {
        let limits = &options.limits;
        limits.require_size(name, bytes.len() as u64)?;
        let text = decode(bytes);
        let Some(header) = header::find(&text, wanted, limits.columns) else {
            return Err(malformed(name, None, "no header", format!("a row that names the columns {}", list(wanted))));
        };
        Self::below(name, &text, header, limits)
    }

    /// The rows of `text` that follow `header`.
    fn below(name: &str, text: &str, header: Header, limits: &Limits) -> Result<Self> {
        require_within(name, "bytes of text", text.len(), u32::MAX as usize)?;
        require_within(name, "columns or more", header.headings.len(), limits.columns)?;
        let mut table = Self {
            name: name.into(),
            header_line: header.line,
            headings: header.headings.clone(),
            cells: String::with_capacity(text.len()),
            bounds: vec![0],
            rows: Vec::new(),
            marks: DecimalMarks::default(),
        };
        let delimiter = header.delimiter;
        table.read_rows(header, text.ends_with(['\n', '\r']), limits)?;
        if table.rows.is_empty() {
            return Err(table.header_error("a header and no rows", "at least one row below it"));
        }
        let mut last_rows = (2..table.rows()).rev().take(footer::LINES);
        if let Some(row) = last_rows.find(|&row| footer::is_summary(table.cell(row, 0))) {
            return Err(table.cell_error(row, 0, "a row of data; remove a summary, or start its line with #"));
        }
        if table.cells.contains(',') {
            table.marks = DecimalMarks::of((0..table.bounds.len() - 1).map(|cell| table.stored(cell)), delimiter);
        }
        Ok(table)
    }

    fn read_rows(&mut self, header: Header, last_line_ends: bool, limits: &Limits) -> Result<()> {
        let Header { delimiter, commented, mut body, .. } = header;
        let width = self.headings.len();
        while let Some((line, text)) = body.next() {
            if is_empty_row(text) || comment(text).is_some() {
                continue;
            }
            if !text.starts_with(|c: char| c.is_ascii_digit() || c == '"')
                && !self.rows.is_empty()
                && footer::starts_at(text, &body, delimiter, width)
                && (0..self.rows()).all(|above| parse_number(self.cell(above, 0)).is_some())
            {
                break;
            }
            require_within(&self.name, "rows or more", self.rows.len() + 1, limits.samples)?;
            let Some(row) = delimiter.whole_row(text, &mut body) else {
                return Err(malformed(&self.name, line, "a quote that never closes", "a closing quote"));
            };
            let first = self.bounds.len() - 1;
            let mut cells = delimiter.split(&row);
            for cell in cells.by_ref().take(width) {
                self.cells.push_str(&cell);
                self.bounds.push(self.cells.len() as u32);
            }
            let surplus = cells.enumerate().filter(|(_, cell)| !cell.is_empty()).last().map_or(0, |(k, _)| k + 1);
            let count = self.bounds.len() - 1 - first + surplus;
            // A row may leave off its last cells, unless they could as well be others or the file is cut off.
            let may_be_short = || delimiter != Delimiter::Blanks && !commented && (last_line_ends || !body.at_end());
            if count > width || (count < width && !may_be_short()) {
                let expected = format!("{width}, as in the header on line {}", self.header_line);
                return Err(malformed(&self.name, line, format!("{count} cells"), expected));
            }
            self.rows.push(Row { line, first });
        }
        Ok(())
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of rows, at least 1.
    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The line of the file, from 1, that holds a row.
    ///
    /// # Panics
    /// If `row` is not below [`Table::rows`], as indexing a slice does.
    pub fn line(&self, row: usize) -> usize {
        self.rows[row].line
    }

    /// The names of the columns as the file has them, with any unit from a units row in brackets.
    pub fn column_names(&self) -> Vec<&str> {
        self.headings.iter().map(|heading| heading.name.as_str()).collect()
    }

    /// Whether a column stands for this real name or complex stem. Reading it can still fail, as for lack of a unit.
    pub fn has(&self, name: &str) -> bool {
        let mut quantities = Quantity::parts(name).into_iter().chain([Quantity::real(name)]);
        quantities.any(|quantity| self.headings.iter().any(|heading| quantity.is_named_by(heading)))
    }

    /// The names of the columns that stand for none of these complex stems and real names.
    pub fn other_columns(&self, stems: &[&str], names: &[&str]) -> Vec<&str> {
        let parts = stems.iter().flat_map(|stem| Quantity::parts(stem));
        let known: Vec<Quantity> = parts.chain(names.iter().map(|name| Quantity::real(name))).collect();
        let others = self.headings.iter().filter(|heading| !known.iter().any(|known| known.is_named_by(heading)));
        others.map(|heading| heading.name.as_str()).filter(|name| !name.is_empty()).collect()
    }

    /// An [`Error::Malformed`] that names the file and the line of a row.
    pub fn error(&self, row: usize, found: impl ToString, expected: impl ToString) -> Error {
        malformed(&self.name, self.rows.get(row).map(|row| row.line), found, expected)
    }
}

fn list(names: &[&str]) -> String {
    let shown: Vec<String> = names.iter().filter(|name| !name.is_empty()).take(20).map(|name| quoted(name)).collect();
    shown.join(", ") + if names.len() > 20 { ", …" } else { "" }
}
