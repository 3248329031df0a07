//! MDIF files of numeric blocks, in the plain form and in AWR's compact form.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::disk::{name_of, read_bytes};
use super::options::require_within;
use super::text::{Lines, decode, malformed, quoted};
use super::{Limits, ReadOptions};
use crate::{Complex64, Error, Result};

/// The blocks of an MDIF file. Each record of the compact form becomes a block of its own.
#[derive(Clone, Debug)]
pub struct Mdif {
    name: String,
    blocks: Vec<MdifBlock>,
}

/// Rows of numbers, at one value of each swept variable. Names match in any case.
#[derive(Clone, Debug)]
pub struct MdifBlock {
    layout: Arc<Layout>,
    line: usize,
    variables: Variables,
    /// Row after row. NaN stands for a missing value.
    cells: Vec<Complex64>,
}

/// Shared, so that a long name or value is not copied for every block.
type Variables = BTreeMap<Arc<str>, Arc<str>>;
type Line<'a> = (usize, &'a str);

#[derive(Debug)]
struct Layout {
    name: String,
    /// Each column's name, and how many numbers it takes.
    columns: Vec<(String, usize)>,
    lines_per_row: usize,
}

const MISSING: Complex64 = Complex64::new(f64::NAN, 0.0);
const MOST_VARIABLES: usize = 64;

impl Mdif {
    /// Reads a file.
    ///
    /// # Errors
    /// If the file cannot be read, or as [`Mdif::parse`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::default())
    }

    /// Reads a file with other options.
    ///
    /// # Errors
    /// As [`Mdif::read`].
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        Self::parse(&name_of(path.as_ref()), &read_bytes(path.as_ref(), &options.limits)?, options)
    }

    /// Reads a file's contents. `name` is for messages.
    ///
    /// # Errors
    /// If there is no block, a row does not fit its columns, the file stops early, or it passes a limit.
    /// [`Limits::samples`] bounds the cells of all blocks together.
    pub fn parse(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        let limits = &options.limits;
        limits.require_size(name, bytes.len() as u64)?;
        let text = decode(bytes);
        let blocks = Parser { file: name, limits, lines: Lines::new(&text), line: 1, cells: 0 }.blocks()?;
        if blocks.is_empty() {
            return Err(malformed(name, None, "no data", "a block between BEGIN and END"));
        }
        Ok(Self { name: name.into(), blocks })
    }

    /// The blocks in the file's order. There is at least one.
    pub fn blocks(&self) -> &[MdifBlock] {
        &self.blocks
    }

    /// An [`Error::Malformed`] that names the file and the line where a block starts.
    pub fn error(&self, block: &MdifBlock, found: impl ToString, expected: impl ToString) -> Error {
        malformed(&self.name, block.line, found, expected)
    }
}

impl MdifBlock {
    /// The name after `BEGIN`.
    pub fn name(&self) -> &str {
        &self.layout.name
    }

    /// The name, in lower case, and the value of each variable.
    pub fn variables(&self) -> impl Iterator<Item = (&str, &str)> {
        self.variables.iter().map(|(name, value)| (&**name, &**value))
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.cells.len() / self.layout.columns.len()
    }

    /// Whether there is such a column.
    pub fn has(&self, column: &str) -> bool {
        self.position(column).is_some()
    }

    /// A value, unless it is absent or not finite. That of a real column has no imaginary part.
    pub fn value(&self, row: usize, column: &str) -> Option<Complex64> {
        let row = self.cells.chunks(self.layout.columns.len()).nth(row)?;
        Some(row[self.position(column)?]).filter(|value| value.is_finite())
    }

    fn position(&self, column: &str) -> Option<usize> {
        self.layout.columns.iter().position(|(name, _)| name.eq_ignore_ascii_case(column))
    }
}

struct Parser<'a> {
    file: &'a str,
    limits: &'a Limits,
    lines: Lines<'a>,
    /// The line last taken.
    line: usize,
    cells: usize,
}

/// The next line that holds more than a comment.
fn content<'a>(lines: &mut Lines<'a>) -> Option<Line<'a>> {
    let bare = |(number, line): Line<'a>| (number, line.split('!').next().unwrap_or_default().trim());
    lines.map(bare).find(|(_, line)| !line.is_empty() && !line.starts_with('#') && after(line, "REM").is_none())
}

/// What follows a keyword at the start of a line.
fn after<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    word.eq_ignore_ascii_case(keyword).then(|| rest.trim())
}

/// The parts of `name(type)`.
fn typed(word: &str) -> (&str, &str) {
    word.trim().strip_suffix(')').and_then(|word| word.rsplit_once('(')).unwrap_or((word.trim(), "1"))
}

fn variable_name(word: &str) -> Arc<str> {
    typed(word).0.trim().to_lowercase().into()
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Option<&'a str> {
        content(&mut self.lines.clone()).map(|(_, line)| line)
    }

    fn take(&mut self, expected: &str) -> Result<&'a str> {
        let (number, line) = content(&mut self.lines).ok_or_else(|| self.error("the end of the file", expected))?;
        self.line = number;
        Ok(line)
    }

    fn take_if(&mut self, keyword: &str) -> Result<Option<&'a str>> {
        self.peek().and_then(|line| after(line, keyword)).map(|rest| self.take(keyword).map(|_| rest)).transpose()
    }

    fn error(&self, found: impl ToString, expected: impl ToString) -> Error {
        malformed(self.file, self.line, found, expected)
    }

    fn blocks(mut self) -> Result<Vec<MdifBlock>> {
        let (mut blocks, mut variables, mut swept) = (Vec::new(), Variables::new(), Vec::new());
        while self.peek().is_some() {
            if let Some(rest) = self.take_if("VAR")? {
                let (name, value) = rest.split_once('=').ok_or_else(|| self.error(quoted(rest), "name = value"))?;
                variables.insert(variable_name(name), value.trim().trim_matches('"').into());
            } else if let Some(name) = self.take_if("VAR<>")? {
                swept.push(variable_name(name));
            } else if let Some(name) = self.take_if("BEGIN")? {
                blocks.push(self.plain(name, variables.clone())?);
            } else if let Some(name) = self.take_if("BEGIN<>")? {
                blocks.extend(self.compact(name, &variables, &std::mem::take(&mut swept))?);
            } else {
                let line = self.take("BEGIN")?;
                return Err(self.error(quoted(line), "VAR or BEGIN"));
            }
            require_within(self.file, "variables", variables.len() + swept.len(), MOST_VARIABLES)?;
        }
        Ok(blocks)
    }

    fn layout(&mut self, name: &str) -> Result<Arc<Layout>> {
        const EXPECTED: &str = "a line of column names after %";
        let mut layout = Layout { name: name.into(), columns: Vec::new(), lines_per_row: 0 };
        while self.peek().is_some_and(|line| line.starts_with('%')) {
            layout.lines_per_row += 1;
            for word in self.take(EXPECTED)?[1..].split_whitespace() {
                let (name, kind) = typed(word);
                let width = match kind.to_lowercase().as_str() {
                    "0" | "1" | "int" | "integer" | "real" => 1,
                    "3" | "complex" => 2,
                    _ => return Err(self.error(quoted(word), "a column of type 0, 1 or 3")),
                };
                if layout.columns.iter().any(|(other, _)| other.eq_ignore_ascii_case(name)) {
                    return Err(self.error(format!("the column {} twice", quoted(name)), "each column once"));
                }
                layout.columns.push((name.into(), width));
                require_within(self.file, "columns", layout.columns.len(), self.limits.columns)?;
            }
        }
        if layout.columns.is_empty() { Err(self.error("a block without columns", EXPECTED)) } else { Ok(layout.into()) }
    }

    fn words(&mut self, layout: &Layout, expected: &str) -> Result<Vec<&'a str>> {
        let mut words = Vec::new();
        for _ in 0..layout.lines_per_row {
            words.extend(self.take(expected)?.split_whitespace());
        }
        Ok(words)
    }

    fn row(&mut self, layout: &Layout, present: &[bool], words: &[&str]) -> Result<Vec<Complex64>> {
        self.cells += present.len();
        require_within(self.file, "cells", self.cells, self.limits.samples)?;
        let number = |word: &&str| fast_float2::parse(word).map_err(|_| self.error(quoted(word), "a number"));
        let numbers = words.iter().map(number).collect::<Result<Vec<f64>>>()?;
        let widths = layout.columns.iter().zip(present).map(|((_, width), &present)| if present { *width } else { 0 });
        let needed: usize = widths.clone().sum();
        if numbers.len() != needed {
            return Err(self.error(format!("{} numbers", numbers.len()), needed));
        }
        let mut start = 0;
        let cell = |width| {
            start += width;
            match numbers[start - width..start] {
                [re] => Complex64::new(re, 0.0),
                [re, im] => Complex64::new(re, im),
                _ => MISSING,
            }
        };
        Ok(widths.map(cell).collect())
    }

    fn plain(&mut self, name: &str, variables: Variables) -> Result<MdifBlock> {
        let (line, layout, mut cells) = (self.line, self.layout(name)?, Vec::new());
        // The rows of harmonics may stop after the waves, and leave out the DC values.
        let waves = layout.columns.iter().rposition(|(_, width)| *width == 2).map_or(0, |last| last + 1);
        let short: usize = layout.columns[..waves].iter().map(|(_, width)| width).sum();
        while self.take_if("END")?.is_none() {
            let words = self.words(&layout, "a row or END")?;
            let is_whole = cells.is_empty() || words.len() != short;
            let present: Vec<bool> = (0..layout.columns.len()).map(|column| is_whole || column < waves).collect();
            cells.extend(self.row(&layout, &present, &words)?);
        }
        Ok(MdifBlock { layout, line, variables, cells })
    }

    fn compact(&mut self, name: &str, fixed: &Variables, swept: &[Arc<str>]) -> Result<Vec<MdifBlock>> {
        let (layout, mut masks, mut blocks) = (self.layout(name)?, Vec::new(), Vec::new());
        while self.take_if("END<>")?.is_none() {
            let words = self.words(&layout, "END<>")?;
            if words.len() != layout.columns.len() || !words.iter().all(|word| matches!(*word, "V" | "M" | "v" | "m")) {
                return Err(self.error(quoted(&words.join(" ")), "V or M for each column, or END<>"));
            }
            masks.push(words.iter().map(|word| word.eq_ignore_ascii_case("V")).collect::<Vec<_>>());
        }
        if masks.is_empty() {
            return Err(self.error("a template without rows", "a row of V and M for each row of a record"));
        }
        let is_keyword = |line| ["VAR", "VAR<>", "BEGIN", "BEGIN<>"].iter().any(|word| after(line, word).is_some());
        while let Some((line, _)) = content(&mut self.lines.clone()).filter(|(_, line)| !is_keyword(line)) {
            let (mut variables, mut cells) = (fixed.clone(), Vec::new());
            for name in swept {
                let expected = format!("one value of {}", quoted(name));
                let value = self.take(&expected)?;
                if value.contains(char::is_whitespace) && !value.starts_with('"') {
                    return Err(self.error(quoted(value), expected));
                }
                variables.insert(name.clone(), value.trim_matches('"').into());
            }
            for mask in &masks {
                let words = self.words(&layout, "the rest of the record")?;
                cells.extend(self.row(&layout, mask, &words)?);
            }
            blocks.push(MdifBlock { layout: layout.clone(), line, variables, cells });
        }
        Ok(blocks)
    }
}
