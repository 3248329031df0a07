use std::f64::consts::PI;
use std::ops::Range;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rfcal_core::{Complex64, Frequency, Grid, Matrix2, Network};

pub(crate) fn seeded() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default() }
}

pub(crate) fn c(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}

pub(crate) fn phasor(magnitude: Range<f64>) -> impl Strategy<Value = Complex64> {
    (magnitude, -PI..PI).prop_map(|(magnitude, phase)| Complex64::from_polar(magnitude, phase))
}

/// A strictly passive two-port that transmits, and is not reciprocal.
pub(crate) fn passive() -> impl Strategy<Value = Matrix2> {
    (phasor(0.0..0.3), phasor(0.2..0.6), phasor(0.2..0.6), phasor(0.0..0.3))
        .prop_map(|(s11, s12, s21, s22)| Matrix2::new(s11, s12, s21, s22))
}

pub(crate) fn ghz(first: f64, last: f64, points: usize) -> Grid {
    Grid::linear(Frequency::from_ghz(first), Frequency::from_ghz(last), points).unwrap()
}

/// The grid of 1 GHz alone.
pub(crate) fn spot() -> Grid {
    ghz(1.0, 1.0, 1)
}

pub(crate) fn one_port(reflection: Complex64) -> Network {
    Network::one_port(&spot(), [reflection]).unwrap()
}

pub(crate) fn two_port(s: Matrix2) -> Network {
    Network::two_port(&spot(), [s]).unwrap()
}

/// Every value, by rows and then by frequency.
pub(crate) fn values(network: &Network) -> Vec<Complex64> {
    network.traces().flat_map(|(_, _, trace)| trace.to_vec()).collect()
}

/// The tolerance is absolute for values below 1, and relative above.
#[track_caller]
pub(crate) fn assert_close(found: &[Complex64], expected: &[Complex64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        let allowed = tolerance * expected.norm().max(1.0);
        assert!((found - expected).norm() <= allowed, "value {index}: found {found}, expected {expected}");
    }
}
