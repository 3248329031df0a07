use proptest::test_runner::{Config, RngSeed};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rfcal::sim::Simulator;
use rfcal::{Complex64, Frequency, Grid, Matrix2, MeasuredStandard, Network, Offset, Port, Standard};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn ghz(first: f64, last: f64, points: usize) -> Grid {
    Grid::linear(Frequency::from_ghz(first), Frequency::from_ghz(last), points).unwrap()
}

pub(crate) fn distance(a: &Network, b: &Network) -> f64 {
    assert_eq!((a.ports(), a.grid().points()), (b.ports(), b.grid().points()));
    let pairs = a.traces().zip(b.traces()).flat_map(|(a, b)| a.2.iter().zip(b.2));
    pairs.map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
}

/// A two-port whose entries have these magnitudes and random delays. `S21 = S12` if their magnitudes agree.
pub(crate) fn random_two_port(grid: &Grid, seed: u64, magnitudes: [f64; 4]) -> Network {
    let mut rng = SmallRng::seed_from_u64(seed);
    let mut delays = [(); 4].map(|()| rng.random_range(0.0..2e-10));
    if magnitudes[1] == magnitudes[2] {
        (delays[1], delays[2]) = (1e-10, 1e-10);
    }
    let at = |f: Frequency| {
        let [s11, s12, s21, s22] = [0, 1, 2, 3].map(|k| Complex64::from_polar(magnitudes[k], -f.angular() * delays[k]));
        Matrix2::new(s11, s12, s21, s22)
    };
    Network::two_port(grid, grid.iter().map(at)).unwrap()
}

pub(crate) fn real_kit() -> Vec<Standard> {
    vec![
        Standard::open_with_capacitance(&[40e-15, 2e-25]).behind(Offset::new(28e-12).with_loss(2e9)),
        Standard::short_with_inductance(&[3e-12]).behind(Offset::new(31e-12).with_loss(2.5e9).with_impedance(49.0)),
        Standard::load_with_resistance(51.0),
    ]
}

pub(crate) fn measure(simulator: &Simulator, kit: &[Standard], port: Port, grid: &Grid) -> Vec<MeasuredStandard> {
    let read = |standard: &Standard| simulator.raw_reflection(port, &standard.network(grid, 50.0).unwrap()).unwrap();
    kit.iter().map(|standard| standard.clone().measured(read(standard))).collect()
}
