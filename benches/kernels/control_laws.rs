//! Control laws and maps of a dual-input amplifier.

use std::hint::black_box;

use criterion::Criterion;
use rfcal::multisource::acquire::drive_grid;
use rfcal::multisource::{AmplifierPoint, AmplifierSweep, ControlLaw, Efficiency};
use rfcal::{Angle, Frequency, Performance, Power};

pub(crate) fn run(criterion: &mut Criterion) {
    let levels = (0..30).map(|dbm| Power::from_dbm(dbm.into()));
    let points = drive_grid(levels, (-6..=6).map(f64::from), Angle::circle(24)).into_iter().map(|drive| {
        let [first, second] = drive.waves();
        let dc = Power::from_watts(1.0 + 10.0 * (first.norm() + second.norm()));
        AmplifierPoint::new(drive, Power::of_wave(2.0 * (first + second)), Some(dc))
    });
    let sweep = AmplifierSweep::new(Frequency::from_ghz(2.4), points.collect()).expect("the points are finite");
    let build = || ControlLaw::best_efficiency(black_box(&sweep), Efficiency::PowerAdded).expect("levels are swept");
    let (law, power) = (build(), Power::from_dbm(25.0));
    let mut group = criterion.benchmark_group("control_laws");
    group.bench_function("build", |b| b.iter(build));
    group.bench_function("at", |b| b.iter(|| law.at(black_box(power))));
    group.bench_function("map", |b| b.iter(|| sweep.map(black_box(power), Performance::pae_pct)));
    group.finish();
}
