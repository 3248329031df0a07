//! The `timebase` table of a scope job: from several records to one.

use anyhow::{Context, Result, bail, ensure};
use rfcal_core::uncertainty::Uncertain;
use rfcal_core::{Error, Frequency, TimeRecord};
use rfcal_scope::timebase::{align, average, average_with_noise, correct_times, estimate_jitter};
use serde::Deserialize;

/// The time-base steps. Without any, the records are only averaged.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RecordKeys {
    align: bool,
    jitter_s: Option<Jitter>,
    /// The files of the two reference sinusoids, for each record.
    references: Vec<[String; 2]>,
    reference_hz: Option<f64>,
    harmonics: Option<usize>,
}

#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "a number of seconds, or \"estimate\"")]
enum Jitter {
    Seconds(f64),
    Word(String),
}

/// One record, ready to be corrected.
#[derive(Debug)]
pub(crate) struct Prepared {
    /// With its noise and drift.
    pub(crate) record: Uncertain<TimeRecord>,
    /// The jitter that is still in the record.
    pub(crate) jitter_s: Option<Uncertain<f64>>,
    pub(crate) summary: Vec<String>,
}

impl RecordKeys {
    /// Corrects the times, aligns and averages. `read` loads a reference by the name that the job gives it.
    /// The noise, as it is stated or else as the records scatter, becomes the mechanism `label`.
    pub(crate) fn prepare(
        &self,
        records: Vec<TimeRecord>,
        label: &str,
        noise: Option<f64>,
        read: &dyn Fn(&str) -> Result<TimeRecord>,
    ) -> Result<Prepared> {
        let mut summary = Vec::new();
        let mut records = self.retime(records, read, &mut summary)?;
        let mut drift = None;
        if self.align {
            ensure!(records.len() > 1, "timebase.align needs at least two records");
            let aligned = align(&records)?;
            let largest = aligned.delays_s.iter().fold(0.0, |largest, delay| delay.abs().max(largest));
            summary.push(format!("aligned the records, moving them by up to {largest:.3e} s"));
            drift = Some(aligned.drift("drift")?);
            records = aligned.records;
        }
        let jitter_s = match &self.jitter_s {
            None => None,
            Some(Jitter::Seconds(seconds)) => Some(Error::require_non_negative("timebase.jitter_s", *seconds)?.into()),
            Some(Jitter::Word(word)) if word == "estimate" => {
                let seconds = estimate_jitter(&records).context("timebase.jitter_s")?;
                summary.push(format!("estimated the jitter as {:.3e} ± {:.1e} s", seconds.value(), seconds.standard()));
                Some(seconds)
            }
            Some(Jitter::Word(word)) => {
                bail!("timebase.jitter_s is {word:?}; give a number of seconds, or \"estimate\"")
            }
        };
        let record = match (noise, &records[..]) {
            (Some(noise), _) => average_with_noise(label, &records, noise)?,
            (None, [only]) => only.clone().into(),
            (None, _) => average(label, &records)?,
        };
        summary.extend((records.len() > 1).then(|| format!("averaged {} records", records.len())));
        Ok(Prepared { record: record.with(drift)?, jitter_s, summary })
    }

    fn retime(
        &self,
        records: Vec<TimeRecord>,
        read: &dyn Fn(&str) -> Result<TimeRecord>,
        summary: &mut Vec<String>,
    ) -> Result<Vec<TimeRecord>> {
        if self.references.is_empty() {
            let unused = self.reference_hz.is_some() || self.harmonics.is_some();
            ensure!(!unused, "timebase.reference_hz and timebase.harmonics need timebase.references");
            return Ok(records);
        }
        let frequency =
            Frequency::from_hz(self.reference_hz.context("timebase.references needs timebase.reference_hz")?);
        let (pairs, count) = (self.references.len(), records.len());
        ensure!(pairs == count, "timebase.references has {pairs} pair(s) for {count} record(s); give one for each");
        let (mut error_s, mut left_s, mut gap_s) = (0.0_f64, 0.0_f64, 0.0_f64);
        let mut corrected = Vec::new();
        for (record, [first, second]) in records.iter().zip(&self.references) {
            let retimed =
                correct_times(record, [&read(first)?, &read(second)?], frequency, self.harmonics.unwrap_or(1))
                    .with_context(|| format!("correcting the times of {}", record.name()))?;
            error_s = retimed.time_errors_s.iter().fold(error_s, |largest, error| error.abs().max(largest));
            left_s = left_s.max(retimed.time_uncertainty_s);
            gap_s = gap_s.max(retimed.largest_gap_s);
            corrected.push(retimed.record);
        }
        summary.push(format!(
            "corrected time errors of up to {error_s:.3e} s, leaving {left_s:.3e} s rms and gaps of up to {gap_s:.3e} s"
        ));
        Ok(corrected)
    }
}
