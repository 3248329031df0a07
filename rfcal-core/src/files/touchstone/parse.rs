//! One pass over the lines, which gives the records as the file has them.

use super::comments::Comments;
use super::extension;
use super::header::{Format, Header, Layout, OptionLine, Promise};
use super::values::Splitter;
use crate::files::Limits;
use crate::files::numbers::scaled;
use crate::files::options::require_within;
use crate::files::text::{Lines, malformed, nearest, quoted};
use crate::{Complex64, Error, Result, Warning, WarningKind};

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

/// Records in the order of the file.
#[derive(Default)]
pub(super) struct Records {
    pub(super) hz: Vec<f64>,
    /// The line on which each starts.
    pub(super) lines: Vec<usize>,
    /// A trace for each entry of the matrix, by rows.
    pub(super) traces: Vec<Vec<Complex64>>,
}

#[derive(Default)]
pub(super) struct Contents {
    pub(super) header: Header,
    pub(super) records: Records,
    /// The line and the five numbers of each row of noise data, with the frequency in hertz.
    pub(super) noise: Vec<(usize, [f64; 5])>,
    pub(super) comments: Comments,
    pub(super) warnings: Vec<Warning>,
}

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Header,
    Reference,
    Modes,
    Information,
    Network,
    Noise,
    End,
}

struct Parser<'a> {
    name: &'a str,
    limits: &'a Limits,
    bytes: usize,
    contents: Contents,
    section: Section,
    keywords: Vec<&'static str>,
    splitter: Splitter,
    /// The numbers of the record that is being read, and the line on which it starts.
    record: Vec<f64>,
    record_line: usize,
    /// How many numbers each line of that record has, if all have as many.
    even_lines: Option<usize>,
    /// For each entry of the matrix, where its pair starts in a record.
    offsets: Vec<usize>,
}

pub(super) fn parse(name: &str, text: &str, limits: &Limits) -> Result<Contents> {
    let mut parser = Parser {
        name,
        limits,
        bytes: text.len(),
        contents: Contents::default(),
        section: Section::Header,
        keywords: Vec::new(),
        splitter: Splitter::default(),
        record: Vec::new(),
        record_line: 0,
        even_lines: None,
        offsets: Vec::new(),
    };
    Lines::new(text).try_for_each(|(line, text)| parser.line(line, text))?;
    // Version 2.1 requires [End], but the examples of 2.0 lack it, so many whole files do too.
    let ends_in_a_number = text.ends_with(|last: char| last.is_ascii_digit() || last == '.');
    if parser.contents.header.version_2 && parser.section != Section::End && ends_in_a_number {
        let detail = format!("{name}: there is no [End], so the file may be cut off inside its last number");
        parser.contents.warnings.push(Warning::new(WarningKind::Converted, detail));
    }
    parser.finish()
}

impl Parser<'_> {
    fn error(&self, line: usize, found: impl ToString, expected: impl ToString) -> Error {
        malformed(self.name, line, found, expected)
    }

    fn line(&mut self, line: usize, whole: &str) -> Result<()> {
        let mark = memchr::memchr(b'!', whole.as_bytes());
        let text = whole[..mark.unwrap_or(whole.len())].trim();
        if !text.is_empty() {
            self.contents.comments.interrupt();
            self.statement(line, text)?;
        }
        if let Some(mark) = mark {
            let records = self.contents.records.hz.len() + usize::from(!self.record.is_empty());
            self.contents.comments.push(line, &whole[mark + 1..], records);
        }
        Ok(())
    }

    fn statement(&mut self, line: usize, text: &str) -> Result<()> {
        match (self.section, text.as_bytes()[0]) {
            (Section::Information, _) => {
                if split_keyword(text).is_some_and(|(name, _)| same_keyword(name, "End Information")) {
                    self.section = Section::Header;
                } else {
                    self.contents.comments.plain.push(text.into());
                }
                Ok(())
            }
            (Section::End, _) => Err(self.error(line, quoted(text), "nothing after [End]")),
            (_, b'#') => self.option_line(line, &text[1..]),
            (_, b'[') => self.keyword(line, text),
            (Section::Network | Section::Noise, _) => self.data(line, text),
            (Section::Reference | Section::Modes, _) => self.list(line, text),
            (Section::Header, _) if self.contents.header.version_2 => {
                Err(self.error(line, quoted(text), "a keyword; data follow [Network Data]"))
            }
            (Section::Header, _) => {
                self.begin_data(line, text)?;
                self.data(line, text)
            }
        }
    }

    fn option_line(&mut self, line: usize, text: &str) -> Result<()> {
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

    fn keyword(&mut self, line: usize, text: &str) -> Result<()> {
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
    fn list(&mut self, line: usize, text: &str) -> Result<()> {
        let header = &mut self.contents.header;
        if self.section == Section::Modes {
            header.modes.get_or_insert((line, String::new())).1.extend([" ", text]);
            return Ok(());
        }
        let ohms = &mut header.reference.get_or_insert((line, Vec::new())).1;
        Splitter::default().split(text, ohms).map_err(|word| self.error(line, quoted(word), "an impedance in ohms"))
    }

    fn begin_data(&mut self, line: usize, text: &str) -> Result<()> {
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

    fn data(&mut self, line: usize, text: &str) -> Result<()> {
        let before = self.record.len();
        self.splitter.split(text, &mut self.record).map_err(|word| {
            malformed(self.name, line, quoted(word), "a number, with the same decimal mark throughout the file")
        })?;
        let count = self.record.len() - before;
        let decibels = self.contents.header.options.format == Format::DecibelAngle;
        let is_allowed = |value: f64| value.is_finite() || (decibels && value == f64::NEG_INFINITY);
        // Without an early exit the usual case vectorises.
        let all_finite = self.record[before..].iter().fold(true, |all, value| all & value.is_finite());
        if !all_finite && let Some(value) = self.record[before..].iter().find(|&&value| !is_allowed(value)) {
            return Err(self.error(line, value, "a finite number"));
        }
        if count == 0 {
            return Ok(());
        }
        // Without a port count, the second line with a frequency before its pairs ends the first record.
        if self.contents.header.ports.is_none() && before > 0 && count % 2 == 1 {
            let next = self.record.split_off(before);
            self.close_first_record()?;
            self.record = next;
        }
        if self.record.len() == count {
            (self.record_line, self.even_lines) = (line, Some(count));
            if self.section == Section::Noise || self.starts_noise() {
                return self.close_noise_row();
            }
        } else if self.even_lines != Some(count) {
            self.even_lines = None;
        }
        match self.contents.header.ports {
            Some(ports) if self.record.len() >= self.contents.header.width(ports) => self.close_record(ports),
            _ => Ok(()),
        }
    }

    /// In version 1, noise data start where the frequency stops rising.
    fn starts_noise(&self) -> bool {
        let Contents { header, records, .. } = &self.contents;
        self.record.len() == 5
            && !header.version_2
            && header.ports == Some(2)
            && records.hz.last().is_some_and(|&last| scaled(self.record[0], header.options.exponent) <= last)
    }

    fn frequency(&self) -> Result<f64> {
        let hz = scaled(self.record[0], self.contents.header.options.exponent);
        if hz.is_finite() && hz >= 0.0 {
            return Ok(hz.abs());
        }
        Err(self.error(self.record_line, format!("{:?}", self.record[0]), "a finite frequency that is not negative"))
    }

    fn close_noise_row(&mut self) -> Result<()> {
        self.section = Section::Noise;
        let row = <[f64; 5]>::try_from(self.record.as_slice()).ok().filter(|row| row.iter().all(|x| x.is_finite()));
        let Some(mut row) = row else {
            let found = format!("{} numbers", self.record.len());
            return Err(self.error(self.record_line, found, "the 5 finite numbers of a row of noise data"));
        };
        row[0] = self.frequency()?;
        require_within(self.name, "noise points or more", self.contents.noise.len() + 1, self.limits.points)?;
        self.contents.noise.push((self.record_line, row));
        self.record.clear();
        Ok(())
    }

    fn close_first_record(&mut self) -> Result<()> {
        let Some(ports) = ports_for(self.record.len()) else {
            let expected =
                "a frequency and a square matrix of pairs, or an extension such as .s2p that gives the ports";
            return Err(self.error(self.record_line, format!("a record of {} numbers", self.record.len()), expected));
        };
        require_within(self.name, "ports", ports, self.limits.ports)?;
        self.contents.header.ports = Some(ports);
        self.close_record(ports)
    }

    fn close_record(&mut self, ports: usize) -> Result<()> {
        let header = &self.contents.header;
        // Three rows of a one-port have as many numbers as one of a two-port.
        let rows_of_fewer_ports = !header.version_2 && self.ports_of_each_line().is_some_and(|own| own != ports);
        if self.record.len() != header.width(ports) || rows_of_fewer_ports {
            return Err(self.record_error(ports));
        }
        let hz = self.frequency()?;
        let records = &mut self.contents.records;
        require_within(self.name, "points or more", records.hz.len() + 1, self.limits.points)?;
        if self.offsets.is_empty() {
            self.offsets = (0..ports * ports).map(|k| 1 + 2 * header.pair_of(ports, k / ports, k % ports)).collect();
            records.traces = vec![Vec::new(); ports * ports];
        }
        for (trace, &offset) in records.traces.iter_mut().zip(&self.offsets) {
            let (first, second) = (self.record[offset], self.record[offset + 1]);
            let value = header.options.format.complex(first, second);
            if !value.is_finite() {
                let found = format!("the pair {first:?} {second:?}");
                return Err(malformed(self.name, self.record_line, found, "a finite value"));
            }
            trace.push(value);
        }
        records.hz.push(hz);
        records.lines.push(self.record_line);
        self.record.clear();
        Ok(())
    }

    fn ports_of_each_line(&self) -> Option<usize> {
        self.even_lines.filter(|&count| count < self.record.len()).and_then(ports_for)
    }

    fn record_error(&self, ports: usize) -> Error {
        let found = match self.ports_of_each_line() {
            Some(own) => format!("rows that each hold a {own}-port"),
            None => format!("a record of {} numbers", self.record.len()),
        };
        let width = self.contents.header.width(ports);
        self.error(self.record_line, found, format!("{width} numbers for each frequency of a {ports}-port"))
    }

    fn require_no_open_record(&self) -> Result<()> {
        match self.contents.header.ports {
            Some(ports) if !self.record.is_empty() => Err(self.record_error(ports)),
            _ => Ok(()),
        }
    }

    fn finish(mut self) -> Result<Contents> {
        if self.contents.header.ports.is_none() && !self.record.is_empty() {
            self.close_first_record()?;
        }
        self.require_no_open_record()?;
        let Contents { header, records, noise, .. } = &self.contents;
        for (keyword, promise, found) in [
            ("Number of Frequencies", header.points, records.hz.len()),
            ("Number of Noise Frequencies", header.noise_points, noise.len()),
        ] {
            if let Some(Promise { line, count }) = promise.filter(|promise| promise.count != found) {
                return Err(self.error(
                    line,
                    format!("{found} frequencies"),
                    format!("{count}, as [{keyword}] states"),
                ));
            }
        }
        if records.hz.is_empty() {
            return Err(malformed(self.name, None, "no network data", "at least one frequency"));
        }
        Ok(self.contents)
    }
}

/// The number of ports whose full record has `width` numbers.
fn ports_for(width: usize) -> Option<usize> {
    Some((width / 2).isqrt()).filter(|&ports| ports > 0 && 2 * ports * ports + 1 == width)
}

fn split_keyword(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix('[')?.split_once(']').map(|(name, argument)| (name, argument.trim()))
}

fn same_keyword(name: &str, keyword: &str) -> bool {
    let letters = |text: &str| text.replace([' ', '\t', '_', '-'], "").to_ascii_lowercase();
    letters(name) == letters(keyword)
}
