//! Reading and writing files, per point.

use std::hint::black_box;

use criterion::{Criterion, Throughput};
use rfcal_core::files::{Csv, ReadOptions, Table, Touchstone};
use rfcal_core::{Complex64, Frequency, Grid, Matrix2, Network, Result};

const POINTS: usize = 10_001;

pub(crate) fn run(criterion: &mut Criterion) {
    measure(criterion).expect("the benchmark has valid inputs");
}

fn measure(criterion: &mut Criterion) -> Result<()> {
    let grid = Grid::linear(Frequency::from_ghz(1.0), Frequency::from_ghz(21.0), POINTS)?;
    let turning = |f: Frequency, delay_s: f64| Complex64::from_polar(0.7, -f.angular() * delay_s);
    let matrix = |f| Matrix2::new(turning(f, 1.1e-10), turning(f, 2.3e-10), turning(f, 3.7e-10), turning(f, 4.1e-10));
    let file = Touchstone::from(Network::two_port(&grid, grid.iter().map(matrix))?);
    let touchstone = file.to_bytes("a.s2p")?;

    let wanted = ["frequency_hz", "a1", "b1", "a2", "b2"];
    let mut csv = Csv::new().real(wanted[0], grid.hz().iter().copied());
    for (stem, (_, _, values)) in wanted[1..].iter().zip(file.network.traces()) {
        csv = csv.complex(stem, values.iter().copied());
    }
    let table = csv.to_bytes()?;

    let options = ReadOptions::default();
    let read_touchstone = || Touchstone::parse("a.s2p", black_box(&touchstone), &options);
    let read_table = || Table::parse("a.csv", black_box(&table), &wanted, &options)?.waves();
    // A reader that fails early would look fast.
    read_touchstone()?;
    read_table()?;

    let mut group = criterion.benchmark_group("files");
    group.throughput(Throughput::Elements(POINTS as u64));
    group.bench_function("read a two-port", |bencher| bencher.iter(read_touchstone));
    group.bench_function("write a two-port", |bencher| bencher.iter(|| black_box(&file).to_bytes("a.s2p")));
    group.bench_function("read a table of waves", |bencher| bencher.iter(read_table));
    group.finish();
    Ok(())
}
