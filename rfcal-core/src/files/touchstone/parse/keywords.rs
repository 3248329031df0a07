//! What stands around the data: the option line, and the keywords of version 2.

use super::{Contents, Parser, Section};
use crate::files::options::require_within;
use crate::files::text::{malformed, nearest, quoted};
use crate::files::touchstone::extension;
use crate::files::touchstone::header::{Layout, OptionLine, Promise};
use crate::files::touchstone::values::Splitter;
use crate::{Result, Warning, WarningKind};

const KEYWORDS: [&str; 13] = [
    "Version",
    "Number of Ports",
    "Two-Port Data Order",
    "Number of Frequencies",
    "Number of Noise Frequencies",
    "Reference",
    "Matrix Format",
    "Mixed-Mode Order",
    "Begin Information",
    "End Information",
    "Network Data",
    "Noise Data",
    "End",
];

impl Parser<'_> {
    pub(super) fn option_line(&mut self, line: usize, text: &str) -> Result<()> {
        let options = OptionLine::parse(text);
        let Contents { header, warnings, .. } = &mut self.contents;
        if header.option_line.is_none() {
            header.options = options.map_err(|(found, expected)| malformed(self.name, line, found, expected))?;
            header.option_line = Some(line);
        } else if warnings.is_empty() && options.ok().as_ref() != Some(&header.options) {
            let detail = format!("{}, line {line}: only the first option line counts, and this one differs", self.name);
            warnings.push(Warning::new(WarningKind::Converted, detail));
        }
        Ok(())
    }

    pub(super) fn keyword(&mut self, line: usize, text: &str) -> Result<()> {
        let (name, argument) = split_keyword(text).ok_or_else(|| self.error(line, quoted(text), "a closing ]"))?;
        let Some(keyword) = KEYWORDS.into_iter().find(|keyword| same_keyword(name, keyword)) else {
            let expected = nearest(name, KEYWORDS).map_or("one of Touchstone 2".into(), |near| format!("[{near}]"));
            return Err(self.error(line, format!("the keyword {}", quoted(name)), expected));
        };
        let file = self.name;
        let refuse = |expected: &str| malformed(file, line, quoted(text), expected);
        if self.keywords.contains(&keyword) {
            return Err(refuse("each keyword once"));
        }
        if self.keywords.is_empty() && keyword != "Version" {
            return Err(refuse("[Version] before any other keyword"));
        }
        let in_data = matches!(self.section, Section::Network | Section::Noise);
        if in_data != matches!(keyword, "Noise Data" | "End") {
            return Err(refuse(if in_data { "this keyword above the data" } else { "[Network Data] first" }));
        }
        self.keywords.push(keyword);
        self.section = Section::Header;
        let header = &mut self.contents.header;
        let count = || argument.parse().ok().filter(|&count| count > 0).ok_or_else(|| refuse("a count above zero"));
        match (keyword, argument.to_ascii_lowercase().as_str()) {
            ("Version", "2" | "2.0" | "2.1") => header.version_2 = true,
            ("Version", _) => return Err(refuse("version 2.0 or 2.1")),
            ("Number of Ports", _) => header.ports = Some(count()?),
            ("Number of Frequencies", _) => header.points = Some(Promise { line, count: count()? }),
            ("Number of Noise Frequencies", _) => header.noise_points = Some(Promise { line, count: count()? }),
            ("Two-Port Data Order", order @ ("12_21" | "21_12")) => header.by_rows = Some(order == "12_21"),
            ("Two-Port Data Order", _) => return Err(refuse("12_21 or 21_12")),
            ("Matrix Format", "full") => header.layout = Layout::Full,
            ("Matrix Format", "lower") => header.layout = Layout::Lower,
            ("Matrix Format", "upper") => header.layout = Layout::Upper,
            ("Matrix Format", _) => return Err(refuse("Full, Lower or Upper")),
            ("Reference", _) => {
                self.section = Section::Reference;
                self.list(line, argument)?;
            }
            ("Mixed-Mode Order", _) => {
                self.section = Section::Modes;
                self.list(line, argument)?;
            }
            ("Begin Information", _) => self.section = Section::Information,
            ("End Information", _) => return Err(refuse("[Begin Information] first")),
            ("Network Data", "") => self.begin_data(line, text)?,
            ("Noise Data" | "End", "") => {
                self.require_no_open_record()?;
                self.section = if keyword == "End" { Section::End } else { Section::Noise };
            }
            _ => return Err(refuse("nothing after this keyword")),
        }
        Ok(())
    }

    /// Continues `[Reference]` or `[Mixed-Mode Order]`, which may wrap.
    pub(super) fn list(&mut self, line: usize, text: &str) -> Result<()> {
        let header = &mut self.contents.header;
        if self.section == Section::Modes {
            header.modes.get_or_insert((line, String::new())).1.extend([" ", text]);
            return Ok(());
        }
        let ohms = &mut header.reference.get_or_insert((line, Vec::new())).1;
        Splitter::default().split(text, ohms).map_err(|word| self.error(line, quoted(word), "an impedance in ohms"))
    }

    pub(super) fn begin_data(&mut self, line: usize, text: &str) -> Result<()> {
        self.section = Section::Network;
        let header = &mut self.contents.header;
        if header.option_line.is_none() {
            return Err(self.error(line, quoted(text), "an option line such as \"# GHz S RI R 50\" above the data"));
        }
        if !header.version_2 {
            let extension = extension(self.name);
            let digits = extension.strip_prefix(['s', 'y', 'z', 'h', 'g']).and_then(|rest| rest.strip_suffix('p'));
            header.ports = digits.and_then(|digits| digits.parse().ok()).filter(|&ports| ports > 0);
        } else if header.ports.is_none() {
            return Err(self.error(line, quoted(text), "[Number of Ports] first"));
        } else if header.ports == Some(2) && header.layout == Layout::Full && header.by_rows.is_none() {
            return Err(self.error(line, quoted(text), "[Two-Port Data Order] first, to tell S21 from S12"));
        }
        let Some(ports) = header.ports else { return Ok(()) };
        require_within(self.name, "ports", ports, self.limits.ports)?;
        if let Some(Promise { line, count }) = header.points {
            require_within(self.name, "points", count, self.limits.points)?;
            if count.saturating_mul(header.width(ports)) > self.bytes {
                let found = format!("[Number of Frequencies] {count} for {ports} port(s)");
                return Err(self.error(line, found, format!("no more than a file of {} bytes holds", self.bytes)));
            }
        }
        Ok(())
    }
}

pub(super) fn split_keyword(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix('[')?.split_once(']').map(|(name, argument)| (name, argument.trim()))
}

pub(super) fn same_keyword(name: &str, keyword: &str) -> bool {
    let letters = |text: &str| text.replace([' ', '\t', '_', '-'], "").to_ascii_lowercase();
    letters(name) == letters(keyword)
}
