//! The numeric kernels of `rfcal-core`, on sweeps of 10,001 points.

use std::hint::black_box;

use criterion::Criterion;
use rfcal_core::linalg::LeastSquares;
use rfcal_core::{ErrorBox, Frequency, Grid, Matrix, Network, Offset, Port, Raw, Result, Standard};

const POINTS: usize = 10_001;

fn sweep(points: usize) -> Result<Grid> {
    Grid::linear(Frequency::from_mhz(10.0), Frequency::from_ghz(40.0), points)
}

/// A mismatched, lossy line.
fn fixture(grid: &Grid) -> Result<Network> {
    Network::line(grid, 300e-12, 1.0)?.with_reference(&[42.0, 61.0])?.renormalize(&[50.0])
}

/// Times a call that has first been seen to succeed.
fn time<T>(criterion: &mut Criterion, name: &str, call: impl Fn() -> Result<T>) -> Result<()> {
    call()?;
    criterion.bench_function(name, |bencher| bencher.iter(&call));
    Ok(())
}

fn networks(criterion: &mut Criterion, grid: &Grid) -> Result<()> {
    let (coarse, fine) = (fixture(&sweep(1602)?)?, fixture(grid)?);
    time(criterion, "interpolate", || black_box(&coarse).interpolate(grid))?;
    time(criterion, "cascade", || black_box(&fine).cascade(&fine))?;
    time(criterion, "renormalize", || black_box(&fine).renormalize(&[75.0]))
}

fn standards(criterion: &mut Criterion, grid: &Grid) -> Result<()> {
    let offset = Offset::new(29e-12).with_loss(2.2e9);
    let open = Standard::open_with_capacitance(&[50e-15, -3e-25, 2e-35, -1e-46]).behind(offset);
    time(criterion, "kit model", || black_box(&open).network(grid, 50.0))?;

    let mut measured = Vec::new();
    for standard in Standard::ideal_kit().into_iter().chain([25.0, 100.0].map(Standard::load_with_resistance)) {
        let reading = Raw::new(fixture(grid)?.cascade(&standard.network(grid, 50.0)?)?)?;
        measured.push(standard.measured(reading));
    }
    [3, 5].into_iter().try_for_each(|count| {
        let name = format!("error box from {count} standards");
        time(criterion, &name, || ErrorBox::solve(black_box(&measured[..count]), Port::One))
    })
}

fn least_squares(criterion: &mut Criterion) {
    let design = Matrix::from_fn(POINTS, 12, |row, column| (1e-3 * (row * column) as f64).cos());
    let observed = Matrix::from_fn(POINTS, 2, |row, column| ((row + column) as f64).sqrt());
    criterion.bench_function("least squares", |bencher| {
        bencher.iter(|| LeastSquares::solve(black_box(&design), &observed, 1e-9).expect("the cosines are independent"));
    });
}

pub(crate) fn run(criterion: &mut Criterion) {
    measure(criterion).expect("the benchmark has valid inputs");
}

fn measure(criterion: &mut Criterion) -> Result<()> {
    let grid = sweep(POINTS)?;
    networks(criterion, &grid)?;
    standards(criterion, &grid)?;
    least_squares(criterion);
    Ok(())
}
