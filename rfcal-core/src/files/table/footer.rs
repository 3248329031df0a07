//! Remarks and summaries below a table's last row.

use crate::files::cells::{Delimiter, comment, is_empty_row};
use crate::files::numbers::parse_number;
use crate::files::text::Lines;

/// How many lines a footer may have.
pub(super) const LINES: usize = 50;

/// Labels of a row that was computed from the others.
const SUMMARIES: [&str; 6] = ["total", "sum", "mean", "average", "avg", "median"];

/// These too, where they stand in a column of numbers.
const STATISTICS: [&str; 11] =
    ["min", "minimum", "max", "maximum", "std", "stdev", "count", "points", "rows", "samples", "end"];

/// Whether a cell is the label of a row that was computed from the others.
pub(super) fn is_summary(cell: &str) -> bool {
    SUMMARIES.iter().any(|label| cell.trim_end_matches(':').eq_ignore_ascii_case(label))
}

/// Whether `line` and the lines `below` it hold no data, in a table whose first column is of numbers.
pub(super) fn starts_at(line: &str, below: &Lines, delimiter: Delimiter, width: usize) -> bool {
    let is_footer = |line| is_empty_row(line) || comment(line).is_some() || is_remark(line, delimiter, width);
    let mut below = below.clone();
    is_footer(line) && below.by_ref().take(LINES).all(|(_, line)| is_footer(line)) && below.at_end()
}

/// A damaged row must not pass for a remark, or it would vanish.
fn is_remark(line: &str, delimiter: Delimiter, width: usize) -> bool {
    let cells: Vec<_> = delimiter.split(line).take(width + LINES).collect();
    let Some(first) = cells.first().filter(|first| !first.is_empty() && parse_number(first).is_none()) else {
        return false;
    };
    if first.trim_start_matches(['+', '-', '−', '.']).starts_with(|c: char| c.is_ascii_digit()) {
        return false;
    }
    let word = first.split(|c: char| !c.is_alphabetic()).next().unwrap_or_default();
    // A spreadsheet's failed formula, such as Err:502.
    if word.eq_ignore_ascii_case("err") || word.eq_ignore_ascii_case("error") {
        return false;
    }
    if is_summary(word) || STATISTICS.iter().any(|label| word.eq_ignore_ascii_case(label)) {
        return true;
    }
    let numbers = cells.iter().filter(|cell| parse_number(cell).is_some()).count();
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    let is_prose = first.contains(' ') && width > 1;
    match delimiter {
        Delimiter::Blanks => 2 * numbers < filled && filled != width,
        Delimiter::Byte(_) => numbers == 0 && (filled < width || is_prose),
    }
}
