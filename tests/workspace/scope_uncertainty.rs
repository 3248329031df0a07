//! Every structured form against the dense Jacobian of a slow, plain deconvolution.

use std::f64::consts::TAU;

use proptest::prelude::*;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rfcal::scope::{Band, Error, RecordCorrection, ScopeCalibration, Source};
use rfcal::uncertainty::{Draw, MonteCarlo, Quantity, Uncertain, propagate};
use rfcal::{Complex64, Frequency, Grid, Matrix, Network, TimeRecord, Trace, WarningKind};

use crate::linearization::normal;
use crate::support::seeded;

const STEP: f64 = 1e-11;

fn sums(record: &TimeRecord, length: usize, bins: &Grid) -> Vec<Complex64> {
    let sum = |n: usize| {
        record.values().iter().enumerate().map(|(k, x)| x * Complex64::cis(-TAU * (n * k) as f64 / length as f64)).sum()
    };
    (0..bins.points()).map(sum).collect()
}

struct Case {
    length: usize,
    band: Band,
    bins: Grid,
    known: Uncertain<Trace>,
    reflections: [Uncertain<Network>; 2],
    records: [Uncertain<TimeRecord>; 2],
}

impl Case {
    fn new(seed: u64, samples: usize, padding: usize, white: bool, limited: bool) -> Self {
        let (mut rng, length) = (SmallRng::seed_from_u64(seed), samples + padding);
        let band = if limited { Band::new().up_to(Frequency::from_ghz(36.0)) } else { Band::new() }.padded_to(length);
        let records = ["reference noise", "noise"].map(|label| {
            let record = TimeRecord::new(
                0.0,
                STEP,
                (0..samples).map(|k| f64::from(k == 1) + 0.05 * normal(&mut rng).re).collect(),
            )
            .unwrap();
            let sigma = record
                .with_values((0..samples).map(|k| if white { 1e-3 } else { 3e-4 * (1 + k % 4) as f64 }).collect())
                .unwrap();
            let moved =
                record.with_values(record.values().iter().map(|x| x + 1e-3 * normal(&mut rng).re).collect()).unwrap();
            Uncertain::from(record).with_independent(label, &sigma).unwrap().with_moved("offset", &moved).unwrap()
        });
        let bins = band.bins(records[0].value()).unwrap();
        let known = Trace::from_fn(&bins, |_| STEP * (1.0 + 0.1 * normal(&mut rng))).unwrap();
        let covariances = vec![[4e-28, 1e-28, 1e-28]; bins.points()];
        // The reflections are on a coarser grid, so their noise is shared between bins.
        let coarse = Grid::linear(Frequency::from_hz(0.0), Frequency::from_ghz(50.0), 5).unwrap();
        let reflections = [0.3, 0.4].map(|size| {
            let reflection = Network::one_port(
                &coarse,
                coarse.iter().map(|f| {
                    Complex64::from_polar(size + 0.001 * f.ghz(), -size * 0.1 * f.ghz() * (1.0 + 0.003 * f.ghz()))
                }),
            );
            Uncertain::from(reflection.unwrap()).with_noise("analyzer", 2e-3).unwrap()
        });
        Self {
            length,
            band,
            bins,
            known: Uncertain::from(known).with_point_covariances("source", &covariances).unwrap(),
            reflections,
            records,
        }
    }

    fn correction(&self) -> RecordCorrection {
        let reference = rfcal::scope::Reference::new(self.known.clone(), self.records[0].clone());
        let calibration =
            ScopeCalibration::solve(&reference.with_scope_reflection(self.reflections[0].clone()), self.band).unwrap();
        let stored: ScopeCalibration = serde_json::from_str(&serde_json::to_string(&calibration).unwrap()).unwrap();
        RecordCorrection::new(&stored, Source::new().with_reflection(self.reflections[1].clone()), self.band)
    }

    fn plain_spectrum(&self, at: &Draw) -> rfcal::Result<Trace> {
        let [reference, device] = [0, 1].map(|k| sums(&at.get(&self.records[k]), self.length, &self.bins));
        let [scope, source] = [
            at.get(&self.reflections[0]).interpolate(&self.bins)?,
            at.get(&self.reflections[1]).interpolate(&self.bins)?,
        ];
        let (scope, source, known) = (scope.s(1, 1)?, source.s(1, 1)?, at.get(&self.known));
        Trace::new(
            &self.bins,
            (0..self.bins.points())
                .map(|n| device[n] / reference[n] * known.values()[n] * (1.0 - scope[n] * source[n])),
        )
    }

    fn plain_waveform(&self, at: &Draw) -> rfcal::Result<TimeRecord> {
        let (spectrum, length) = (self.plain_spectrum(at)?, self.length);
        let term = |n: usize, k: usize| {
            let copies = if n == 0 || 2 * n == length { 1.0 } else { 2.0 };
            copies * (spectrum.values()[n] * Complex64::cis(TAU * (n * k) as f64 / length as f64)).re
                / (length as f64 * STEP)
        };
        let like = self.records[1].value();
        like.with_values((0..like.samples()).map(|k| (0..self.bins.points()).map(|n| term(n, k)).sum()).collect())
    }
}

/// The largest difference, as a share of the largest entry.
fn apart(a: &Matrix<f64>, b: &Matrix<f64>) -> f64 {
    let largest = |values: &mut dyn Iterator<Item = f64>| values.map(f64::abs).fold(0.0, f64::max);
    largest(&mut a.entries().iter().zip(b.entries()).map(|(a, b)| a - b)) / largest(&mut b.entries().iter().copied())
}

fn agree<T: Quantity>(structured: &Uncertain<T>, dense: &Uncertain<T>) {
    for label in ["noise", "reference noise", "offset", "source", "analyzer"] {
        let [structured, dense] =
            [structured, dense].map(|own| own.clone().retaining(|mechanism| mechanism.label() == label));
        let expected = dense.covariance().unwrap();
        assert!(apart(&structured.covariance().unwrap(), &expected) < 1e-5, "{label}");
        let diagonal = Matrix::from_fn(expected.rows(), expected.rows(), |i, j| expected[(i, j)] * f64::from(i == j));
        assert!(
            apart(&structured.without_correlation().unwrap().covariance().unwrap(), &diagonal) < 1e-5,
            "the diagonal of {label}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(32))]

    #[test]
    fn structured_forms_equal_the_dense_jacobian(seed: u64, samples in 6usize..40, padding in prop_oneof![Just(0usize), 1usize..9], white: bool, limited: bool) {
        let case = Case::new(seed, samples, padding, white, limited);
        let (waveform, dense) = (case.correction().correct(&case.records[1]).unwrap().waveform, propagate(|at| case.plain_waveform(at)).unwrap());
        prop_assert!(waveform.value().values().iter().zip(dense.value().values()).all(|(a, b)| (a - b).abs() < 1e-12));
        agree(&waveform, &dense);
        agree(&case.correction().spectrum(&case.records[1]).unwrap(), &propagate(|at| case.plain_spectrum(at)).unwrap());
        agree(&case.correction().spectrum(&case.records[1]).unwrap().polar().unwrap(), &propagate(|at| case.plain_spectrum(at)).unwrap().polar().unwrap());
        let product = |record: &TimeRecord| Ok::<_, Error>(record.values()[1] * record.values()[4]);
        let few = waveform.through(&[1, 4], product).unwrap().standard();
        prop_assert!((few / dense.map(product).unwrap().standard() - 1.0).abs() < 1e-4);
    }
}

#[test]
fn linear_and_monte_carlo_agree() {
    let case = Case::new(1, 9, 2, false, false);
    let linear = case.correction().correct(&case.records[1]).unwrap().waveform.standard();
    let simulated = MonteCarlo::new(20_000, 1).run(|at| case.plain_waveform(at)).unwrap();
    assert!(linear.values().iter().zip(simulated.standard.values()).all(|(a, b)| (a / b - 1.0).abs() < 0.03));
}

fn flat(record: &TimeRecord, value: impl FnMut(Frequency) -> Complex64) -> ScopeCalibration {
    ScopeCalibration::from_response(Trace::from_fn(&Band::new().bins(record).unwrap(), value).unwrap())
}

#[test]
fn faults_are_refused_or_warned_of() {
    let pulse = |limit: f64, tail: f64| {
        let shape = |k: f64| if k < 30.0 { 0.0 } else { ((k - 30.0) / 3.0 * (-(k - 30.0) / tail).exp()).min(limit) };
        TimeRecord::new(0.0, STEP, (0..200).map(|k| shape(k.into())).collect()).unwrap()
    };
    let correct = |record: TimeRecord, calibration: &ScopeCalibration| {
        RecordCorrection::new(calibration, Source::new(), Band::new()).correct(&record.into())
    };
    let (good, ideal) = (pulse(9.0, 8.0), flat(&pulse(9.0, 8.0), |_| Complex64::ONE));
    assert!(correct(good.clone(), &ideal).unwrap().warnings.is_empty());
    for (record, words) in [(pulse(0.6, 8.0), "clipped"), (pulse(99.0, 60.0), "not settled")] {
        let warnings = correct(record, &ideal).unwrap().warnings;
        assert!(
            warnings.len() == 1 && warnings[0].kind == WarningKind::BadRecord && warnings[0].detail.contains(words),
            "{warnings:?}"
        );
    }
    let notch = flat(&good, |f| f64::from(f.ghz() < 19.9).into());
    assert!(
        matches!(correct(good, &notch), Err(Error::Vanishes { frequency, .. }) if frequency.matches(Frequency::from_ghz(20.0)))
    );
    let long = Uncertain::from(TimeRecord::new(0.0, STEP, vec![0.0; 20_000]).unwrap());
    assert!(matches!(long.covariance(), Err(rfcal::Error::TooLarge { .. })));
}

#[test]
fn a_reflection_without_dc_is_extended_along_its_delay() {
    let record =
        TimeRecord::new(0.0, STEP, (0..400).map(|k| (-(f64::from(k) - 50.0).powi(2) / 20.0).exp()).collect()).unwrap();
    let correct = |first_ghz: f64| {
        let grid = Grid::linear(Frequency::from_ghz(first_ghz), Frequency::from_ghz(50.0), 301).unwrap();
        let reflection = |size: f64| {
            Network::one_port(&grid, grid.iter().map(|f| Complex64::from_polar(size, -f.angular() * 2e-10))).unwrap()
        };
        let calibration = ScopeCalibration::from_response_and_reflection(
            flat(&record, |_| Complex64::ONE).response().clone(),
            reflection(0.3),
        );
        RecordCorrection::new(&calibration, Source::new().with_reflection(reflection(-0.5)), Band::new())
            .correct(&record.clone().into())
    };
    let (with, without) = (correct(0.0).unwrap(), correct(0.6).unwrap());
    assert!(
        with.waveform
            .value()
            .values()
            .iter()
            .zip(without.waveform.value().values())
            .all(|(a, b)| (a - b).abs() < 1e-12)
    );
    assert!(without.warnings[0].detail.contains("extended to 0 Hz"));
    assert!(matches!(correct(10.0), Err(Error::NotCovered { .. })));
}

#[test]
fn a_jitter_of_zero_keeps_its_uncertainty() {
    let pulse = (0..64).map(|k| (-(f64::from(k - 32) / 4.0).powi(2)).exp());
    let record = TimeRecord::new(0.0, 1e-12, pulse.collect()).unwrap();
    let corrected = |jitter_s: Uncertain<f64>| {
        let correction =
            RecordCorrection::new(&flat(&record, |_| Complex64::ONE), Source::new().with_jitter(jitter_s), Band::new());
        correction.correct(&record.clone().into()).unwrap().waveform
    };
    let whole_step = corrected(1e-13.into()).value().values()[32] - 1.0;
    let stated = corrected(Uncertain::from(0.0).with_noise("jitter", 1e-13).unwrap()).standard().values()[32];
    assert!((stated / whole_step - 1.0).abs() < 0.01, "{stated} against {whole_step}");
}
