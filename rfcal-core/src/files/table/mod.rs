//! The reader that every table goes through.

mod columns;
mod footer;
mod header;
mod layout;
mod record;

use std::path::Path;

use columns::{Conversion, Heading, Quantity, Source};
use header::{Header, unguarded};

use super::cells::{DecimalMarks, Delimiter, comment, is_empty_row};
use super::disk::{name_of, read_bytes};
use super::numbers::parse_number;
use super::options::require_within;
use super::text::{decode, malformed, nearest, quoted};
use super::{Limits, ReadOptions};
use crate::{Complex64, Error, Frequency, Grid, Result, Trace, Waves};

/// What SCPI instruments write in place of a reading.
const OVERLOAD: f64 = 9.9e37;
const NO_READING: f64 = 9.91e37;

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

    /// A column of finite numbers, in the unit of `name`.
    ///
    /// # Errors
    /// If the column is absent, doubled or without its unit, or a cell holds no finite, unambiguous number.
    pub fn real(&self, name: &str) -> Result<Vec<f64>> {
        let source = self.source(name)?;
        self.each_row(|row| self.required(row, source))
    }

    /// As [`Table::real`], with `None` for a cell that is empty or NaN.
    ///
    /// # Errors
    /// As [`Table::real`].
    pub fn optional_real(&self, name: &str) -> Result<Vec<Option<f64>>> {
        let source = self.source(name)?;
        self.each_row(|row| self.number(row, source))
    }

    /// A complex column, from real and imaginary parts, or from a magnitude or decibels with an angle.
    /// The stem `""` takes the bare columns of a response, such as `magnitude` and `phase_rad`.
    ///
    /// # Errors
    /// As [`Table::real`].
    pub fn complex(&self, stem: &str) -> Result<Vec<Complex64>> {
        let ([first, second], join) = self.pair(stem)?;
        self.each_row(|row| Ok(join(self.required(row, first)?, self.required(row, second)?)))
    }

    /// As [`Table::complex`], with `None` where both cells are empty or NaN.
    ///
    /// # Errors
    /// As [`Table::real`].
    pub fn optional_complex(&self, stem: &str) -> Result<Vec<Option<Complex64>>> {
        let ([first, second], join) = self.pair(stem)?;
        self.each_row(|row| match (self.number(row, first)?, self.number(row, second)?) {
            (Some(first), Some(second)) => Ok(Some(join(first, second))),
            (None, None) => Ok(None),
            (one, _) => {
                Err(self.cell_error(row, if one.is_none() { first.0 } else { second.0 }, "both parts or neither"))
            }
        })
    }

    /// A column of whole numbers, none negative.
    ///
    /// # Errors
    /// If the column is absent or a cell holds anything else.
    pub fn index(&self, name: &str) -> Result<Vec<usize>> {
        let source = self.source(name)?;
        self.each_row(|row| {
            let value = self.required(row, source)?;
            let is_whole = value < 2f64.powi(53) && value as usize as f64 == value;
            if is_whole { Ok(value as usize) } else { Err(self.cell_error(row, source.0, "a whole number")) }
        })
    }

    /// A column of text.
    ///
    /// # Errors
    /// If the column is absent or doubled.
    pub fn text(&self, name: &str) -> Result<Vec<String>> {
        let (column, _) = self.source(name)?;
        self.each_row(|row| Ok(unguarded(self.cell(row, column)).into()))
    }

    /// The column `frequency_hz` in rising order, and the row of each point. Equal rows count once.
    ///
    /// # Errors
    /// As [`Table::real`], or if a frequency is negative or has different rows.
    pub fn grid(&self) -> Result<(Grid, Vec<usize>)> {
        let hz = self.real("frequency_hz")?;
        let at = |row: usize| Frequency::from_hz(hz[row]);
        let mut rows: Vec<usize> = (0..hz.len()).collect();
        rows.sort_by(|&a, &b| hz[a].total_cmp(&hz[b]));
        if hz[rows[0]] < 0.0 {
            return Err(self.error(rows[0], at(rows[0]), "a frequency that is not negative"));
        }
        rows.dedup_by(|a, b| {
            hz[*a] == hz[*b] && (0..self.headings.len()).all(|column| self.cell(*a, column) == self.cell(*b, column))
        });
        if let Some(pair) = rows.windows(2).find(|pair| hz[pair[0]] == hz[pair[1]]) {
            let found = format!("a repeat of the frequency {} from line {}", at(pair[0]), self.line(pair[0]));
            return Err(self.error(pair[1], found, "one row for each frequency"));
        }
        Ok((Grid::from_hz(rows.iter().map(|&row| hz[row]))?, rows))
    }

    /// A complex column against frequency, named after the file.
    ///
    /// # Errors
    /// As [`Table::grid`] and [`Table::complex`].
    pub fn trace(&self, stem: &str) -> Result<Trace> {
        let (grid, rows) = self.grid()?;
        Ok(Trace::new(&grid, self.complex_at(stem, &rows)?)?.named(&self.name))
    }

    /// The waves `a1`, `b1`, `a2` and `b2` against frequency, named after the file.
    ///
    /// # Errors
    /// As [`Table::grid`] and [`Table::complex`].
    pub fn waves(&self) -> Result<Waves> {
        let (grid, rows) = self.grid()?;
        let [a1, b1, a2, b2] = ["a1", "b1", "a2", "b2"].map(|stem| self.complex_at(stem, &rows));
        Ok(Waves::from_channels(&grid, [&a1?, &b1?, &a2?, &b2?])?.named(&self.name))
    }

    fn complex_at(&self, stem: &str, rows: &[usize]) -> Result<Vec<Complex64>> {
        let values = self.complex(stem)?;
        Ok(rows.iter().map(|&row| values[row]).collect())
    }

    fn each_row<T>(&self, read: impl Fn(usize) -> Result<T>) -> Result<Vec<T>> {
        (0..self.rows()).map(read).collect()
    }

    fn stored(&self, cell: usize) -> &str {
        &self.cells[self.bounds[cell] as usize..self.bounds[cell + 1] as usize]
    }

    fn cell(&self, row: usize, column: usize) -> &str {
        let cell = self.rows[row].first + column;
        let end = self.rows.get(row + 1).map_or(self.bounds.len() - 1, |next| next.first);
        if cell < end { self.stored(cell) } else { "" }
    }

    fn number(&self, row: usize, (column, conversion): Source) -> Result<Option<f64>> {
        let mut cell = self.cell(row, column).trim();
        if let Some(bare) = cell.strip_suffix('%').filter(|_| self.headings[column].is_percentage()) {
            cell = bare.trim_end();
        }
        if self.marks.is_ambiguous(cell) {
            let expected = "an unambiguous number: this mark may separate decimals or thousands";
            return Err(self.cell_error(row, column, expected));
        }
        match parse_number(cell).map(|value| (value, conversion.apply(value))) {
            None if cell.is_empty() => Ok(None),
            Some((value, _)) if value.is_nan() || value == NO_READING => Ok(None),
            Some((value, _)) if value.abs() == OVERLOAD => {
                Err(self.cell_error(row, column, "a reading; this is an instrument's code for an overload"))
            }
            Some((_, converted)) if converted.is_finite() => Ok(Some(converted)),
            Some(_) if matches!(conversion, Conversion::FromWatts(_)) => {
                Err(self.cell_error(row, column, "a finite power above zero"))
            }
            _ => Err(self.cell_error(row, column, "a finite number")),
        }
    }

    fn required(&self, row: usize, source: Source) -> Result<f64> {
        self.number(row, source)?.ok_or_else(|| self.cell_error(row, source.0, "a finite number"))
    }

    fn find(&self, quantity: &Quantity) -> Result<Option<Source>> {
        quantity.find(&self.headings).map_err(|(found, expected)| self.header_error(found, expected))
    }

    fn source(&self, name: &str) -> Result<Source> {
        let mut literal = (0..self.headings.len()).filter(|&column| self.headings[column].name == name);
        if let (Some(column), None) = (literal.next(), literal.next()) {
            return Ok((column, Conversion::Scale(0)));
        }
        self.find(&Quantity::real(name))?.ok_or_else(|| self.missing(name, ""))
    }

    fn pair(&self, stem: &str) -> Result<([Source; 2], Join)> {
        let [re, im, magnitude, angle] = Quantity::parts(stem).map(|part| self.find(&part));
        if let (Ok(Some(re)), Ok(Some(im))) = (&re, &im) {
            return Ok(([*re, *im], Complex64::new));
        }
        let (part, other_form) = match (re?, im?, magnitude?, angle?) {
            (_, _, Some(magnitude), Some(angle)) => {
                self.require_magnitudes(magnitude)?;
                return Ok(([magnitude, angle], Complex64::from_polar));
            }
            (Some(_), ..) => ("im", ""),
            (_, Some(_), ..) => ("re", ""),
            (_, _, Some(_), _) => ("phase_rad", ", or the angle in degrees"),
            (_, _, _, Some(_)) => ("magnitude", ", or the magnitude in dB"),
            _ => ("re", " and its imaginary part, or a magnitude and an angle"),
        };
        Err(self.missing(format!("{stem}_{part}").trim_start_matches('_'), other_form))
    }

    /// Negative magnitudes, beyond rounding, are most likely decibels that the header does not state.
    fn require_magnitudes(&self, source: Source) -> Result<()> {
        let values = self.each_row(|row| Ok(self.number(row, source)?.unwrap_or_default()))?;
        let largest = values.iter().copied().fold(0.0, f64::max);
        values.iter().position(|&value| value < -1e-6 * largest).map_or(Ok(()), |row| {
            Err(self.cell_error(row, source.0, "a magnitude that is not negative, or dB in the header"))
        })
    }

    fn missing(&self, name: &str, other_form: &str) -> Error {
        let names = self.column_names();
        let hint = nearest(name, &names).map(|near| format!(" (the nearest is {})", quoted(near))).unwrap_or_default();
        self.header_error(
            format!("the columns {}", list(&names)),
            format!("a column {}{other_form}{hint}", quoted(name)),
        )
    }

    fn header_error(&self, found: impl ToString, expected: impl ToString) -> Error {
        malformed(&self.name, self.header_line, found, expected)
    }

    fn cell_error(&self, row: usize, column: usize, expected: &str) -> Error {
        let cell = self.cell(row, column);
        let found = if cell.is_empty() { "an empty cell".into() } else { quoted(cell) };
        self.error(row, format!("{found} in the column {}", quoted(&self.headings[column].name)), expected)
    }
}

/// Makes a complex number of the values in two columns.
type Join = fn(f64, f64) -> Complex64;

fn list(names: &[&str]) -> String {
    let shown: Vec<String> = names.iter().filter(|name| !name.is_empty()).take(20).map(|name| quoted(name)).collect();
    shown.join(", ") + if names.len() > 20 { ", …" } else { "" }
}
