//! Writing tables.

use std::path::Path;

use super::cells::is_formula;
use super::disk::write_whole;
use super::numbers::{parse_number, push_number};
use super::text::quoted;
use crate::{Complex64, Error, Result};

/// A table to write, built column by column. Numbers read back exactly.
///
/// Text that a spreadsheet would take for a formula gets a leading apostrophe, which [`Table`](super::Table) removes.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Csv {
    columns: Vec<(String, Values)>,
}

#[derive(Clone, Debug)]
enum Values {
    Real(Vec<Option<f64>>),
    Index(Vec<usize>),
    Text(Vec<String>),
}

impl Values {
    fn rows(&self) -> usize {
        match self {
            Self::Real(values) => values.len(),
            Self::Index(values) => values.len(),
            Self::Text(values) => values.len(),
        }
    }
}

impl Csv {
    /// A table without columns.
    pub fn new() -> Self {
        Self::default()
    }

    fn with(mut self, name: &str, values: Values) -> Self {
        self.columns.push((name.into(), values));
        self
    }

    /// Adds a column of numbers.
    pub fn real(self, name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        self.optional_real(name, values.into_iter().map(Some))
    }

    /// Adds a column of numbers with empty cells for `None`. A row that would be wholly empty gets `NaN` instead.
    pub fn optional_real(self, name: &str, values: impl IntoIterator<Item = Option<f64>>) -> Self {
        self.with(name, Values::Real(values.into_iter().collect()))
    }

    /// Adds the columns `stem_re` and `stem_im`.
    pub fn complex(self, stem: &str, values: impl IntoIterator<Item = Complex64>) -> Self {
        self.optional_complex(stem, values.into_iter().map(Some))
    }

    /// Adds the columns `stem_re` and `stem_im`, with empty cells for `None`.
    pub fn optional_complex(self, stem: &str, values: impl IntoIterator<Item = Option<Complex64>>) -> Self {
        let (re, im) = values.into_iter().map(|value| value.map(|value| (value.re, value.im)).unzip()).unzip();
        let name = |part: &str| if stem.is_empty() { part.into() } else { format!("{stem}_{part}") };
        self.with(&name("re"), Values::Real(re)).with(&name("im"), Values::Real(im))
    }

    /// Adds a column of whole numbers.
    pub fn index(self, name: &str, values: impl IntoIterator<Item = usize>) -> Self {
        self.with(name, Values::Index(values.into_iter().collect()))
    }

    /// Adds a column of text.
    pub fn text(self, name: &str, values: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.with(name, Values::Text(values.into_iter().map(|value| value.as_ref().to_owned()).collect()))
    }

    /// The file's contents.
    ///
    /// # Errors
    /// If there is no column, the columns differ in length, or a number is not finite.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        let Some(rows) = self.columns.first().map(|(_, values)| values.rows()) else {
            return Err(Error::invalid("a table", "no columns", "at least one"));
        };
        let mut out = Vec::new();
        for (name, values) in &self.columns {
            Error::require_count(&format!("the column {}", quoted(name)), "rows", values.rows(), rows)?;
            push_text(&mut out, name, false);
            out.push(b',');
        }
        end_row(&mut out);
        for row in 0..rows {
            self.push_row(&mut out, row)?;
        }
        Ok(out)
    }

    fn push_row(&self, out: &mut Vec<u8>, row: usize) -> Result<()> {
        let start = out.len();
        for (name, values) in &self.columns {
            match values {
                Values::Real(values) => match values[row] {
                    Some(value) if value.is_finite() => push_number(out, value),
                    Some(value) => {
                        let what = format!("row {} of the column {}", row + 1, quoted(name));
                        return Err(Error::invalid(what, value, "a finite number"));
                    }
                    None => {}
                },
                Values::Index(values) => out.extend(values[row].to_string().bytes()),
                Values::Text(values) => {
                    // Below a number, bare text at the start of a line could pass for a footer.
                    let follows_number = row > 0 && out.len() == start && parse_number(&values[row - 1]).is_some();
                    push_text(out, &values[row], follows_number && !values[row].is_empty());
                }
            }
            out.push(b',');
        }
        // Readers skip empty rows, which would shift all later ones.
        if out.len() - start == self.columns.len()
            && let Some(column) = self.columns.iter().position(|(_, values)| matches!(values, Values::Real(_)))
        {
            out.splice(start + column..start + column, *b"NaN");
        }
        end_row(out);
        Ok(())
    }

    /// Writes the file, whole or not at all.
    ///
    /// # Errors
    /// As [`Csv::to_bytes`], or if the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path, &self.to_bytes()?)
    }
}

fn end_row(out: &mut Vec<u8>) {
    out.pop();
    out.push(b'\n');
}

fn push_text(out: &mut Vec<u8>, text: &str, always_quoted: bool) {
    let needs_quotes = always_quoted
        || text.contains([',', ';', '"', '\t', '\n', '\r'])
        || text.starts_with(['#', '!', '%', '/'])
        || text.trim() != text;
    let quote = if needs_quotes { "\"" } else { "" };
    let guard = if is_formula(text) { "'" } else { "" };
    out.extend([quote, guard, &text.replace('"', "\"\""), quote].into_iter().flat_map(str::bytes));
}
