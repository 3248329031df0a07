//! Finding a table's header and delimiter below titles and comments.

use super::columns::{Heading, Quantity, names_unit};
use crate::files::cells::{Delimiter, comment, is_empty_row, is_formula};
use crate::files::numbers::parse_number;
use crate::files::text::Lines;

/// How many lines with words in them are tried as the header.
const CANDIDATES: usize = 1000;

/// How many rows of numbers may stand above the header.
const NUMBERS_ABOVE: usize = 100;

pub(super) struct Header<'a> {
    pub(super) line: usize,
    pub(super) delimiter: Delimiter,
    pub(super) headings: Vec<Heading>,
    pub(super) commented: bool,
    /// The lines below the names and units.
    pub(super) body: Lines<'a>,
}

/// The evidence that a line is the header, weightiest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    wanted_above_numbers: bool,
    wanted: usize,
    above_numbers: bool,
    as_wide_as_data: bool,
    free_of_numbers: bool,
    uncommented: bool,
    several_columns: bool,
}

/// The line and delimiter that best show the `wanted` names. No more than `columns + 1` names are read.
pub(super) fn find<'a>(text: &'a str, wanted: &[&str], columns: usize) -> Option<Header<'a>> {
    let quantities: Vec<Quantity> =
        wanted.iter().flat_map(|name| Quantity::parts(name).into_iter().chain([Quantity::real(name)])).collect();
    let mut lines = Lines::new(text);
    let mut best: Option<(Rank, Header)> = None;
    let (mut candidates, mut numeric) = (0, 0);
    while candidates < CANDIDATES
        && numeric < NUMBERS_ABOVE
        && let Some(line) = lines.next()
    {
        if !line.1.contains(|c: char| c.is_alphabetic() && !matches!(c, 'e' | 'E')) {
            numeric += usize::from(!is_empty_row(line.1) && comment(line.1).is_none());
            continue;
        }
        candidates += 1;
        for delimiter in Delimiter::ALL {
            let candidate = judge(line, lines.clone(), delimiter, &quantities, columns);
            if best.as_ref().is_none_or(|(rank, _)| candidate.0 > *rank) {
                best = Some(candidate);
            }
        }
    }
    best.map(|(_, header)| header)
}

fn judge<'a>(
    (line, text): (usize, &'a str),
    mut body: Lines<'a>,
    delimiter: Delimiter,
    quantities: &[Quantity],
    columns: usize,
) -> (Rank, Header<'a>) {
    let cells = |text: &str| -> Vec<String> {
        delimiter.split(text).take(columns.saturating_add(1)).map(|cell| cell.into_owned()).collect()
    };
    let has_number = |cells: &[String]| cells.iter().any(|cell| parse_number(cell).is_some());
    let is_row = |(_, line): &(usize, &str)| !is_empty_row(line) && comment(line).is_none();
    let first_row = |lines: &Lines| cells(lines.clone().take(CANDIDATES).find(is_row).unwrap_or_default().1);
    let commented = comment(text).is_some();
    let names = names(cells(comment(text).unwrap_or(text)), delimiter);

    let mut below = body.clone();
    let next = below.by_ref().take(CANDIDATES).find(|(_, line)| !is_empty_row(line)).unwrap_or_default().1;
    let mut units = cells(comment(next).unwrap_or(next));
    // Among blanks, or in a comment, only a full row shows which column each unit belongs to.
    let aligned = units.len() == names.len() || (delimiter != Delimiter::Blanks && comment(next).is_none());
    let is_unit_of = |(cell, value): (&String, String)| {
        (names_unit(cell) || cell.starts_with(['(', '['])) && parse_number(&value).is_some()
    };
    if aligned && !has_number(&units) && units.iter().zip(first_row(&below)).any(is_unit_of) {
        body = below;
    } else {
        units.clear();
    }

    let data = first_row(&body);
    let unit = |column: usize| units.get(column).map_or("", String::as_str);
    let headings: Vec<_> = names.iter().enumerate().map(|(column, name)| Heading::new(name, unit(column))).collect();
    let wanted = headings.iter().filter(|heading| quantities.iter().any(|wanted| wanted.is_named_by(heading))).count();
    let rank = Rank {
        wanted_above_numbers: wanted > 0 && has_number(&data),
        wanted,
        above_numbers: has_number(&data),
        as_wide_as_data: data.len() >= names.len() && data[names.len()..].iter().all(String::is_empty),
        free_of_numbers: !has_number(&names),
        uncommented: !commented,
        several_columns: names.len() > 1,
    };
    (rank, Header { line, delimiter, headings, commented, body })
}

pub(super) fn names(cells: Vec<String>, delimiter: Delimiter) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for cell in cells {
        match names.last_mut() {
            // Blanks also separate a name from its unit.
            Some(name) if delimiter == Delimiter::Blanks && cell.starts_with(['(', '[']) => name.extend([" ", &cell]),
            _ => names.push(unguarded(&cell).into()),
        }
    }
    while names.pop_if(|name| name.is_empty()).is_some() {}
    names
}

/// Text without the apostrophe that kept it from being a formula.
pub(super) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(text)
}
