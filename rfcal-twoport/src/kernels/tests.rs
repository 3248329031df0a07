//! Each kernel against the plain formulas, on every instruction set and at lengths that do not fill a vector.

use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rfcal_core::lanes::{Output, Vectors};
use rfcal_core::{Complex64, ErrorTerms, Grid, Matrix2, Network, SwitchTerms};

use super::{Correct, KnownThru, UnknownThru};
use crate::calibration::traces_of;
use crate::{EightTerms, TwelveTerms, TwoPortCalibration};

/// Two boxes, a switch, a two-port that transmits, and leakage.
type Point = (EightTerms, Matrix2, Complex64);

fn sweeps() -> impl Strategy<Value = Vec<Point>> {
    let small = (-0.25..0.25, -0.25..0.25).prop_map(|(re, im)| Complex64::new(re, im));
    let large = (1e-3..2.0, -PI..PI).prop_map(|(size, phase)| Complex64::from_polar(size, phase));
    let point = (prop::array::uniform9(small), prop::array::uniform5(large)).prop_map(|(small, large)| {
        let port = |k: usize| ErrorTerms { directivity: small[k], source_match: small[2 + k], tracking: large[k] };
        let (port1, port2, forward_tracking) = (port(0), port(1), large[2]);
        let terms = EightTerms { port1, port2, forward_tracking, forward_switch: small[4], reverse_switch: small[5] };
        let passed = |k: usize| Complex64::from_polar(0.3 + large[k].norm() / 3.0, large[k].arg());
        (terms, Matrix2::new(small[6], passed(3), passed(4), small[7]), small[8])
    });
    prop::collection::vec(point, 1..36)
}

fn bench(terms: &[TwelveTerms], device: impl Iterator<Item = Matrix2>) -> (TwoPortCalibration, Network, Network) {
    let grid = Grid::from_hz((0..terms.len()).map(|k| k as f64)).unwrap();
    let device = Network::two_port(&grid, device).unwrap();
    let raw = Network::two_port(&grid, terms.iter().zip(device.matrices2().unwrap()).map(|(terms, s)| terms.embed(s)));
    (TwoPortCalibration::from_terms(&grid, 50.0, terms).unwrap(), device, raw.unwrap())
}

fn is_near(found: Complex64, expected: Complex64) -> bool {
    (found - expected).norm() < 1e-9 * expected.norm().max(1e-2)
}

fn has_paths(output: &Output<4, 2>, point: usize, truth: TwelveTerms, sign: f64) -> bool {
    let TwelveTerms { forward, reverse } = truth;
    let expected = [forward.load_match, sign * forward.transmission, reverse.load_match, sign * reverse.transmission];
    output.is_finite() && output.columns().iter().zip(expected).all(|(column, want)| is_near(column[point], want))
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_correction_equals_the_plain_one(points in sweeps(), leaks: bool) {
        let mut terms: Vec<_> = points.iter().map(|point| point.0.to_twelve()).collect();
        for (terms, point) in terms.iter_mut().zip(&points).filter(|_| leaks) {
            (terms.forward.leakage, terms.reverse.leakage) = (point.2 * terms.forward.transmission, point.2.conj() * terms.reverse.transmission);
        }
        let (calibration, _, raw) = bench(&terms, points.iter().map(|point| point.1));
        let inputs = Correct::inputs(&calibration.forward, &calibration.reverse, traces_of(&raw).unwrap());
        for vectors in Vectors::all() {
            let output = vectors.map(Correct, points.len(), inputs);
            let mut buffers = [(); 4].map(|()| vec![Complex64::ZERO; points.len()]);
            prop_assert!(vectors.map_into(Correct, points.len(), inputs, &mut buffers.each_mut().map(Vec::as_mut_slice)));
            prop_assert!(output.is_finite() && *output.columns() == buffers);
            for (k, raw) in raw.matrices2().unwrap().enumerate() {
                let expected = terms[k].correct(raw).entries();
                prop_assert!(buffers.iter().zip(expected).all(|(trace, want)| is_near(trace[k], want)));
            }
        }
    }

    #[test]
    fn a_known_thru_gives_back_the_terms_that_embedded_it(points in sweeps(), flush: bool) {
        let mut terms: Vec<_> = points.iter().map(|point| point.0.to_twelve()).collect();
        terms.iter_mut().zip(&points).for_each(|(terms, point)| terms.forward.transmission *= 1.0 + point.2);
        let (calibration, thru, raw) = bench(&terms, points.iter().map(|point| if flush { Matrix2::THRU } else { point.1 }));
        let boxes = [&calibration.forward.reflection, &calibration.reverse.reflection];
        let inputs = KnownThru::inputs(boxes, traces_of(&raw).unwrap(), (!flush).then(|| traces_of(&thru).unwrap()));
        for output in Vectors::all().into_iter().map(|vectors| vectors.map(KnownThru, points.len(), inputs)) {
            for (k, terms) in terms.iter().enumerate() {
                prop_assert!(has_paths(&output, k, *terms, 1.0));
                prop_assert!((output.figures[0][k] - terms.consistency().norm_sqr()).abs() < 1e-9);
                prop_assert!((output.figures[1][k] - (terms.consistency() - 1.0).norm()).abs() < 1e-9);
            }
        }
    }

    #[test]
    fn an_unknown_thru_gives_them_back_but_for_a_sign(points in sweeps()) {
        let terms: Vec<_> = points.iter().map(|point| point.0.to_twelve()).collect();
        let (calibration, _, raw) = bench(&terms, points.iter().map(|point| Matrix2 { m12: point.1.m21, ..point.1 }));
        let switch = points.iter().map(|(terms, ..)| Matrix2 { m21: terms.forward_switch, m12: terms.reverse_switch, ..Matrix2::default() });
        let switch = SwitchTerms::from_two_port(&Network::two_port(raw.grid(), switch).unwrap()).unwrap();
        let boxes = [&calibration.forward.reflection, &calibration.reverse.reflection];
        let inputs = UnknownThru::inputs(boxes, traces_of(&raw).unwrap(), Some(&switch));
        for output in Vectors::all().into_iter().map(|vectors| vectors.map(UnknownThru, points.len(), inputs)) {
            for (k, (terms, point)) in terms.iter().zip(&points).enumerate() {
                let sign = (output.columns()[1][k] / terms.forward.transmission).re.signum();
                prop_assert!(has_paths(&output, k, *terms, sign));
                let passed = Complex64::from_polar(output.figures[0][k].powf(0.25), PI * output.figures[1][k]);
                prop_assert!((passed / (sign * point.1.m21) - 1.0).norm() < 1e-4);
            }
        }
    }
}
