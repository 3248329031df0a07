//! Sixteen mismatched sources, at two counts of frequencies.

use criterion::{BenchmarkId, Criterion};
use rfcal::multisource::acquire::MeasurePhases;
use rfcal::multisource::{Combiner, MultiportCalibration};
use rfcal::sim::MultiSourceSimulator;
use rfcal::{Frequency, Grid, Power, Trace};

pub(crate) fn run(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("multiport");
    for points in [101, 1_001] {
        let grid = Grid::linear(Frequency::from_ghz(2.0), Frequency::from_ghz(3.0), points).unwrap();
        let simulator = MultiSourceSimulator::new(1, 16).with_mismatch();
        group.sample_size(10).bench_function(BenchmarkId::new("16 sources", points), |b| {
            let reference = Trace::from_fn(&grid, |frequency| simulator.gain(1, frequency).unwrap()).unwrap();
            let readings =
                simulator.bench().run(&MeasurePhases::new(&grid, &reference, Power::from_dbm(-10.0), 4)).unwrap();
            let combiner = Combiner::new(simulator.combiner(&grid).unwrap(), 17).unwrap();
            let combiner = combiner.with_terminations(&simulator.terminations(&grid).unwrap()).unwrap();
            b.iter(|| MultiportCalibration::solve(&combiner, &readings).unwrap());
        });
    }
    group.finish();
}
