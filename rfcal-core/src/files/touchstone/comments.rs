//! Comments, some of which are data.

use super::values::Splitter;
use crate::network::WaveDefinition;

/// The comment that marks a corrected network.
pub(super) const CORRECTED: &str = "rfcal: corrected data";

/// The numbers of one `Port Impedance` comment.
pub(super) struct ImpedanceBlock {
    pub(super) line: usize,
    /// How many records stand above it.
    pub(super) records_above: usize,
    pub(super) values: Vec<f64>,
}

/// What a comment of bare numbers continues.
#[derive(Clone, Copy, Default, PartialEq)]
enum Open {
    #[default]
    Nothing,
    Gamma,
    Impedance,
}

#[derive(Default)]
pub(super) struct Comments {
    pub(super) plain: Vec<String>,
    pub(super) impedances: Vec<ImpedanceBlock>,
    pub(super) definition: Option<WaveDefinition>,
    pub(super) corrected: bool,
    open: Open,
}

impl Comments {
    /// Takes the text after a `!`.
    pub(super) fn push(&mut self, line: usize, text: &str, records_above: usize) {
        let bare = text.trim();
        let open = std::mem::take(&mut self.open);
        // Above the data, only whole pairs tell a solver's comment from a remark such as "Port impedance 50".
        let is_data = |values: &Vec<f64>| records_above > 0 || (!values.is_empty() && values.len().is_multiple_of(2));
        if let Some(values) = after(bare, "port impedance").and_then(numbers).filter(is_data) {
            self.impedances.push(ImpedanceBlock { line, records_above, values });
            self.open = Open::Impedance;
        } else if records_above > 0 && after(bare, "gamma").and_then(numbers).is_some() {
            self.open = Open::Gamma;
        } else if open != Open::Nothing
            && let Some(values) = numbers(bare)
        {
            if let (Open::Impedance, Some(block)) = (open, self.impedances.last_mut()) {
                block.values.extend(values);
            }
            self.open = open;
        } else if let Some(definition) = stated_definition(bare) {
            self.definition = Some(definition);
        } else if bare == CORRECTED {
            self.corrected = true;
        } else {
            self.plain.push(text.strip_prefix(' ').unwrap_or(text).trim_end().into());
        }
    }

    /// Ends a wrapped comment.
    pub(super) fn interrupt(&mut self) {
        self.open = Open::Nothing;
    }

    /// Whether a line of text, written above the data, would be read as more than a comment.
    pub(super) fn would_be_data(text: &str) -> bool {
        let mut comments = Self::default();
        comments.push(0, text, 0);
        comments.plain.is_empty()
    }

    pub(super) fn mention(&self, phrases: &[&str]) -> bool {
        self.plain.iter().any(|comment| mentions(comment, phrases))
    }

    pub(super) fn remove(&mut self, phrases: &[&str]) {
        self.plain.retain(|comment| !mentions(comment, phrases));
    }
}

fn mentions(comment: &str, phrases: &[&str]) -> bool {
    let comment = comment.to_lowercase();
    phrases.iter().any(|phrase| comment.contains(phrase))
}

/// The comment that states a definition.
pub(super) fn definition_comment(definition: WaveDefinition) -> &'static str {
    match definition {
        WaveDefinition::Travelling => "S-parameter uses the traveling definition",
        WaveDefinition::Power => "S-parameter uses the power definition",
        WaveDefinition::Pseudo => "S-parameter uses the pseudo definition",
    }
}

fn stated_definition(text: &str) -> Option<WaveDefinition> {
    let rest = after(text, "s-parameter uses the ")?;
    let words =
        [("travel", WaveDefinition::Travelling), ("power", WaveDefinition::Power), ("pseudo", WaveDefinition::Pseudo)];
    words.into_iter().find_map(|(word, definition)| after(rest, word).map(|_| definition))
}

fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    text.split_at_checked(prefix.len()).filter(|(start, _)| start.eq_ignore_ascii_case(prefix)).map(|(_, rest)| rest)
}

fn numbers(text: &str) -> Option<Vec<f64>> {
    let mut values = Vec::new();
    Splitter::default().split(text.trim_start_matches([' ', '\t', '!', ':']), &mut values).ok()?;
    Some(values)
}
