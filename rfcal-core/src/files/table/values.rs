//! A table's columns as numbers, in the units that were asked for.

use super::columns::{Conversion, Quantity, Source};
use super::header::unguarded;
use super::{Table, list};
use crate::files::numbers::parse_number;
use crate::files::text::{malformed, nearest, quoted};
use crate::{Complex64, Error, Frequency, Grid, Result, Trace, Waves};

/// What SCPI instruments write in place of a reading.
const OVERLOAD: f64 = 9.9e37;
const NO_READING: f64 = 9.91e37;

/// Makes a complex number of the values in two columns.
type Join = fn(f64, f64) -> Complex64;

impl Table {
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

    pub(super) fn complex_at(&self, stem: &str, rows: &[usize]) -> Result<Vec<Complex64>> {
        let values = self.complex(stem)?;
        Ok(rows.iter().map(|&row| values[row]).collect())
    }

    pub(super) fn each_row<T>(&self, read: impl Fn(usize) -> Result<T>) -> Result<Vec<T>> {
        (0..self.rows()).map(read).collect()
    }

    pub(super) fn stored(&self, cell: usize) -> &str {
        &self.cells[self.bounds[cell] as usize..self.bounds[cell + 1] as usize]
    }

    pub(super) fn cell(&self, row: usize, column: usize) -> &str {
        let cell = self.rows[row].first + column;
        let end = self.rows.get(row + 1).map_or(self.bounds.len() - 1, |next| next.first);
        if cell < end { self.stored(cell) } else { "" }
    }

    pub(super) fn number(&self, row: usize, (column, conversion): Source) -> Result<Option<f64>> {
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

    pub(super) fn required(&self, row: usize, source: Source) -> Result<f64> {
        self.number(row, source)?.ok_or_else(|| self.cell_error(row, source.0, "a finite number"))
    }

    pub(super) fn find(&self, quantity: &Quantity) -> Result<Option<Source>> {
        quantity.find(&self.headings).map_err(|(found, expected)| self.header_error(found, expected))
    }

    pub(super) fn source(&self, name: &str) -> Result<Source> {
        let mut literal = (0..self.headings.len()).filter(|&column| self.headings[column].name == name);
        if let (Some(column), None) = (literal.next(), literal.next()) {
            return Ok((column, Conversion::Scale(0)));
        }
        self.find(&Quantity::real(name))?.ok_or_else(|| self.missing(name, ""))
    }

    pub(super) fn pair(&self, stem: &str) -> Result<([Source; 2], Join)> {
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
    pub(super) fn require_magnitudes(&self, source: Source) -> Result<()> {
        let values = self.each_row(|row| Ok(self.number(row, source)?.unwrap_or_default()))?;
        let largest = values.iter().copied().fold(0.0, f64::max);
        values.iter().position(|&value| value < -1e-6 * largest).map_or(Ok(()), |row| {
            Err(self.cell_error(row, source.0, "a magnitude that is not negative, or dB in the header"))
        })
    }

    pub(super) fn missing(&self, name: &str, other_form: &str) -> Error {
        let names = self.column_names();
        let hint = nearest(name, &names).map(|near| format!(" (the nearest is {})", quoted(near))).unwrap_or_default();
        self.header_error(
            format!("the columns {}", list(&names)),
            format!("a column {}{other_form}{hint}", quoted(name)),
        )
    }

    pub(super) fn header_error(&self, found: impl ToString, expected: impl ToString) -> Error {
        malformed(&self.name, self.header_line, found, expected)
    }

    pub(super) fn cell_error(&self, row: usize, column: usize, expected: &str) -> Error {
        let cell = self.cell(row, column);
        let found = if cell.is_empty() { "an empty cell".into() } else { quoted(cell) };
        self.error(row, format!("{found} in the column {}", quoted(&self.headings[column].name)), expected)
    }
}
