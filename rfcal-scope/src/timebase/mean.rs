//! The mean of repeated records, and its noise.

use rfcal_core::TimeRecord;

use super::require_repeats;
use crate::Result;

/// The mean of repeated records.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Averaged {
    /// The mean of each sample.
    pub mean: TimeRecord,
    /// The standard uncertainty of each sample of the mean, from the records' scatter.
    pub noise: TimeRecord,
}

/// Averages records sample by sample. Records that drift need [`align`](super::align) first.
///
/// # Errors
/// If there are fewer than two records, or their times differ.
pub fn average(records: &[TimeRecord]) -> Result<Averaged> {
    require_repeats("the average", records, 2)?;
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
    Ok(Averaged { mean: first.with_values(mean)?, noise: first.with_values(noise)? })
}
