//! A record from any oscilloscope's export has finite values at rising times, and reads back exactly.
#![no_main]

use rfcal::TimeRecord;
use rfcal::files::{Csv, ReadOptions, RecordOptions};
use rfcal_fuzz::{in_proportion, options, sound, split};

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_proportion(input, || check(input)));

fn check(input: &[u8]) {
    let (bytes, choice) = split(input);
    let mut chosen = RecordOptions::default();
    chosen.channel = [None, Some(1), Some(2), Some(0)][choice & 3];
    chosen.step_s = [None, Some(2e-9), Some(1e308), Some(f64::NAN)][choice >> 2 & 3];
    let Some(record) = sound(TimeRecord::parse("r.csv", bytes, &options(choice >> 4), &chosen)) else { return };
    let (times, values) = (record.time_s(), record.values());
    assert!(times.len() == values.len() && times.iter().chain(values).all(|value| value.is_finite()));
    assert!(times.is_sorted_by(|a, b| a < b) && record.step_s() > 0.0 && record.step_s().is_finite());

    let written = Csv::new().real("time_s", times.to_vec()).real("value", values.to_vec()).to_bytes().unwrap();
    let back = TimeRecord::parse("b.csv", &written, &ReadOptions::default(), &RecordOptions::default()).unwrap();
    assert_eq!((back.time_s(), back.values()), (times, values));
}
