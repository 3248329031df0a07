//! Calibrated waves, measured again and again near one operating point.

use std::collections::BTreeMap;
use std::path::Path;

use rfcal_core::files::{Csv, Storable, Table};
use rfcal_core::{Complex64, Error as CoreError, Frequency, Matrix, Port, PortWaves, Waves};
use serde::{Deserialize, Serialize};

use crate::{Error, Result, Tone, tone};

/// One acquisition: waves that share a time origin.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    name: String,
    waves: Vec<(Tone, PortWaves)>,
}

impl Record {
    /// From the name that messages use, and the waves in any order.
    pub fn new(name: impl ToString, waves: impl IntoIterator<Item = (Tone, PortWaves)>) -> Self {
        Self { name: name.to_string(), waves: waves.into_iter().collect() }
    }

    /// From the corrected waves of a two-port bench.
    pub fn from_waves(name: impl ToString, waves: &Waves) -> Self {
        let at =
            |port: Port| waves.grid().iter().map(move |f| Tone::new(port.number(), f)).zip(waves.port(port).to_vec());
        Self::new(name, Port::BOTH.into_iter().flat_map(at))
    }
}

/// Records that all hold the same finite waves.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Records {
    pub(crate) tones: Vec<Tone>,
    pub(crate) names: Vec<String>,
    /// A row for each record and a column for each tone.
    pub(crate) a: Matrix,
    pub(crate) b: Matrix,
}

impl rfcal_core::uncertainty::Quantity for Records {
    fn visit(&mut self, components: &mut rfcal_core::uncertainty::Components<'_>) {
        for tone in &self.tones {
            components.coordinates(&[tone.port as f64, tone.frequency.hz()]);
        }
        self.a.visit(components);
        self.b.visit(components);
    }
}

rfcal_core::deserialize_validated!(Records { tones: Vec<Tone>, names: Vec<String>, a: Matrix, b: Matrix });

impl Storable for Records {
    const KIND: &'static str = "linearization-records";
}

impl Records {
    /// The columns of [`Records::from_table`].
    pub const COLUMNS: &[&str] = &["record", "port", "frequency_hz", "a", "b"];

    /// Gathers records.
    ///
    /// # Errors
    /// If there are none, or one lacks a wave that another has, has one twice, or holds a non-finite value.
    pub fn new(records: impl IntoIterator<Item = Record>) -> Result<Self> {
        let records: Vec<Record> = records.into_iter().collect();
        let describe = |record: &Record| format!("record {}", record.name);
        let fullest = records.iter().rev().max_by_key(|record| record.waves.len());
        let fullest = fullest.ok_or(Error::TooFewRecords { found: 0, inputs: 1, needed: 3 })?;
        let mut tones: Vec<Tone> = fullest.waves.iter().map(|wave| wave.0).collect();
        tones.sort_by(Tone::order);
        let owner = describe(fullest);
        tone::validate(&owner, &tones)?;

        let mut rows = Vec::new();
        for record in &records {
            let placed = tone::arrange(&describe(record), &owner, &tones, &record.waves)?;
            for (waves, &tone) in placed.into_iter().zip(&tones) {
                rows.push(waves.ok_or_else(|| Error::MissingWave { what: describe(record), tone })?);
            }
        }
        let matrix = |pick: fn(PortWaves) -> Complex64| {
            Matrix::from_fn(records.len(), tones.len(), |record, tone| pick(rows[record * tones.len() + tone]))
        };
        let (a, b) = (matrix(|waves| waves.a), matrix(|waves| waves.b));
        let records = Self { tones, names: records.into_iter().map(|record| record.name).collect(), a, b };
        records.validate()?;
        Ok(records)
    }

    /// Reads a table of [`Records::COLUMNS`].
    ///
    /// # Errors
    /// If the file cannot be read, or as [`Records::from_table`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_table(&Table::read(path, Self::COLUMNS)?)
    }

    /// A table of [`Records::COLUMNS`], with the records numbered from 1.
    pub fn to_table(&self) -> Csv {
        let cells = || (0..self.count()).flat_map(|record| (0..self.tones.len()).map(move |tone| (record, tone)));
        Csv::new()
            .index("record", cells().map(|(record, _)| record + 1))
            .index("port", cells().map(|(_, tone)| self.tones[tone].port))
            .real("frequency_hz", cells().map(|(_, tone)| self.tones[tone].frequency.hz()))
            .complex("a", cells().map(|cell| self.a[cell]))
            .complex("b", cells().map(|cell| self.b[cell]))
    }

    /// From a table of [`Records::COLUMNS`], with its rows in any order.
    ///
    /// # Errors
    /// If a column or a cell is missing, and as [`Records::new`].
    pub fn from_table(table: &Table) -> Result<Self> {
        let (ports, hz, a, b) =
            (table.index("port")?, table.real("frequency_hz")?, table.complex("a")?, table.complex("b")?);
        let (mut records, mut places) = (Vec::new(), BTreeMap::new());
        for (row, name) in table.text("record")?.into_iter().enumerate() {
            let place = *places.entry(name).or_insert_with_key(|name| {
                records.push(Record::new(format!("{name} (from line {} of {})", table.line(row), table.name()), []));
                records.len() - 1
            });
            records[place]
                .waves
                .push((Tone::new(ports[row], Frequency::from_hz(hz[row])), PortWaves::new(a[row], b[row])));
        }
        Self::new(records)
    }

    fn validate(&self) -> Result<()> {
        tone::validate("the records", &self.tones)?;
        for matrix in [&self.a, &self.b] {
            CoreError::require_count("the records", "rows", matrix.rows(), self.names.len().max(1))?;
            CoreError::require_count("the records", "columns", matrix.columns(), self.tones.len())?;
            if let Some(entry) = matrix.entries().iter().position(|wave| !wave.norm_sqr().is_finite()) {
                let (name, tone) = (&self.names[entry % matrix.rows()], self.tones[entry / matrix.rows()]);
                let what = format!("a wave at port {} of record {name}", tone.port);
                return Err(CoreError::NotFinite { what, frequency: tone.frequency }.into());
            }
        }
        Ok(())
    }

    /// The number of records, at least 1.
    pub fn count(&self) -> usize {
        self.a.rows()
    }

    /// The waves that each record holds, by port and then frequency.
    pub fn tones(&self) -> &[Tone] {
        &self.tones
    }

    pub(crate) fn find(&self, tone: Tone) -> Result<usize> {
        tone::find("every record", &self.tones, tone)
    }

    /// One incident wave, in each record.
    ///
    /// # Errors
    /// If the records lack it.
    pub fn incident(&self, tone: Tone) -> Result<&[Complex64]> {
        Ok(self.a.column(self.find(tone)?))
    }

    /// One outgoing wave, in each record.
    ///
    /// # Errors
    /// If the records lack it.
    pub fn outgoing(&self, tone: Tone) -> Result<&[Complex64]> {
        Ok(self.b.column(self.find(tone)?))
    }

    /// The same records, each later by a delay in seconds.
    ///
    /// # Errors
    /// If the delay is not finite.
    pub fn delayed(&self, delay_s: f64) -> Result<Self> {
        CoreError::require_finite("the delay in seconds", delay_s)?;
        Ok(self.turned(|_, tone| -self.tones[tone].frequency.angular() * delay_s))
    }

    pub(crate) fn turned(&self, radians: impl Fn(usize, usize) -> f64) -> Self {
        let turns =
            Matrix::from_fn(self.count(), self.tones.len(), |record, tone| Complex64::cis(radians(record, tone)));
        let mut turned = self.clone();
        for matrix in [&mut turned.a, &mut turned.b] {
            matrix.entries_mut().iter_mut().zip(turns.entries()).for_each(|(wave, turn)| *wave *= turn);
        }
        turned
    }
}
