//! One generator's calibrations, per frequency or tone.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use rfcal_core::{Frequency, Power};
use rfcal_multisource::{BandCalibration, Multitone, MultitoneRecord, SourceCalibration, SourceReading};

pub(crate) fn run(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("generator");
    for count in [256_usize, 4096] {
        let readings: Vec<_> = (0..4 * count)
            .map(|i| {
                let (frequency, command) =
                    (Frequency::from_mhz((1000 + i / 4) as f64), Power::from_dbm((i % 4) as f64));
                SourceReading::new(frequency, command, command.plus_db(20.0)).with_coupler(command)
            })
            .collect();
        let readings = rfcal::multisource::SourceReadings::new(1, readings).expect("the readings are positive");
        let multitone = Multitone::new(Frequency::from_mhz(100.0), count).expect("the count is in range");
        let build = || black_box(multitone).envelope(Frequency::from_ghz(2.4), Power::from_dbm(0.0));
        let ideal = build().expect("the band is above 0 Hz");
        let record = MultitoneRecord::new(1, ideal.clone(), ideal.clone()).expect("the envelopes are the same");
        let solve = || BandCalibration::solve(black_box(&record)).expect("the record is the multitone");
        let band = solve();
        group.throughput(Throughput::Elements(count as u64));
        group.bench_function(BenchmarkId::new("power", count), |b| {
            b.iter(|| SourceCalibration::solve(black_box(&readings)))
        });
        group.bench_function(BenchmarkId::new("multitone", count), |b| b.iter(build));
        group.bench_function(BenchmarkId::new("band", count), |b| b.iter(solve));
        group.bench_function(BenchmarkId::new("precorrect", count), |b| {
            b.iter(|| band.precorrect(black_box(ideal.samples()), ideal.sample_rate()))
        });
    }
    group.finish();
}
