use proptest::prelude::*;
use rfcal_core::{Complex64, Error, Frequency, Grid, Network, Trace, WarningKind};

use crate::support::{assert_close, ghz, seeded, values};

fn delay(frequency: Frequency, seconds: f64) -> Complex64 {
    Complex64::cis(-frequency.angular() * seconds)
}

#[track_caller]
fn assert_follows(truth: impl Fn(Frequency) -> Complex64, from: &Grid, to: &Grid, tolerance: f64) {
    let found = Trace::from_fn(from, &truth).unwrap().interpolate(to).unwrap();
    assert_close(found.values(), &to.iter().map(truth).collect::<Vec<_>>(), tolerance);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_delay_is_exact_across_phase_wraps(degrees_per_step in -175.0..175.0, points in 2..30usize) {
        let (from, to) = (ghz(1.0, points as f64, points), ghz(1.0, points as f64, 97));
        assert_follows(|f| delay(f, degrees_per_step / 360e9), &from, &to, 1e-12);
    }

    #[test]
    fn only_a_fast_delay_is_doubtful(degrees_per_step in 0.0..175.0) {
        let line = Network::line(&ghz(1.0, 101.0, 101), degrees_per_step / 360e9, 1.0).unwrap();
        assert_eq!(line.interpolation_warning(&ghz(1.5, 100.5, 100)).is_some(), degrees_per_step > 90.0);
    }

    #[test]
    fn a_delayed_trace_passes_through_zero(zero_ghz in 1.0..11.0, seconds in 0.0..200e-12) {
        for zero_ghz in [zero_ghz, f64::round(zero_ghz)] {
            let truth = |f: Frequency| (f.ghz() - zero_ghz) * delay(f, seconds);
            assert_follows(truth, &ghz(1.0, 11.0, 11), &ghz(1.0, 11.0, 83), 1e-11);
        }
    }

    #[test]
    fn a_band_switch_does_not_ring_and_is_named(last_low in 1..11usize, seconds in 0.0..100e-12) {
        let edge = last_low as f64;
        let truth = |f: Frequency| delay(f, seconds) * if f.ghz() < edge + 0.5 { 1.0.into() } else { Complex64::from_polar(0.7, 0.5) };
        let (from, to) = (ghz(1.0, 11.0, 11), ghz(1.125, 10.875, 40));
        let (inside, beside): (Vec<_>, Vec<_>) = to.iter().partition(|f| f.ghz().floor() == edge);
        assert_follows(truth, &from, &Grid::new(beside).unwrap(), 1e-12);

        let warning = Trace::from_fn(&from, truth).unwrap().interpolation_warning(&to).unwrap();
        assert_eq!((warning.kind, warning.frequencies), (WarningKind::Interpolation, inside));
    }
}

#[test]
fn the_error_of_a_smooth_trace_falls_with_the_fourth_power_of_the_step() {
    let truth = |f: Frequency| delay(f, 300e-12) + 0.1 * delay(f, 500e-12);
    for points in [41, 81, 161] {
        // Lagrange's remainder at the end of a sweep is h⁴/24 times the fourth derivative of the echo.
        let echo_turn = Frequency::from_ghz(4.0 / (points - 1) as f64).angular() * 200e-12;
        assert_follows(truth, &ghz(1.0, 5.0, points), &ghz(1.0, 5.0, 997), 2.0 * 0.1 * echo_turn.powi(4) / 24.0);
    }
}

#[test]
fn nothing_is_extrapolated() {
    let line = Network::line(&ghz(1.0, 2.0, 11), 1e-10, 0.0).unwrap();
    for grid in [ghz(0.999, 2.0, 5), ghz(1.0, 2.001, 5)] {
        assert!(matches!(line.interpolate(&grid), Err(Error::OutOfRange { .. })));
    }
    let ends = line.select(&ghz(1.0, 2.0, 2)).unwrap();
    assert_eq!(values(&line.interpolate(&ghz(0.999_999_9, 2.000_000_1, 2)).unwrap()), values(&ends));
    assert!(matches!(line.select(&ghz(1.0, 2.0, 4)), Err(Error::MissingFrequency { .. })));
}
