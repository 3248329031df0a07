use std::f64::consts::TAU;

use proptest::prelude::*;
use rfcal_core::{Complex64, Error, Grid, Network, Offset, Standard};

use crate::support::{assert_close, c, ghz, one_port, seeded, spot, values};

fn reflection(standard: &Standard, hz: f64, port_ohm: f64) -> Vec<Complex64> {
    values(&standard.network(&Grid::from_hz([hz]).unwrap(), port_ohm).unwrap())
}

proptest! {
    #![proptest_config(seeded())]

    /// The truth works with reflections, where the library works with voltages and currents.
    #[test]
    fn the_offset_model_follows_the_reflection_formula(
        hz in 1e6..50e9,
        (tau, loss, line_ohm, port_ohm) in (0.0..100e-12, 0.0..5e9, 30.0..80.0, 25.0..100.0),
        shape in [0.5..2.0, -1.0..1.0, -1.0..1.0, -1.0..1.0],
    ) {
        let (omega, skin) = (TAU * hz, loss * f64::sqrt(hz / 1e9));
        let zc: Complex64 = line_ohm + c(1.0, -1.0) * skin / (2.0 * omega);
        let gamma_l: Complex64 = c(0.0, omega * tau) + c(1.0, 1.0) * skin * tau / (2.0 * line_ohm);
        let cubic = |size: f64| [0, 1, 2, 3].map(|k| size * shape[k] * 1e-11f64.powi(k as i32));
        let at_hz = |[k0, k1, k2, k3]: [f64; 4]| k0 + k1 * hz + k2 * hz * hz + k3 * hz * hz * hz;
        let data = Network::one_port(&Grid::from_hz([hz]).unwrap(), [c(0.2, 0.0)]).unwrap();
        for (standard, z) in [
            (Standard::open_with_capacitance(&cubic(50e-15)), c(0.0, omega * at_hz(cubic(50e-15))).inv()),
            (Standard::short_with_inductance(&cubic(5e-12)), c(0.0, omega * at_hz(cubic(5e-12)))),
            (Standard::load_with_resistance(47.0), c(47.0, 0.0)),
            (Standard::load(), c(port_ohm, 0.0)),
            (Standard::from_data(data.with_reference(&[100.0]).unwrap()), c(150.0, 0.0)),
        ] {
            let turned = (z - zc) / (z + zc) * (-2.0 * gamma_l).exp();
            let input = zc * (1.0 + turned) / (1.0 - turned);
            let standard = standard.behind(Offset::new(tau).with_loss(loss).with_impedance(line_ohm));
            assert_close(&reflection(&standard, hz, port_ohm), &[(input - port_ohm) / (input + port_ohm)], 1e-11);
        }
    }
}

#[test]
fn an_open_without_capacitance_keeps_its_delay() {
    for open in [Standard::open(), Standard::open_with_capacitance(&[0.0; 4])] {
        assert_close(&reflection(&open.behind(Offset::new(125e-12)), 1e9, 75.0), &[c(0.0, -1.0)], 1e-14);
    }
}

#[test]
fn zero_hertz_is_the_limit_of_low_frequencies() {
    let kit = [Standard::open_with_capacitance(&[50e-15]), Standard::short_with_inductance(&[2e-12]), Standard::load()];
    for (standard, ideal) in kit.into_iter().zip([1.0, -1.0, 0.0]) {
        assert_close(&reflection(&standard, 0.0, 50.0), &[c(ideal, 0.0)], 0.0);
        let lossy = standard.behind(Offset::new(30e-12).with_loss(2.2e9));
        assert_close(&reflection(&lossy, 0.0, 50.0), &reflection(&lossy, 1e-6, 50.0), 1e-9);
    }
}

#[test]
fn data_are_renormalised_and_never_extrapolated() {
    let load = Standard::from_data(one_port(Complex64::ZERO).with_reference(&[75.0]).unwrap());
    assert_close(&reflection(&load, 1e9, 50.0), &[c(0.2, 0.0)], 1e-15);
    assert!(matches!(load.network(&ghz(1.0, 2.0, 2), 50.0), Err(Error::OutOfRange { .. })));
}

#[test]
fn unphysical_coefficients_are_refused() {
    for standard in [
        Standard::open_with_capacitance(&[f64::NAN]),
        Standard::load_with_resistance(-1.0),
        Standard::short().behind(Offset::new(1e-12).with_loss(-1.0)),
        Standard::short().behind(Offset::new(1e-12).with_impedance(0.0)),
    ] {
        assert!(matches!(standard.network(&spot(), 50.0), Err(Error::Invalid { .. })), "{standard:?}");
    }
}
