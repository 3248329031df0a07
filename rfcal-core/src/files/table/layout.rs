//! Where the times and the channels stand in a record's table, or in an oscilloscope's export.

use super::columns::{Conversion, Heading, Quantity, Source, names_unit};
use super::header::{self, Header};
use crate::Result;
use crate::files::cells::{Delimiter, comment, is_empty_row};
use crate::files::numbers::parse_number;
use crate::files::text::{Lines, malformed, quoted};

/// Tektronix gives each channel three columns of settings, then times, volts and a gap.
const TEKTRONIX_BLOCK: usize = 6;

/// What tells a sample's time.
#[derive(Clone, Copy)]
pub(super) enum Clock {
    Times(Source),
    /// The first column counts the samples. The file may state the start and the step.
    Index(Option<(f64, f64)>),
    Absent,
}

pub(super) struct Layout<'a> {
    pub(super) header: Header<'a>,
    /// Each data column, with its times.
    pub(super) channels: Vec<(usize, Clock)>,
}

impl<'a> Layout<'a> {
    /// No more than `columns + 1` columns are read.
    pub(super) fn find(name: &str, text: &'a str, columns: usize) -> Result<Self> {
        if let Some(layout) = Self::named_times(text, columns) {
            return Ok(layout);
        }
        let (mut body, mut above) = (Lines::new(text), [None; 2]);
        loop {
            let from_here = body.clone();
            let (line, row) = body.next().ok_or_else(|| malformed(name, None, "no samples", "rows of numbers"))?;
            if let Some((delimiter, first)) = first_samples(row, columns) {
                let headings = (1..=first.len()).map(|column| Heading::new(&format!("column {column}"), "")).collect();
                let header = Header { line, delimiter, headings, commented: false, body: from_here };
                return if is_tektronix(&first) {
                    Ok(Self::tektronix(header))
                } else {
                    Self::below(name, header, above)
                };
            }
            if !is_empty_row(row) {
                above = [above[1], Some((line, row))];
            }
        }
    }

    /// An ordinary table, whose header names the time with its unit.
    fn named_times(text: &'a str, columns: usize) -> Option<Self> {
        let header = header::find(text, &["time_s", "value"], columns)?;
        let time = Quantity::real("time_s").find(&header.headings).ok()??;
        let (_, row) = header.body.clone().find(|(_, row)| !is_empty_row(row) && comment(row).is_none())?;
        let first = cells(row, header.delimiter, columns);
        parse_number(first.get(time.0)?)?;
        let is_data = |&column: &usize| column != time.0 && !header.headings[column].is_index();
        let channels = (0..header.headings.len()).filter(is_data).map(|column| (column, Clock::Times(time))).collect();
        // A column of remarks may be empty in the first row.
        let has_value = header.headings.iter().take(first.len()).any(|name| Quantity::real("value").is_named_by(name));
        (first.len() == header.headings.len() || has_value).then_some(Self { header, channels })
    }

    fn tektronix(header: Header<'a>) -> Self {
        let volts = (4..header.headings.len()).step_by(TEKTRONIX_BLOCK);
        Self { channels: volts.map(|column| (column, Clock::Times((column - 1, Conversion::NONE)))).collect(), header }
    }

    /// Takes names and units from the two lines `above` the samples, where they hold any.
    fn below(name: &str, mut header: Header<'a>, above: [Option<(usize, &str)>; 2]) -> Result<Self> {
        let width = header.headings.len();
        let [upper, lower] = above.map(|row| {
            let row = row.map_or("", |(_, row)| comment(row).unwrap_or(row));
            let delimiter = if row.contains('|') { Delimiter::Byte(b'|') } else { header.delimiter };
            header::names(cells(row, delimiter, width + 2), delimiter)
        });
        let is_unit = |cell: &String| names_unit(cell) || cell.starts_with(['(', '[']) || cell == "Sequence";
        let has_units = upper.len() == lower.len() && lower.first().is_some_and(is_unit);
        let stated = |key: &str| parse_number(lower.get(upper.iter().position(|name| name == key)?)?);
        let time_base = stated("Start").zip(stated("Increment"));
        let heading =
            |k: usize| if has_units { Heading::new(&upper[k], &lower[k]) } else { Heading::new(&lower[k], "") };
        let mut named: Vec<Heading> = (0..lower.len()).map(heading).collect();
        if time_base.is_some() {
            named.truncate(named.len().saturating_sub(2));
        }

        let line = above[1].map(|(line, _)| line);
        let is_names_row = named.len() >= width && above[1].is_some_and(|(_, row)| comment(row).is_none());
        let is_export = named.get(1).is_some_and(Heading::is_scope_channel);
        let seconds = Clock::Times((0, Conversion::NONE));
        let clock = match named.first() {
            _ if width == 1 => Clock::Absent,
            None => seconds,
            Some(first) if time_base.is_some() || (is_names_row && first.is_index()) => Clock::Index(time_base),
            Some(first) => match first.conversion_to("s") {
                Some(conversion) => Clock::Times((0, conversion)),
                None if is_names_row && (first.is_scope_channel() || first.conversion_to("v").is_some()) => {
                    Clock::Absent
                }
                None if is_export && first.is_bare_axis() => seconds,
                None if is_names_row || first.names_a_quantity() => {
                    let expected = "times with their unit, as in time_s; a unit is never guessed";
                    return Err(malformed(name, line, format!("the column {}", quoted(&first.name)), expected));
                }
                None => seconds,
            },
        };
        if named.len() == width || (is_names_row && width > 1 && header.delimiter != Delimiter::Blanks) {
            header.headings = named;
            header.line = line.unwrap_or(header.line);
        }
        let data = usize::from(!matches!(clock, Clock::Absent))..header.headings.len();
        Ok(Self { header, channels: data.map(|column| (column, clock)).collect() })
    }
}

/// The count of samples that the first `lines` lines promise, and the line that does.
pub(super) fn promised_samples(text: &str, lines: usize, delimiter: Delimiter) -> Option<(usize, f64)> {
    const KEYS: [&str; 5] = ["record length", "segmentsize", "points", "number of data points", "memory length"];
    Lines::new(text).take(lines).find_map(|(line, row)| {
        let mut cells = delimiter.split(row);
        cells.find(|cell| KEYS.iter().any(|key| cell.trim_end_matches(':').eq_ignore_ascii_case(key)))?;
        // Siglent writes "Analog:1400".
        Some((line, parse_number(cells.next()?.rsplit(':').next()?.trim())?))
    })
}

/// The cells of a row, without the empty ones at its end.
fn cells(row: &str, delimiter: Delimiter, columns: usize) -> Vec<String> {
    let mut cells: Vec<String> = delimiter.split(row).take(columns.saturating_add(1)).map(Into::into).collect();
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

fn is_tektronix(cells: &[String]) -> bool {
    cells.len() >= 5 && cells[0] == "Record Length" && parse_number(&cells[3]).is_some()
}

/// The delimiter and cells of a row of samples. One number is enough, so that a damaged row does not pass for a title.
fn first_samples(row: &str, columns: usize) -> Option<(Delimiter, Vec<String>)> {
    let numbers = |cells: &[String]| cells.iter().filter(|cell| parse_number(cell).is_some()).count();
    Delimiter::ALL
        .into_iter()
        .map(|delimiter| (delimiter, cells(row, delimiter, columns)))
        .filter(|(_, cells)| {
            let is_settings = || cells[0].contains(char::is_alphabetic) && numbers(&cells[..1]) == 0;
            is_tektronix(cells) || (!cells.is_empty() && !is_settings() && numbers(cells) > 0 && comment(row).is_none())
        })
        .min_by_key(|(_, cells)| (numbers(cells) < cells.len(), cells.len() == 1))
        .filter(|(_, cells)| is_tektronix(cells) || cells[0].is_empty() || numbers(&cells[..1]) == 1)
}
