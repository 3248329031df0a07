//! One pass over the lines, which gives the records as the file has them.

mod keywords;

use self::keywords::{same_keyword, split_keyword};
use super::comments::Comments;
use super::header::{Format, Header, Promise};
use super::values::Splitter;
use crate::files::Limits;
use crate::files::numbers::scaled;
use crate::files::options::require_within;
use crate::files::text::{Lines, malformed, quoted};
use crate::{Complex64, Error, Result, Warning, WarningKind};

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
    let mut lines = Lines::new(text);
    loop {
        parser.plain_lines(&mut lines)?;
        let Some((line, text)) = lines.next() else { break };
        parser.line(line, text)?;
    }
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

    /// Takes the lines of network data that need no more than [`Splitter::plain_line`].
    fn plain_lines(&mut self, lines: &mut Lines<'_>) -> Result<()> {
        while self.section == Section::Network {
            let before = self.record.len();
            let Some(length) = self.splitter.plain_line(lines.rest().as_bytes(), &mut self.record) else { break };
            self.contents.comments.interrupt();
            self.add_to_record(lines.take_line(length).0, before)?;
        }
        Ok(())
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

    fn data(&mut self, line: usize, text: &str) -> Result<()> {
        let before = self.record.len();
        self.splitter.split(text, &mut self.record).map_err(|word| {
            malformed(self.name, line, quoted(word), "a number, with the same decimal mark throughout the file")
        })?;
        self.add_to_record(line, before)
    }

    /// The numbers of this line stand in the record from `before` on.
    fn add_to_record(&mut self, line: usize, before: usize) -> Result<()> {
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
