//! Thinning and drawing a long sweep.

use std::hint::black_box;

use criterion::Criterion;
use rfcal::{Frequency, Grid, Network, plot};

pub(crate) fn run(criterion: &mut Criterion) {
    let grid = Grid::linear(Frequency::from_ghz(1.0), Frequency::from_ghz(21.0), 100_001).expect("the grid rises");
    let line = Network::line(&grid, 1e-9, 3.0).expect("the line is finite");
    criterion.bench_function("plot a two-port of 100,001 points", |bencher| {
        bencher.iter(|| plot::network("line", black_box(&line)).to_svg());
    });
}
