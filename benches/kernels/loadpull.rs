//! Load-pull: both calibrations, the wave correction, the tuner's table, the search and compression.

use std::hint::black_box;

use criterion::Criterion;
use rfcal::loadpull::acquire::{FindOptimum, MeasureCouplers, SweepDrive};
use rfcal::loadpull::{Metric, OutputCalibration, OutputStandard, SensorReading, TunerSetting, TunerTable};
use rfcal::sim::Simulator;
use rfcal::{Complex64, Frequency, Grid, Matrix2, MeterReading, Network, Power, Raw, Standard, Z0};

type Result = std::result::Result<(), Box<dyn std::error::Error>>;

pub(crate) fn run(criterion: &mut Criterion) {
    [calibrations, tuner_table, sweeps]
        .iter()
        .try_for_each(|measure| measure(criterion))
        .expect("the inputs are valid");
}

fn calibrations(criterion: &mut Criterion) -> Result {
    let grid = Grid::linear(Frequency::from_ghz(1.0), Frequency::from_ghz(3.0), 1001)?;
    let (half, level) = (Network::line(&grid, 1e-10, 0.5)?, Power::from_dbm(0.0));
    let readings = Simulator::new(1).bench().run(&MeasureCouplers::new(&grid, level, &Standard::ideal_kit()))?;
    let solve = || black_box(&readings).solve_through_fixture(&half, &half);
    let correction = solve()?;
    let correct = || correction.with_arbitrary_phase().correct(black_box(readings.sensor()));

    let mut standards = Vec::new();
    for definition in Standard::ideal_kit() {
        let reading = Raw::new(half.cascade(&definition.network(&grid, Z0)?)?)?;
        standards.push(OutputStandard::new(definition, reading.uncorrected().clone(), reading));
    }
    let sensor = SensorReading::new(MeterReading::Incident(level), 0.1.into(), 0.01);
    let sensor = vec![sensor; grid.points()];
    let solve_output = || OutputCalibration::solve(black_box(&standards), &half, &sensor);
    correct()?;
    solve_output()?;

    let mut group = criterion.benchmark_group("load-pull at 1,001 frequencies");
    group.bench_function("couplers", |bencher| bencher.iter(solve));
    group.bench_function("output", |bencher| bencher.iter(solve_output));
    group.bench_function("correct waves", |bencher| bencher.iter(correct));
    group.finish();
    Ok(())
}

fn tuner_table(criterion: &mut Criterion) -> Result {
    let grid = Grid::new([Frequency::from_ghz(1.0)])?;
    let setting = |k: f64| {
        let reflection = Complex64::from_polar(0.8 * (k / 1000.0).sqrt(), 2.4 * k);
        let passed = Complex64::from(0.9 * (1.0 - reflection.norm_sqr()).sqrt());
        let s = Matrix2::new(reflection, passed, passed, -reflection.conj());
        Network::two_port(&grid, [s]).map(|two_port| TunerSetting::new(vec![k], two_port))
    };
    let table =
        TunerTable::new(grid.first(), (0..1000).map(f64::from).map(setting).collect::<rfcal::Result<Vec<_>>>()?)?;
    let (half, sensor) = (Network::line(&grid, 1e-10, 0.5)?, Standard::load().network(&grid, Z0)?);
    let nearest = || table.nearest(black_box(Complex64::new(0.3, 0.2)), 0.1, &sensor);
    nearest()?;
    table.behind(&half)?;

    let mut group = criterion.benchmark_group("a tuner of 1,000 settings");
    group.bench_function("nearest", |bencher| bencher.iter(nearest));
    group.bench_function("behind a fixture", |bencher| bencher.iter(|| table.behind(black_box(&half))));
    group.finish();
    Ok(())
}

fn sweeps(criterion: &mut Criterion) -> Result {
    let (grid, mut bench) = (Grid::new([Frequency::from_ghz(1.0)])?, Simulator::new(1).bench());
    let readings = bench.run(&MeasureCouplers::new(&grid, Power::from_dbm(0.0), &Standard::ideal_kit()))?;
    let correction = readings.solve()?;
    let curves = bench.run(&SweepDrive::new(correction.clone(), (0..28).map(f64::from).map(Power::from_dbm)))?;
    let search = FindOptimum::new(correction, Power::from_dbm(20.0), Metric::OutputPower, Complex64::ZERO);
    bench.run(&search)?;

    let mut group = criterion.benchmark_group("load-pull sweeps");
    group.bench_function("compression", |bencher| bencher.iter(|| black_box(&curves).p1db()));
    group
        .sample_size(10)
        .bench_function("search, with its simulation", |bencher| bencher.iter(|| bench.run(&search).ok()));
    group.finish();
    Ok(())
}
