//! S and S′ against devices with closed forms.

use proptest::prelude::*;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rfcal::lsf::{Alignment, Axis, Circuit, Error, Fit, Linearization, Mixer, Model, Record, Records, Tone};
use rfcal::{Angle, Complex64, Frequency, Matrix, Matrix2, PortWaves};

use crate::support::seeded;

const fn tone(port: usize, ghz: f64) -> Tone {
    Tone::new(port, Frequency::from_ghz(ghz))
}

pub(crate) const TONES: [Tone; 3] = [tone(1, 1.0), tone(2, 1.0), tone(2, 2.0)];
pub(crate) const POINT: [Complex64; 3] =
    [Complex64::new(0.8, 0.0), Complex64::new(0.1, -0.2), Complex64::new(0.05, 0.03)];

/// Time-invariant, with compression and mixing between the harmonics.
pub(crate) fn device(a: &[Complex64]) -> Vec<Complex64> {
    let x = a[0] + 0.3 * a[1];
    vec![
        0.2 * a[0] + 0.05 * a[1],
        x * (3.0 - Complex64::new(1.0, 0.4) * x.norm_sqr()) + 0.4 * a[2] * x.conj(),
        0.5 * x * x + 0.1 * a[2],
    ]
}

fn exact(point: [Complex64; 3]) -> Linearization {
    let incident: Vec<_> = TONES.into_iter().zip(point).collect();
    Linearization::of_function(&incident, 1e-5, |a| Ok::<_, Error>(device(a))).unwrap()
}

pub(crate) fn normal(rng: &mut SmallRng) -> Complex64 {
    Complex64::new(rng.sample(StandardNormal), rng.sample(StandardNormal))
}

fn record(name: usize, tones: &[Tone], a: &[Complex64], b: &[Complex64], delay_s: f64) -> Record {
    let turned = |k: usize| PortWaves::new(a[k], b[k]).scaled(Complex64::cis(-tones[k].frequency.angular() * delay_s));
    Record::new(name, (0..tones.len()).map(|k| (tones[k], turned(k))))
}

pub(crate) fn records(seed: u64, count: usize, probe: f64, noise: f64, drift_s: f64) -> Records {
    let mut rng = SmallRng::seed_from_u64(seed);
    let records = (0..count).map(|k| {
        let a = POINT.map(|a| a + probe * normal(&mut rng));
        let b: Vec<_> = device(&a).into_iter().map(|b| b + noise * normal(&mut rng)).collect();
        record(k, &TONES, &a, &b, drift_s * rng.random::<f64>())
    });
    Records::new(records).unwrap()
}

fn apart(a: &Linearization, b: &Linearization) -> f64 {
    let entries = |own: &Linearization| [own.matrices().0.entries(), own.matrices().1.entries()].concat();
    entries(a).iter().zip(entries(b)).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn conversions_round_trip(seed: u64) {
        let own = Fit::new().solve(&records(seed, 12, 0.01, 0.0, 0.0)).unwrap().linearization;
        let point = TONES.map(|tone| (tone, own.operating_point(tone).unwrap()));
        let (g, h) = own.g_h();
        prop_assert!(apart(&Linearization::from_g_h(&point, &g, &h).unwrap(), &own) < 1e-14);
        prop_assert!(apart(&Linearization::from_jacobian(&point, &own.jacobian()).unwrap(), &own) < 1e-14);
        // Equation (2): the Jacobian's entry for Im b2 against Re a1.
        let moved = own.predict(&[(TONES[0], Complex64::ONE)]).unwrap().at(TONES[1]).unwrap().b - point[1].1.b;
        prop_assert!((own.jacobian()[(4, 0)] - moved.im).abs() < 1e-14);
    }

    #[test]
    fn a_linear_device_has_no_conjugate_term(seed: u64) {
        let mut rng = SmallRng::seed_from_u64(seed);
        let s = Matrix::from_fn(2, 2, |_, _| normal(&mut rng));
        let linear = (0..9).map(|k| {
            let a = Matrix::from_fn(2, 1, |_, _| normal(&mut rng));
            record(k, &TONES[..2], a.entries(), s.product(&a).entries(), 0.0)
        });
        let own = Fit::new().solve(&Records::new(linear).unwrap()).unwrap().linearization;
        prop_assert!(own.matrices().1.entries().iter().all(|entry| entry.norm() < 1e-12));
        prop_assert!(own.hot_s(TONES[0].frequency).entries().iter().zip(s.entries()).all(|(a, b)| (a.unwrap() - b).norm() < 1e-12));
    }

    #[test]
    fn fitting_and_shifting_time_commute(seed: u64, delay_s in -2e-9..2e-9) {
        let records = records(seed, 15, 0.01, 1e-4, 0.0);
        let shifted_first = Fit::new().solve(&records.delayed(delay_s).unwrap()).unwrap().linearization;
        prop_assert!(apart(&shifted_first, &Fit::new().solve(&records).unwrap().linearization.delayed(delay_s).unwrap()) < 1e-10);
    }

    #[test]
    fn drifting_records_give_every_entry_the_drives_too(seed: u64) {
        let fitted = Fit::new().aligned(Alignment::to(TONES[0])).solve(&records(seed, 30, 1e-7, 0.0, 1e-9)).unwrap();
        prop_assert!(apart(&fitted.linearization, &exact(POINT)) < 1e-5 && fitted.warnings.is_empty());
        prop_assert!(!Fit::new().solve(&records(seed, 60, 1e-7, 0.0, 1e-9)).unwrap().warnings.is_empty());
    }

    #[test]
    fn an_embedded_solution_satisfies_circuit_and_model(seed: u64) {
        let (own, mut rng) = (exact(POINT), SmallRng::seed_from_u64(seed));
        let terms = TONES.map(|tone| (tone, 0.2 * normal(&mut rng), normal(&mut rng)));
        let solved = own.embed(&terms.iter().fold(Circuit::new(), |circuit, term| circuit.with(term.0, term.1, term.2))).unwrap();
        let changes = TONES.map(|tone| (tone, solved.at(tone).unwrap().a - own.operating_point(tone).unwrap().a));
        for (tone, reflection, source) in terms {
            let waves = solved.at(tone).unwrap();
            prop_assert!((waves.a - reflection * waves.b - source).norm() < 1e-10);
            prop_assert!((own.predict(&changes).unwrap().at(tone).unwrap().b - waves.b).norm() < 1e-10);
        }
    }

    #[test]
    fn halving_the_probe_quarters_the_error(seed: u64) {
        let error = |probe| exact(POINT).prediction_error(&records(seed, 20, probe, 0.0, 0.0), TONES[1]).unwrap().absolute;
        prop_assert!((error(2e-3) / error(1e-3) - 4.0).abs() < 0.05);
    }
}

#[test]
fn standard_errors_match_the_scatter() {
    for fit in [Fit::new(), Fit::new().aligned(Alignment::to(TONES[0]))] {
        for input in TONES {
            let (truth, mut stated, mut found) = (exact(POINT), 0.0, 0.0);
            for seed in 0..600 {
                let fitted = fit.solve(&records(seed, 25, 1e-5, 1e-7, 0.0)).unwrap();
                stated += fitted.standard_error(TONES[1], input).unwrap().unwrap().powi(2);
                found += (fitted.linearization.s_prime(TONES[1], input).unwrap()
                    - truth.s_prime(TONES[1], input).unwrap())
                .norm_sqr();
            }
            assert!(((stated / found).sqrt() - 1.0).abs() < 0.08, "{input}: {stated} against {found}");
        }
    }
}

#[test]
fn the_fits_uncertainty_reaches_a_prediction() {
    // Far enough from the operating point that B0, S and S′ all count.
    let signals = [(TONES[0], Complex64::new(1e-5, 2e-5)), (TONES[1], Complex64::new(-1e-5, 0.0))];
    let (mut stated, mut found) = (0.0, 0.0);
    for seed in 0..200 {
        let fitted = Fit::new().solve(&records(seed, 14, 1e-5, 1e-7, 0.0)).unwrap();
        let uncertain = fitted.uncertain("fit").unwrap();
        let entry = uncertain.standard().s(TONES[1], TONES[2]).unwrap().norm();
        assert!((entry / fitted.standard_error(TONES[1], TONES[2]).unwrap().unwrap() - 1.0).abs() < 1e-3);
        let predicted = uncertain.map(|own| own.predict(&signals)).unwrap();
        let incident: Vec<_> = predicted.value().waves().map(|(_, waves)| waves.a).collect();
        stated += predicted.standard().at(TONES[1]).unwrap().b.norm_sqr();
        found += (predicted.value().at(TONES[1]).unwrap().b - device(&incident)[1]).norm_sqr();
    }
    assert!(((stated / found).sqrt() - 1.0).abs() < 0.12, "{stated} against {found}");

    let aligned = Fit::new().aligned(Alignment::to(TONES[0])).solve(&records(1, 20, 1e-5, 1e-7, 1e-9)).unwrap();
    let entry = aligned.uncertain("fit").unwrap().standard().s_prime(TONES[1], TONES[0]).unwrap().norm();
    assert!((entry / aligned.standard_error(TONES[1], TONES[0]).unwrap().unwrap() - 1.0).abs() < 1e-3);
    let exact = Fit::new().solve(&records(1, 7, 1e-5, 1e-7, 0.0)).unwrap();
    assert!(exact.uncertain("fit").unwrap_err().to_string().contains("more than the 7 unknowns"));
}

#[test]
fn records_come_back_from_their_table() {
    let (folder, taken) = (tempfile::tempdir().unwrap(), records(1, 12, 0.01, 0.0, 1e-9));
    taken.to_table().write(folder.path().join("records.csv")).unwrap();
    let read = Records::read(folder.path().join("records.csv")).unwrap();
    for tone in TONES {
        assert_eq!(read.incident(tone).unwrap(), taken.incident(tone).unwrap());
        assert_eq!(read.outgoing(tone).unwrap(), taken.outgoing(tone).unwrap());
    }
}

#[test]
fn time_invariance_and_the_poly_harmonic_terms_have_their_closed_forms() {
    assert!(exact(POINT).time_invariance_error().unwrap() < 1e-9);
    assert!(exact(POINT).without_conjugate().time_invariance_error().unwrap() > 0.1);
    let terms =
        exact([0.8.into(), Complex64::ZERO, Complex64::ZERO]).delayed(0.3e-9).unwrap().poly_harmonic(TONES[0]).unwrap();
    assert!((terms.f((2, 2)).unwrap() - 0.32).norm() < 1e-9 && (terms.s((2, 1), (2, 2)).unwrap() - 0.32).norm() < 1e-9);
    assert!((terms.t((2, 1), (2, 1)).unwrap() + Complex64::new(1.0, 0.4) * 0.3 * 0.64).norm() < 1e-9);
}

#[test]
fn two_tones_need_a_second_wave() {
    let tones = [tone(1, 1.0), tone(1, 1.1), tone(2, 1.2)];
    let drifting = (0..8).map(|k| {
        let a = [0.5.into(), Complex64::cis(0.1) * 0.4, Angle::from_degrees(45.0 * k as f64).phasor(0.01)];
        record(k, &tones, &a, &[0.0.into(), 0.0.into(), a[1] * a[1] * a[0].conj() + 0.3 * a[2]], 1.37e-9 * k as f64)
    });
    let (records, fit) = (Records::new(drifting).unwrap(), Fit::new().probed([tones[2]]));
    let alone = fit.clone().aligned(Alignment::to(tones[0])).solve(&records);
    assert!(matches!(alone, Err(Error::AmbiguousAlignment { .. })));
    let own = fit.aligned(Alignment::to(tones[0]).with_second(tones[1])).solve(&records).unwrap().linearization;
    assert!((own.s(tones[2], tones[2]).unwrap() - 0.3).norm() < 1e-10);
    assert!((own.operating_point(tones[2]).unwrap().b - Complex64::cis(0.2) * 0.08).norm() < 1e-10);
    assert!(matches!(own.s(tones[2], tones[0]), Err(Error::NotProbed { .. })));
    let moved_drive = Circuit::new().with(tones[2], 0.0.into(), 0.0.into()).with(tones[0], 0.0.into(), 0.6.into());
    assert!(matches!(own.embed(&moved_drive), Err(Error::NotProbed { tone }) if tone == tones[0]));
}

#[test]
fn bad_records_and_circuits_name_their_fault() {
    assert!(matches!(Fit::new().solve(&records(1, 6, 0.01, 0.0, 0.0)), Err(Error::TooFewRecords { needed: 7, .. })));
    let one = |k: usize, a: [Complex64; 3]| record(k, &TONES, &a, &device(&a), 0.0);
    let line =
        Records::new((0..9).map(|k| one(k, [POINT[0], POINT[1] + Complex64::cis(0.7) * 1e-3 * k as f64, POINT[2]])))
            .unwrap();
    assert!(matches!(Fit::new().probed([TONES[1]]).solve(&line), Err(Error::SinglePhase { tone }) if tone == TONES[1]));
    let together =
        Records::new(Angle::circle(9).enumerate().map(|(k, phase)| one(k, POINT.map(|a| a + phase.phasor(1e-3)))))
            .unwrap();
    assert!(matches!(Fit::new().solve(&together), Err(Error::DependentProbes { tone }) if tone == TONES[1]));
    let short = Records::new([one(0, POINT), record(7, &TONES[..2], &POINT, &POINT, 0.0)]).unwrap_err();
    assert_eq!(short.to_string(), "record 7 lacks the wave of port 2, 2 GHz");

    let conjugator =
        Linearization::phase_conjugator(TONES[0].frequency, Complex64::ONE, 0.1.into(), 2.0.into()).unwrap();
    let oscillating =
        Circuit::new().with(TONES[0], 0.0.into(), 1.0.into()).with(TONES[1], Complex64::cis(1.0) * 0.5, 0.0.into());
    assert!(matches!(conjugator.embed(&oscillating), Err(Error::SingularEmbedding { tone }) if tone == TONES[1]));
}

#[test]
fn mixers_follow_their_conversion_matrices() {
    let conversion = Matrix2::new(
        Complex64::new(0.1, 0.2),
        Complex64::new(0.3, -0.1),
        Complex64::new(-0.4, 0.2),
        Complex64::new(0.2, 0.1),
    );
    let (low, high) = (tone(1, 0.1), tone(2, 2.1));
    let mixer = Mixer::new(low, high, tone(3, 2.0), PortWaves::new(Complex64::ONE, Complex64::ZERO));
    let (a_low, a_high) = (Complex64::new(0.3, 0.7), Complex64::new(-0.2, 0.5));
    let respond = |own: Linearization| {
        [low, high].map(|tone| own.predict(&[(low, a_low), (high, a_high)]).unwrap().at(tone).unwrap().b)
    };
    assert_eq!(respond(mixer.direct(conversion).unwrap())[1], conversion.m21 * a_low + conversion.m22 * a_high);
    // Equation (16).
    let [b_low, b_image] = respond(mixer.image(conversion).unwrap());
    assert!((b_image.conj() - conversion.m11 * a_high.conj() - conversion.m12 * a_low).norm() < 1e-15);
    assert!((b_low - conversion.m21 * a_high.conj() - conversion.m22 * a_low).norm() < 1e-15);
    assert_eq!(Mixer::scattering(Matrix2::IDENTITY), Some(Matrix2::default()));
}

#[test]
fn a_model_finds_its_own_operating_point() {
    let axes = [
        ("drive", [0.5, 0.6, 0.7, 0.8, 0.9]),
        ("a2 real", [-0.4, -0.2, 0.0, 0.2, 0.4]),
        ("a2 imaginary", [-0.4, -0.2, 0.0, 0.2, 0.4]),
    ];
    let point =
        |k: usize| [axes[0].1[k / 25].into(), Complex64::new(axes[1].1[k / 5 % 5], axes[2].1[k % 5]), Complex64::ZERO];
    let points = (0..125).map(|k| exact(point(k)).delayed(1e-11 * k as f64).unwrap());
    let model = Model::new(TONES[0], axes.map(|(name, values)| Axis::new(name, values)).into(), points).unwrap();
    assert!(
        apart(
            &model.at(&[0.63, 0.1, -0.33]).unwrap(),
            &exact([0.63.into(), Complex64::new(0.1, -0.33), Complex64::ZERO])
        ) < 1e-8
    );
    assert!(matches!(model.at(&[0.95, 0.0, 0.0]), Err(Error::OutsideModel { .. })));

    let circuit = |drive: f64| {
        let circuit = Circuit::new().with(TONES[0], 0.3.into(), Complex64::cis(2.0) * drive);
        circuit.with(TONES[1], Complex64::new(0.1, 0.12), 0.0.into()).with(TONES[2], 0.0.into(), 0.0.into())
    };
    let solved = model.embed(&circuit(0.6), &[]).unwrap().1;
    let (a, b): (Vec<_>, Vec<_>) = solved.waves().map(|(_, waves)| (waves.a, waves.b)).unzip();
    assert!(device(&a).iter().zip(&b).all(|(want, got)| (want - got).norm() < 1e-8));
    assert!((a[0] - 0.3 * b[0] - Complex64::cis(2.0) * 0.6).norm() < 1e-10);
    assert!(matches!(model.embed(&circuit(1.0), &[]), Err(Error::OutsideModel { .. })));
}
