use approx::assert_relative_eq;
use proptest::prelude::*;
use rfcal_core::{Angle, Error, Frequency, Grid, MeterReading, Port, Power, impedance_of, reflection_of};

use crate::support::{assert_close, c, ghz, seeded};

#[test]
fn powers_follow_the_peak_wave_convention() {
    assert_relative_eq!(Power::from_dbm(30.0).watts(), 1.0);
    assert_relative_eq!(Power::from_watts(1e-3).plus_db(20.0).watts(), 0.1);
    // One watt in 50 Ω is 10 V peak.
    assert_relative_eq!(Power::from_watts(1.0).wave_amplitude() * 50f64.sqrt(), 10.0);
    assert_relative_eq!(Power::of_wave(c(1.0, 1.0)).dbm(), 30.0);
    assert_eq!(Power::from_watts(-1.0).dbm(), f64::NEG_INFINITY);
}

#[test]
fn an_absorbed_reading_gets_its_mismatch_back() {
    let watt = Power::from_watts(1.0);
    assert_relative_eq!(MeterReading::Absorbed(watt).incident(c(0.0, 0.6)).unwrap().watts(), 1.5625);
    assert_eq!(MeterReading::Incident(watt).incident(c(0.0, 0.6)).unwrap(), watt);
    assert!(MeterReading::Absorbed(watt).incident(c(1.0, 0.0)).is_err());
}

#[test]
fn impedances_ports_and_text() {
    assert_close(&[reflection_of(c(0.0, 50.0), 50.0).unwrap()], &[c(0.0, 1.0)], 1e-15);
    assert_close(&[impedance_of(c(0.2, 0.0), 50.0).unwrap()], &[c(75.0, 0.0)], 1e-15);
    assert_eq!((impedance_of(c(1.0, 0.0), 50.0), reflection_of(c(-50.0, 0.0), 50.0)), (None, None));
    assert_eq!([0, 1, 2, 3].map(|n| Port::from_number(n).ok()), [None, Some(Port::One), Some(Port::Two), None]);
    assert_eq!(Frequency::from_mhz(2450.0).to_string(), "2.45 GHz");
    assert_relative_eq!(Angle::from_degrees(-180.0).wrapped().degrees(), 180.0);
}

#[test]
fn grids_match_within_a_millionth_and_a_hundredth_of_the_step() {
    let matches = |step: f64, shift: f64| {
        let grid = |shift: f64| Grid::from_hz([1e9 + shift, 1e9 + step + shift]).unwrap();
        grid(0.0).matches(&grid(shift))
    };
    assert!(matches(1e8, 900.0) && !matches(1e8, 1100.0));
    assert!(matches(100.0, 0.9) && !matches(100.0, 1.1));
    let mismatch = ghz(1.0, 2.0, 3).require_match("a.s2p", &ghz(1.0, 2.2, 3), "b.s2p").unwrap_err();
    assert!(mismatch.to_string().contains("1.5 GHz against 1.6 GHz"), "{mismatch}");
    assert!(!ghz(1.0, 2.0, 2).matches(&ghz(1.0, 3.0, 3)));
}

#[test]
fn bad_grids_are_refused() {
    for hz in [&[][..], &[-1.0], &[f64::NAN], &[f64::INFINITY], &[1.0, 1.0], &[2.0, 1.0]] {
        assert!(Grid::from_hz(hz.iter().copied()).is_err(), "{hz:?}");
    }
    let gapped = Grid::from_hz([1e9, 2e9, 4e9]).unwrap();
    assert!(matches!(gapped.require_harmonics("x"), Err(Error::MissingHarmonic { harmonic: 3, .. })));
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn wrapping_keeps_the_direction(degrees in -1e4..1e4) {
        let wrapped = Angle::from_degrees(degrees).wrapped();
        assert!(wrapped.degrees().abs() <= 180.0);
        assert_close(&[wrapped.phasor(1.0)], &[Angle::from_degrees(degrees).phasor(1.0)], 1e-12);
    }

    #[test]
    fn a_rounded_frequency_finds_its_point(point in 0..101usize, error in -9e-7..9e-7) {
        let grid = ghz(1.0, 40.0, 101);
        assert_eq!(grid.position(grid.at(point) * (1.0 + error)), Some(point));
        assert_eq!(grid.position(grid.at(point) * 1.00001), None);
    }
}
