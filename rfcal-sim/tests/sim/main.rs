//! The simulator against closed forms, conservation laws and its own safety rules.

mod bench;
mod conformance;
mod faults;
mod multi_source;
mod safety;
mod transistor;

use proptest::test_runner::{Config, RngSeed};
use rfcal_core::{Angle, Complex64, Frequency};

const FUNDAMENTAL: Frequency = Frequency::from_ghz(1.0);

fn polar(magnitude: f64, degrees: f64) -> Complex64 {
    Angle::from_degrees(degrees).phasor(magnitude)
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() }
}

#[track_caller]
fn assert_close(found: Complex64, expected: Complex64, tolerance: f64) {
    assert!((found - expected).norm() <= tolerance, "found {found}, expected {expected}");
}
