use proptest::collection::vec;
use proptest::prelude::*;
use rfcal_core::linalg::LeastSquares;
use rfcal_core::{
    Complex64, Diagnostics, Error, ErrorBox, Matrix, Matrix2, MeterReading, Port, PortWaves, Power, Raw, Result,
    Standard, WarningKind, WaveCorrection, WaveTerms, Waves,
};

use crate::support::{assert_close, c, one_port, passive, phasor, seeded, spot, values};

const KIT: [Complex64; 6] = [
    Complex64::new(1.0, 0.0),
    Complex64::new(-1.0, 0.0),
    Complex64::new(0.0, 0.0),
    Complex64::new(0.0, 0.9),
    Complex64::new(0.3, -0.6),
    Complex64::new(-0.5, 0.2),
];

/// The reading behind a two-port, by adding up the echoes one at a time.
fn read(s: Matrix2, gamma: Complex64) -> Complex64 {
    s.m11 + (0..60).map(|echo| s.m21 * gamma * (s.m22 * gamma).powi(echo) * s.m12).sum::<Complex64>()
}

fn solve(defined: &[Complex64], readings: &[Complex64]) -> Result<(ErrorBox, Diagnostics)> {
    let standard = |(k, (gamma, raw)): (usize, (&Complex64, &Complex64))| {
        Standard::from_data(one_port(*gamma)).named(&format!("no. {k}")).measured(Raw::new(one_port(*raw)).unwrap())
    };
    ErrorBox::solve(&defined.iter().zip(readings).enumerate().map(standard).collect::<Vec<_>>(), Port::One)
}

fn box_of(s: Matrix2) -> ErrorBox {
    ErrorBox::new(&spot(), 50.0, [WaveTerms::from_two_port(s).ratios()]).unwrap()
}

fn terms(error_box: &ErrorBox) -> [Complex64; 3] {
    [error_box.directivity()[0], error_box.source_match()[0], error_box.tracking()[0]]
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn three_or_more_standards_give_the_box(s in passive(), count in 3..=6usize, device in phasor(0.0..1.5)) {
        let (found, diagnostics) = solve(&KIT[..count], &KIT.map(|gamma| read(s, gamma))).unwrap();
        assert_close(&terms(&found), &[s.m11, s.m22, s.m12 * s.m21], 1e-12);
        assert_eq!(diagnostics.worst_residual().map(|residual| residual < 1e-12), (count > 3).then_some(true));
        assert!(diagnostics.warnings().is_empty() && diagnostics.worst_conditioning() < 4.0);

        let corrected = found.correct(&Raw::new(one_port(read(s, device))).unwrap(), Port::One).unwrap();
        assert_close(&values(&corrected), &[device], 1e-11);
        assert_close(&values(found.embed(&corrected).unwrap().uncorrected()), &[read(s, device)], 1e-11);
        assert!(matches!(Raw::new(corrected), Err(Error::AlreadyCorrected { .. })));
    }

    #[test]
    fn noisy_standards_give_the_least_squares_solution(s in passive(), noise in vec(phasor(0.0..2e-3), 4..=6)) {
        let raw: Vec<_> = KIT.iter().zip(&noise).map(|(gamma, noise)| read(s, *gamma) + noise).collect();
        let parts = |z: Complex64, row: usize| [z.re, z.im][row % 2];
        let design = Matrix::from_fn(2 * raw.len(), 6, |row, column| {
            let factor = [Complex64::ONE, KIT[row / 2] * raw[row / 2], -KIT[row / 2]][column / 2];
            parts(factor * [Complex64::ONE, Complex64::I][column % 2], row)
        });
        let observed = Matrix::from_fn(2 * raw.len(), 1, |row, _| parts(raw[row / 2], row));
        let x = LeastSquares::solve(&design, &observed, 1e-12).unwrap().solution;
        let [d, m, delta] = [0, 2, 4].map(|row| c(x[(row, 0)], x[(row + 1, 0)]));
        assert_close(&terms(&solve(&KIT, &raw).unwrap().0), &[d, m, d * m - delta], 1e-12);
    }

    #[test]
    fn one_sweep_stored_twice_is_named(s in passive(), noise in phasor(0.0..2e-4), copy in 1..3usize, count in 3..=4usize) {
        for noise in [Complex64::ZERO, noise] {
            let mut raw = KIT.map(|gamma| read(s, gamma));
            raw[copy] = raw[0] + noise;
            let Err(Error::SimilarStandards { first, second, measured: true, .. }) = solve(&KIT[..count], &raw) else {
                panic!("the repeated sweep was accepted");
            };
            assert!(first.contains("no. 0") && second.contains(&format!("no. {copy}")), "{first}, {second}");
        }
    }

    #[test]
    fn near_definitions_are_refused_or_doubted(s in passive(), direction in phasor(1.0..1.5)) {
        let with_gap = |gap: f64| {
            let kit = [KIT[0], KIT[0] + gap * direction, KIT[2]];
            solve(&kit, &kit.map(|gamma| read(s, gamma)))
        };
        for gap in [0.0, 1e-4] {
            assert!(matches!(with_gap(gap), Err(Error::SimilarStandards { measured: false, .. })));
        }
        assert_eq!(with_gap(0.02).unwrap().1.warnings()[0].kind, WarningKind::IllConditioned);
    }

    #[test]
    fn boxes_compose_and_invert(outer in passive(), inner in passive(), device in phasor(0.0..1.0)) {
        let both = box_of(outer).compose(&box_of(inner)).unwrap().at(0);
        assert_close(&[both.embed(device)], &[read(outer, read(inner, device))], 1e-12);
        assert_close(&[box_of(outer).inverse().unwrap().at(0).embed(read(outer, device))], &[device], 1e-8);
    }

    #[test]
    fn waves_obey_the_scattering_equations(s in passive(), drive in phasor(0.1..2.0), device in phasor(0.0..0.9)) {
        let a = s.m21 * drive / (1.0 - s.m22 * device);
        let (truth, raw) = (PortWaves::new(a, device * a), PortWaves::new(drive, s.m11 * drive + s.m12 * device * a));
        let (terms, pair) = (WaveTerms::from_two_port(s), |waves: PortWaves| [waves.a, waves.b]);
        assert_close(&pair(terms.embed(truth)), &pair(raw), 1e-12);
        assert_close(&pair(terms.inverse().embed(raw)), &pair(truth), 1e-8);

        let correction = WaveCorrection::new(&spot(), 50.0, vec![terms], vec![terms.scaled(drive)]).unwrap();
        let found = correction.correct(&Raw::from_readings(Waves::new(&spot(), vec![raw], vec![raw]).unwrap())).unwrap();
        assert_close(&pair(found.port(Port::One)[0]), &pair(truth), 1e-12);
        assert_close(&pair(found.port(Port::Two)[0]), &pair(truth.scaled(drive)), 1e-12);

        let absorbed = MeterReading::Absorbed(Power::from_watts((a.norm_sqr() - truth.b.norm_sqr()) / 2.0));
        assert!((terms.ratios().power_scale(absorbed, device, drive.norm()).unwrap() - s.m21.norm()).abs() < 1e-12);
    }
}

#[test]
fn too_few_or_dead_readings_are_refused() {
    assert!(matches!(solve(&KIT[..2], &KIT), Err(Error::Invalid { .. })));
    for reading in [Complex64::ZERO, c(0.3, 0.1)] {
        assert!(matches!(solve(&KIT[..3], &[reading; 3]), Err(Error::SimilarStandards { measured: true, .. })));
    }
}

#[test]
fn a_wrong_fourth_standard_is_doubtful_at_its_frequency() {
    let (_, diagnostics) = solve(&KIT[..4], &[KIT[0], KIT[1], KIT[2], c(0.3, 0.6)]).unwrap();
    assert_eq!(diagnostics.warnings()[0].kind, WarningKind::Inconsistent);
    assert!(diagnostics.is_doubtful(spot().first() * (1.0 + 1e-9)));
    assert!(!diagnostics.is_doubtful(spot().first() * 1.01));
}
