//! Errors of the time base: distortion, drift and jitter.
//!
//! The steps go in this order, and each is optional: [`correct_times`] on each record, [`align`], [`average`], then
//! [`estimate_jitter`] on the aligned records. [`Source::with_jitter`](crate::Source::with_jitter) divides the jitter
//! out in a calibration or a correction, and [`remove_jitter`] does so for a mean alone.
//!
//! ```
//! use rfcal_core::TimeRecord;
//! use rfcal_scope::timebase::align;
//!
//! let pulse = |centre: f64| (0..128).map(|k| (-((k as f64 - centre) / 5.0).powi(2)).exp()).collect();
//! let records = [TimeRecord::new(0.0, 1e-12, pulse(62.7))?, TimeRecord::new(0.0, 1e-12, pulse(65.3))?];
//! let aligned = align(&records)?;
//!
//! assert!((aligned.delays_s[1] - 1.3e-12).abs() < 1e-18);
//! assert!((aligned.average("pulse")?.value().values()[64] - 1.0).abs() < 1e-9);
//! # Ok::<(), rfcal_scope::Error>(())
//! ```

mod drift;
mod jitter;
mod levelled;
mod mean;
mod references;
mod resample;

pub use drift::{Aligned, align};
pub use jitter::{estimate_jitter, jitter_filter, remove_jitter};
pub use mean::{average, average_with_noise};
pub use references::{Retimed, correct_times};

use rfcal_core::{Error, Result, TimeRecord};

/// Records share their times if these agree within this share of a step.
const SAME_TIME: f64 = 0.01;

fn require_same_times(what: &str, record: &TimeRecord, like: &TimeRecord) -> Result<()> {
    let close = |(a, b): (&f64, &f64)| (a - b).abs() <= SAME_TIME * like.step_s();
    if record.samples() == like.samples() && record.time_s().iter().zip(like.time_s()).all(close) {
        return Ok(());
    }
    let shape =
        |r: &TimeRecord| format!("{} samples {:.6e} s apart from {:.6e} s", r.samples(), r.step_s(), r.time_s()[0]);
    Err(Error::invalid(
        format!("{what} ({})", record.name()),
        shape(record),
        format!("the times of {}: {}", like.name(), shape(like)),
    ))
}

fn require_repeats(purpose: &str, records: &[TimeRecord], least: usize) -> Result<()> {
    if records.len() < least {
        return Err(Error::invalid(purpose, format!("{} record(s)", records.len()), format!("at least {least}")));
    }
    records.iter().zip(1..).try_for_each(|(record, n)| require_same_times(&format!("record {n}"), record, &records[0]))
}
