//! Reading a record, its transforms at an even and a prime length, and its pulse parameters.

use criterion::{BenchmarkId, Criterion};
use rfcal::TimeRecord;
use rfcal::files::{Csv, ReadOptions, RecordOptions};
use rfcal::scope::{Pulse, PulseParameters, bandwidth_3db};
use rfcal::uncertainty::Uncertain;

fn gaussian(samples: u32) -> TimeRecord {
    let values = (0..samples).map(|k| (-((f64::from(k) - 1000.0) / 30.0).powi(2)).exp());
    TimeRecord::new(0.0, 1e-12, values.collect()).unwrap()
}

pub(crate) fn run(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("scope_signals");
    for samples in [65_536, 65_537] {
        let record = gaussian(samples);
        group.bench_function(BenchmarkId::new("round_trip", samples), |b| {
            b.iter(|| Pulse::of(&record).unwrap().record().unwrap())
        });
    }
    let record = gaussian(65_536);
    let table = Csv::new().real("time_s", record.time_s().to_vec()).real("value", record.values().to_vec());
    let bytes = table.to_bytes().unwrap();
    group.bench_function("read", |b| {
        b.iter(|| TimeRecord::parse("record.csv", &bytes, &ReadOptions::default(), &RecordOptions::default()).unwrap())
    });
    let spectrum = Uncertain::from(Pulse::of(&record).unwrap().spectrum().clone()).with_noise("noise", 1e-15).unwrap();
    group.bench_function("bandwidth", |b| b.iter(|| bandwidth_3db(&spectrum).unwrap()));
    let noisy = Uncertain::from(record).with_noise("noise", 1e-3).unwrap();
    group.bench_function("parameters", |b| b.iter(|| PulseParameters::of(&noisy).unwrap()));
}
