use proptest::prelude::*;
use rfcal_core::{Complex64, Error, Matrix, Matrix2, Network, Parameters};

use crate::support::{assert_close, c, ghz, one_port, passive, phasor, seeded, spot, two_port, values};

fn entries(network: &Network, kind: Parameters) -> Vec<Complex64> {
    network.parameters(kind).unwrap()[0].transpose().entries().to_vec()
}

fn impedance() -> impl Strategy<Value = Complex64> {
    (5.0..200.0, -200.0..200.0).prop_map(|(re, im)| c(re, im))
}

/// The S-parameters of a chain matrix between two real impedances.
fn from_chain(chain: Matrix2, [r1, r2]: [f64; 2]) -> Network {
    let [a, b, c, d] = [chain.m11 * r2, chain.m12, chain.m21 * r1 * r2, chain.m22 * r1];
    let through = Complex64::from(2.0 * (r1 * r2).sqrt());
    let s = Matrix2::new(a + b - c - d, through * chain.determinant(), through, -a + b - c + d);
    two_port(s * (a + b + c + d).inv()).with_reference(&[r1, r2]).unwrap()
}

fn chain() -> impl Strategy<Value = Matrix2> {
    let z = (impedance(), impedance(), impedance(), 0.5..1.5);
    z.prop_map(|(left, shunt, right, gain): (_, _, _, f64)| {
        let z = Matrix2::new(left + shunt, shunt, shunt * gain, right + shunt);
        Matrix2::new(z.m11, z.determinant(), Complex64::ONE, z.m22) * z.m21.inv()
    })
}

fn ohms() -> impl Strategy<Value = [f64; 2]> {
    [10.0..150.0, 10.0..150.0]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn conversions_follow_the_textbook_table(chain in chain(), ohms in ohms()) {
        let network = from_chain(chain, ohms);
        let ([a, b, c, d], det, one) = (chain.entries(), chain.determinant(), Complex64::ONE);
        let s = network.matrices2().unwrap().next().unwrap();
        for (kind, matrix, divisor) in [
            (Parameters::S, s, one),
            (Parameters::Abcd, chain, one),
            (Parameters::Z, Matrix2::new(a, det, one, d), c),
            (Parameters::Y, Matrix2::new(d, -det, -one, a), b),
            (Parameters::H, Matrix2::new(b, det, -one, c), d),
            (Parameters::G, Matrix2::new(c, -det, one, b), a),
            (Parameters::T, Matrix2::new(-s.determinant(), s.m11, -s.m22, one), s.m21),
        ] {
            let expected = matrix * divisor.inv();
            assert_close(&entries(&network, kind), &expected.entries(), 1e-10);
            let back = Network::from_parameters(kind, &spot(), &[expected.into()], &ohms).unwrap();
            assert_close(&values(&back), &values(&network), 1e-10);
        }
        assert_close(&s.s_to_t().entries(), &entries(&network, Parameters::T), 1e-10);
        assert_close(&s.s_to_t().t_to_s().entries(), &s.entries(), 1e-10);
    }

    #[test]
    fn renormalising_keeps_the_circuit(chain in chain(), from in ohms(), to in ohms()) {
        let found = from_chain(chain, from).renormalize(&to).unwrap();
        assert_eq!(found.reference_ohm(), to);
        assert_close(&values(&found), &values(&from_chain(chain, to)), 1e-11);
    }

    #[test]
    fn cascading_multiplies_chain_matrices(first in chain(), second in chain(), r1 in ohms(), r2 in ohms()) {
        let found = from_chain(first, r1).cascade(&from_chain(second, r2)).unwrap();
        assert_eq!(found.reference_ohm(), [r1[0], r2[1]]);
        assert_close(&values(&found), &values(&from_chain(first * second, [r1[0], r2[1]])), 1e-10);
    }

    #[test]
    fn terminating_gives_the_input_impedance(chain in chain(), load in impedance(), r in ohms()) {
        let input = (chain.m11 * load + chain.m12) / (chain.m21 * load + chain.m22);
        let (network, load) = (from_chain(chain, r), one_port((load - 50.0) / (load + 50.0)));
        for found in [network.terminate(2, &load), network.cascade(&load), network.flip().unwrap().terminate(1, &load)] {
            assert_close(&values(&found.unwrap()), &[(input - r[0]) / (input + r[0])], 1e-11);
        }
    }

    #[test]
    fn deembedding_recovers_any_device([left, device, right] in [passive(), passive(), passive()], r in ohms()) {
        let left = two_port(left).with_reference(&r).unwrap();
        let right = two_port(right).with_reference(&r).unwrap();
        for device in [device, Matrix2::diagonal(device.m11, device.m22)].map(two_port) {
            let whole = left.cascade(&device).unwrap().cascade(&right).unwrap().renormalize(&[50.0]).unwrap();
            let found = whole.deembed(&left, &right).unwrap().renormalize(&[50.0]).unwrap();
            assert_close(&values(&found), &values(&device), 1e-10);
        }
        let found = left.cascade(&one_port(device.m11)).unwrap().without_first(&left).unwrap();
        assert_close(&values(&found.renormalize(&[50.0]).unwrap()), &[device.m11], 1e-10);
    }

    #[test]
    fn passivity_is_the_largest_singular_value(s in passive(), gain in phasor(0.5..4.0)) {
        let s = s * gain;
        let squares: f64 = s.entries().iter().map(Complex64::norm_sqr).sum();
        let largest = ((squares + (squares.powi(2) - 4.0 * s.determinant().norm_sqr()).sqrt()) / 2.0).sqrt();
        assert!((two_port(s).passivity()[0] - largest).abs() < 1e-10);
        assert_eq!(two_port(s).is_passive(0.0), largest <= 1.0);
        assert_eq!(two_port(s).reciprocity(), [(s.m12 - s.m21).norm()]);
    }
}

#[test]
fn a_thru_has_no_z_matrix_but_renormalises() {
    let thru = two_port(Matrix2::THRU);
    for kind in [Parameters::Z, Parameters::Y] {
        assert!(matches!(thru.parameters(kind), Err(Error::Singular { .. })));
    }
    let step = thru.renormalize(&[50.0, 75.0]).unwrap();
    assert_close(&values(&step), &[0.2, 0.96f64.sqrt(), 0.96f64.sqrt(), -0.2].map(Complex64::from), 1e-14);
    assert!(step.is_passive(1e-12) && step.is_reciprocal(1e-12));
}

#[test]
fn a_shorted_circulator_passes_both_ways() {
    let s = Matrix::from_fn(3, 3, |to, from| Complex64::from(f64::from(to == (from + 1) % 3)));
    let circulator = Network::from_matrices(&spot(), &[s]).unwrap();
    let found = circulator.terminate(2, &one_port(c(-1.0, 0.0))).unwrap();
    assert_close(&values(&found), &[0.0, 1.0, -1.0, 0.0].map(Complex64::from), 1e-15);
    assert!(!circulator.is_reciprocal(0.5));
}

#[test]
fn impossible_connections_are_errors() {
    let (thru, mirrors) = (two_port(Matrix2::THRU), two_port(Matrix2::IDENTITY));
    assert!(matches!(thru.deembed(&mirrors, &thru), Err(Error::Singular { .. })));
    assert!(matches!(mirrors.cascade(&mirrors), Err(Error::Singular { .. })));
    let elsewhere = Network::line(&ghz(2.0, 2.0, 1), 0.0, 0.0).unwrap();
    assert!(matches!(thru.cascade(&elsewhere), Err(Error::GridMismatch { .. })));
    assert!(thru.s(0, 1).is_err() && thru.s(1, 3).is_err() && thru.renormalize(&[0.0]).is_err());
    assert!(matches!(Network::one_port(&spot(), [c(f64::NAN, 0.0)]), Err(Error::NotFinite { .. })));
}
