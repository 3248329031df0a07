//! The oscilloscope's time-base corrections.

use std::f64::consts::TAU;

use criterion::{Criterion, Throughput};
use rfcal::scope::timebase::{align, average, correct_times, estimate_jitter, remove_jitter};
use rfcal::{Frequency, TimeRecord};

const SAMPLES: usize = 16_384;

pub(crate) fn run(criterion: &mut Criterion) {
    let record = |shape: &dyn Fn(f64) -> f64| {
        let times = (0..SAMPLES).map(|k| k as f64 + (k as f64 / 300.0).sin());
        TimeRecord::new(0.0, 1e-12, times.map(shape).collect()).unwrap()
    };
    let pulse = |k: i32| record(&|t| (-((t - 8000.0 - 0.3 * f64::from(k)) / 10.0).powi(2)).exp());
    let records: Vec<_> = (0..16).map(pulse).collect();
    let [first, second] = [0.0, 1.5].map(|phase| record(&|t| (TAU * 0.01 * t + phase).cos()));

    let mut group = criterion.benchmark_group("timebase");
    group.throughput(Throughput::Elements(SAMPLES as u64));
    group.bench_function("align_16", |b| b.iter(|| align(&records).unwrap()));
    group.bench_function("average_16", |b| b.iter(|| average("noise", &records).unwrap()));
    group.bench_function("estimate_jitter_16", |b| b.iter(|| estimate_jitter(&records).unwrap()));
    group.bench_function("remove_jitter", |b| {
        b.iter(|| remove_jitter(&records[0], 1e-12, Frequency::from_ghz(100.0)).unwrap())
    });
    group.bench_function("correct_times", |b| {
        b.iter(|| correct_times(&records[0], [&first, &second], Frequency::from_ghz(10.0), 3).unwrap())
    });
    group.finish();
}
