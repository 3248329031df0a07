//! The simulator's harmonic balance, and its analyzer sweep.

use std::hint::black_box;

use criterion::Criterion;
use rfcal_core::{Angle, Complex64, Frequency, Grid, Network, Power};
use rfcal_sim::{Simulator, Termination, Transistor};

fn harmonic_balance(criterion: &mut Criterion) {
    let (transistor, fundamental) = (Transistor::default(), Frequency::from_ghz(1.0));
    let load = Termination::load(Angle::from_degrees(50.0).phasor(0.4));
    for dbm in [0.0, 20.0, 30.0] {
        let ends = [[Termination::new(Complex64::ZERO, Power::from_dbm(dbm).wave_amplitude().into()), load]];
        criterion.bench_function(&format!("harmonic balance at {dbm} dBm"), |bencher| {
            bencher.iter(|| transistor.respond(fundamental, Transistor::BIAS_VOLTS, black_box(&ends)).unwrap());
        });
    }
}

fn sweep(criterion: &mut Criterion) {
    let grid = Grid::linear(Frequency::from_ghz(0.1), Frequency::from_ghz(20.0), 10_001).unwrap();
    let (simulator, line) = (Simulator::new(1), Network::line(&grid, 100e-12, 0.5).unwrap());
    criterion.bench_function("simulated sweep of 10,001 points", |bencher| {
        bencher.iter(|| simulator.raw_two_port(black_box(&line)).unwrap());
    });
}

pub(crate) fn run(criterion: &mut Criterion) {
    harmonic_balance(criterion);
    sweep(criterion);
}
