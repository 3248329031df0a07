//! The mean of repeated records, and its noise.

use rfcal_core::uncertainty::Uncertain;
use rfcal_core::{Error, TimeRecord};

use super::require_repeats;
use crate::Result;

/// The mean of each sample. The records' scatter becomes the mechanism `label`, independent from sample to sample.
/// Records that drift need [`align`](super::align) first.
///
/// # Errors
/// If there are fewer than two records, or their times differ.
pub fn average(label: &str, records: &[TimeRecord]) -> Result<Uncertain<TimeRecord>> {
    require_repeats("the average", records, 2)?;
    let (mean, noise) = mean_and_noise(records)?;
    let noise = mean.with_values(noise)?;
    Ok(Uncertain::from(mean).with_independent(label, &noise)?)
}

/// As [`average`], where each sample of each record is known to have the standard deviation `noise`. One record will do.
///
/// # Errors
/// If there is no record, their times differ, or the noise is negative.
pub fn average_with_noise(label: &str, records: &[TimeRecord], noise: f64) -> Result<Uncertain<TimeRecord>> {
    require_repeats("the average", records, 1)?;
    let mean = if let [only] = records { only.clone() } else { mean_and_noise(records)?.0 };
    Ok(Uncertain::from(mean).with_noise(label, noise / (records.len() as f64).sqrt())?)
}

/// The mean of two or more records at the same times, and the standard uncertainty of each of its samples.
pub(super) fn mean_and_noise(records: &[TimeRecord]) -> Result<(TimeRecord, Vec<f64>), Error> {
    let (first, count) = (&records[0], records.len() as f64);
    let (mut mean, mut squares) = (vec![0.0; first.samples()], vec![0.0; first.samples()]);
    // Welford's update, which a large offset does not spoil.
    for (record, seen) in records.iter().zip(1..) {
        for ((mean, squares), value) in mean.iter_mut().zip(&mut squares).zip(record.values()) {
            let miss = value - *mean;
            *mean += miss / f64::from(seen);
            *squares += miss * (value - *mean);
        }
    }
    let noise = squares.into_iter().map(|squares| (squares / (count * (count - 1.0))).sqrt()).collect();
    Ok((first.with_values(mean)?, noise))
}
