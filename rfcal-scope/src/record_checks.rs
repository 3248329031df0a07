//! Faults of a record that no correction mends.

use rfcal_core::{TimeRecord, Warning, WarningKind};

/// So many equal samples in a row at an extreme are the digitiser's limit.
const FLAT_RUN: usize = 4;

/// The share of the record that counts as each end.
const END: f64 = 0.02;

/// An end that is off by more than this share of the record's range has not settled.
const UNSETTLED: f64 = 0.02;

fn mean_and_spread(values: &[f64]) -> (f64, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64).sqrt())
}

/// Warns of clipping, and of a pulse that has not settled by the record's end.
pub(crate) fn check(record: &TimeRecord) -> Vec<Warning> {
    let values = record.values();
    let (least, most) =
        values.iter().fold((values[0], values[0]), |(least, most), &value| (least.min(value), most.max(value)));
    let count = ((END * values.len() as f64) as usize).clamp(2, values.len());
    let (start, end) = (mean_and_spread(&values[..count]), mean_and_spread(&values[values.len() - count..]));
    let mut warnings = Vec::new();
    // An extreme that the record starts at is its baseline.
    for extreme in [least, most].into_iter().filter(|extreme| (extreme - start.0).abs() > 0.1 * (most - least)) {
        if let Some(first) =
            values.windows(FLAT_RUN).position(|run| run[0] == extreme && run.iter().all(|&value| value == extreme))
        {
            let detail = format!(
                "{} is clipped at {extreme} from {:e} s; measure again on a wider range",
                record.name(),
                record.time_s()[first]
            );
            warnings.push(Warning::new(WarningKind::BadRecord, detail));
        }
    }
    if (end.0 - start.0).abs().max(end.1) > UNSETTLED * (most - least) + 3.0 * start.1 {
        let detail = format!(
            "{} has not settled by its end, so its tail wraps round to its start; take a longer record",
            record.name()
        );
        warnings.push(Warning::new(WarningKind::BadRecord, detail));
    }
    warnings
}
