//! Time records from tables and from oscilloscopes' exports.

use std::path::Path;

use super::columns::{Conversion, Quantity};
use super::layout::{Clock, Layout, promised_samples};
use super::{Table, list};
use crate::files::disk::{name_of, read_bytes};
use crate::files::text::{decode, malformed};
use crate::files::{Csv, ReadOptions, RecordOptions};
use crate::{Error, Result, TimeRecord};

impl TimeRecord {
    /// Reads a table of `time_s` and `value`, two columns of seconds and values without a header, or an export in
    /// the layout of Tektronix, Keysight, Rigol, Siglent or LeCroy. The record is named after the file.
    ///
    /// # Errors
    /// If the file cannot be read, or as [`TimeRecord::parse`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::default(), &RecordOptions::default())
    }

    /// Reads a record with other limits, a choice of channel, or a step for a file without times.
    ///
    /// # Errors
    /// As [`TimeRecord::read`].
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions, record: &RecordOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&name_of(path), &read_bytes(path, &options.limits)?, options, record)
    }

    /// Reads a file's contents. `name` is for messages.
    ///
    /// # Errors
    /// If the channel is unclear, the times are absent, doubly given or uneven, a cell holds no finite number,
    /// the header promises more samples than follow, or a limit is passed.
    pub fn parse(name: &str, bytes: &[u8], options: &ReadOptions, record: &RecordOptions) -> Result<Self> {
        let limits = &options.limits;
        limits.require_size(name, bytes.len() as u64)?;
        let text = decode(bytes);
        let Layout { header, channels } = Layout::find(name, &text, limits.columns)?;
        let promised = promised_samples(&text, header.line, header.delimiter);
        let mut table = Table::below(name, &text, header, limits)?;
        if let Some((line, count)) = promised.filter(|(_, count)| *count > table.rows() as f64) {
            let expected = format!("the {count} that this line promises; is the file cut off?");
            return Err(malformed(name, line, format!("{} samples", table.rows()), expected));
        }
        let (column, clock) = table.channel(&channels, record.channel)?;

        // Keysight ends with a time that has no values.
        let last = table.rows() - 1;
        if channels.iter().all(|&(column, _)| table.cell(last, column).is_empty()) {
            table.bounds.truncate(table.rows[last].first + 1);
            table.rows.pop();
        }
        if table.rows() < 2 {
            return Err(malformed(name, None, format!("{} sample(s)", table.rows()), "at least two"));
        }
        let time_s = table.times(clock, record.step_s)?;
        let to_volts = table.headings[column].conversion_to("v").unwrap_or(Conversion::NONE);
        let values = table.each_row(|row| table.required(row, (column, to_volts)))?;
        if let Some(row) = Self::uneven_sample(&time_s) {
            let found = format!("an uneven time step, from {:e} s to {:e} s", time_s[row - 1], time_s[row]);
            return Err(table.error(row, found, "rising steps that are even within 1 %; resample the record first"));
        }
        Ok(Self::from_times(time_s, values)?.named(name))
    }

    /// The columns `time_s` and `value`, to which others can be added.
    pub fn to_table(&self) -> Csv {
        Csv::new().real("time_s", self.time_s().iter().copied()).real("value", self.values().iter().copied())
    }

    /// Writes [`TimeRecord::to_table`], which [`TimeRecord::read`] reads back exactly.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.to_table().write(path)
    }
}

impl Table {
    fn channel(&self, channels: &[(usize, Clock)], choice: Option<usize>) -> Result<(usize, Clock)> {
        let chosen = match (choice, channels) {
            (Some(number), _) => number.checked_sub(1).and_then(|k| channels.get(k)),
            (None, [only]) => Some(only),
            (None, _) => {
                let value = self.find(&Quantity::real("value"))?;
                value.and_then(|value| channels.iter().find(|channel| channel.0 == value.0))
            }
        };
        chosen.copied().ok_or_else(|| {
            if channels.is_empty() {
                return self.header_error("times alone", "a column of values");
            }
            let names: Vec<&str> = channels.iter().map(|channel| self.headings[channel.0].name.as_str()).collect();
            let refused = choice.map(|number| format!(", not {number}")).unwrap_or_default();
            let expected = format!("a choice of channel from 1 to {}{refused}", names.len());
            self.header_error(format!("the channel(s) {}", list(&names)), expected)
        })
    }

    fn times(&self, clock: Clock, step_s: Option<f64>) -> Result<Vec<f64>> {
        let step_s = step_s.map(|step_s| Error::require_positive("the time step", step_s)).transpose()?;
        let counted = |start_s: f64, step_s: f64| {
            self.each_row(|row| Ok(start_s + step_s * self.required(row, (0, Conversion::NONE))?))
        };
        match (clock, step_s) {
            (Clock::Times(source), None) => self.each_row(|row| self.required(row, source)),
            (Clock::Index(Some((start_s, step_s))), None) => counted(start_s, step_s),
            (Clock::Index(None), Some(step_s)) => counted(0.0, step_s),
            (Clock::Absent, Some(step_s)) => self.each_row(|row| Ok(step_s * row as f64)),
            (_, None) => Err(self.header_error("values without times", "a time column, or the time step in seconds")),
            (_, Some(_)) => Err(self.header_error("times in the file as well as a given step", "only one of them")),
        }
    }
}
