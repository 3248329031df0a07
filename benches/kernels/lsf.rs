//! The fit of 30 inputs and outputs, at two record counts, and what is done with its result.

use criterion::{BenchmarkId, Criterion};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rfcal::lsf::{Alignment, Axis, Circuit, Fit, Model, Record, Records, Tone};
use rfcal::{Complex64, Frequency, PortWaves};

pub(crate) fn run(criterion: &mut Criterion) {
    let tones: Vec<Tone> = (0..30).map(|k| Tone::new(1 + k / 15, Frequency::from_ghz((1 + k % 15) as f64))).collect();
    let mut rng = SmallRng::seed_from_u64(1);
    let mut wave = || Complex64::new(rng.random(), rng.random());
    let mut records = |count| {
        Records::new(
            (0..count).map(|k| Record::new(k, tones.iter().map(|&tone| (tone, PortWaves::new(wave(), wave()))))),
        )
        .unwrap()
    };
    let sizes = [records(2_000), records(20_000)];
    let mut group = criterion.benchmark_group("lsf");
    for records in &sizes {
        group.bench_function(BenchmarkId::new("fit", records.count()), |b| {
            b.iter(|| Fit::new().solve(records).unwrap())
        });
    }
    group.bench_function("align", |b| b.iter(|| sizes[0].aligned(Alignment::to(tones[0])).unwrap()));
    let points = sizes.map(|records| Fit::new().solve(&records).unwrap().linearization);
    let circuit = tones.iter().fold(Circuit::new(), |circuit, &tone| circuit.with(tone, 0.3.into(), 0.1.into()));
    group.bench_function("embed", |b| b.iter(|| points[0].embed(&circuit).unwrap()));
    group.bench_function("predict", |b| b.iter(|| points[0].predict(&[(tones[1], 0.01.into())]).unwrap()));
    group.bench_function("Jacobian", |b| b.iter(|| points[0].jacobian()));
    let model = Model::new(tones[0], vec![Axis::new("drive", [0.0, 1.0])], points).unwrap();
    group.bench_function("interpolate", |b| b.iter(|| model.at(&[0.3]).unwrap()));
    group.finish();
}
