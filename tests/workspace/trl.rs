//! TRL beyond the shared suite: its lines, its faults, and fixtures.

use proptest::prelude::*;
use rfcal::sim::Simulator;
use rfcal::twoport::{Error, ReflectKind, Trl};
use rfcal::{Complex64, Frequency, Grid, Matrix2, Network, Raw, Trace, WarningKind};

use crate::relative::{Method, calibrate};
use crate::support::{distance, ghz, random_two_port, seeded};

pub(crate) const LENGTHS: [f64; 4] = [0.001, 0.005, 0.012, 0.031];

const REFLECT_OFFSET: f64 = 0.004;

/// Lines with an effective permittivity near 4, and some loss even at 0 Hz.
fn gamma(frequency: Frequency) -> Complex64 {
    Complex64::new(0.5 + frequency.ghz().sqrt(), 2.0 * frequency.angular() / 299_792_458.0)
}

fn line(grid: &Grid, length_m: f64) -> Network {
    Network::two_port(grid, grid.iter().map(|f| Matrix2::THRU * (-gamma(f) * length_m).exp())).unwrap()
}

fn standards_through(read: impl Fn(&Network) -> Raw<Network>, grid: &Grid, lengths: &[f64], estimate: f64) -> Trl {
    // A short with enough inductance to pass 90° from its estimate at 15 GHz.
    let short =
        |f: Frequency| Complex64::from_polar(-0.95, -0.105 * f.ghz()) * (-2.0 * gamma(f) * REFLECT_OFFSET).exp();
    let reflect = Network::two_port(grid, grid.iter().map(|f| Matrix2::IDENTITY * short(f))).unwrap();
    let trl = Trl::new(read(&reflect), ReflectKind::Short, estimate).with_reflect_offset(REFLECT_OFFSET);
    lengths.iter().fold(trl, |trl, length| trl.line(read(&line(grid, length - lengths[0])), *length))
}

pub(crate) fn standards(simulator: &Simulator, grid: &Grid, lengths: &[f64], estimate: f64) -> Trl {
    standards_through(|standard| simulator.raw_two_port(standard).unwrap(), grid, lengths, estimate)
        .with_switch_terms(simulator.switch_terms(grid).unwrap())
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn a_rough_estimate_gives_the_exact_lines(seed: u64, estimate in 2.5..6.0, count in 2usize..=4) {
        let (simulator, grid) = (Simulator::new(seed), ghz(0.3, 40.0, 90));
        let solution = standards(&simulator, &grid, &LENGTHS[..count], estimate).solve().unwrap();
        let device = random_two_port(&grid, seed, [0.6, 0.03, 4.0, 0.4]);
        let corrected = solution.calibration.correct(&simulator.raw_two_port(&device).unwrap()).unwrap();
        prop_assert!(distance(&corrected, &device) < 1e-9);
        for (k, frequency) in grid.iter().enumerate() {
            prop_assert!((solution.propagation.values()[k] - gamma(frequency)).norm() < 1e-7);
            prop_assert!((solution.loss_db_per_m()[k] - 8.685_889_638 * gamma(frequency).re).abs() < 1e-6);
        }
        prop_assert!((solution.effective_permittivity()[89].unwrap().re - 4.0).abs() < 1e-3);
    }

    #[test]
    fn fixture_halves_come_back_after_a_coaxial_calibration(seed: u64) {
        let (simulator, grid) = (Simulator::new(seed), ghz(6.0, 12.0, 31));
        let coaxial = calibrate(Method::Solt, &simulator, &grid, seed);
        let [input, output] = [seed, !seed].map(|seed| random_two_port(&grid, seed, [0.1, 0.9, 0.9, 0.05]));
        let mounted = |inner: &Network| simulator.raw_two_port(&input.cascade(inner).unwrap().cascade(&output).unwrap()).unwrap();
        let second_tier = |inner: &Network| Raw::second_tier(coaxial.correct(&mounted(inner)).unwrap());
        let halves = standards_through(second_tier, &grid, &LENGTHS, 4.0).solve().unwrap().calibration.fixture_halves().unwrap();
        prop_assert!(distance(&halves.input, &input) < 1e-9 && distance(&halves.output, &output) < 1e-9);
        prop_assert!(halves.warnings.is_empty());
        let device = random_two_port(&grid, seed, [0.6, 0.03, 4.0, 0.4]);
        let moved = coaxial.through_fixture(&halves.input, &halves.output).unwrap();
        prop_assert!(distance(&moved.correct(&mounted(&device)).unwrap(), &device) < 1e-9);
        prop_assert!(!coaxial.fixture_halves().unwrap().warnings.is_empty());
    }
}

#[test]
fn weak_frequencies_are_flagged_and_kept() {
    // 4 mm is 180° at 18.74 GHz, so 20° is 2.08 GHz.
    let grid = ghz(1.0, 25.0, 25);
    let solution = standards(&Simulator::new(1), &grid, &LENGTHS[..2], 4.0).solve().unwrap();
    let warning = &solution.calibration.diagnostics().warnings()[0];
    assert_eq!(warning.kind, WarningKind::IllConditioned);
    assert_eq!(warning.frequencies.iter().map(|f| f.ghz()).collect::<Vec<_>>(), [1.0, 2.0, 17.0, 18.0, 19.0, 20.0]);
    assert_eq!(solution.calibration.grid(), &grid);
}

#[test]
fn one_bad_frequency_spoils_no_other() {
    let (simulator, grid) = (Simulator::new(2), ghz(1.0, 30.0, 30));
    let device = random_two_port(&grid, 2, [0.6, 0.03, 4.0, 0.4]);
    for bad in [0, 1, 12, 28] {
        let spoil = |standard: &Network| {
            let outlier = |(k, s): (usize, Matrix2)| {
                if k == bad { s * s.m21.powi(3) + Matrix2::IDENTITY * s.m11.powi(2) * Complex64::I } else { s }
            };
            let matrices = standard.matrices2().unwrap().enumerate().map(outlier);
            simulator.raw_two_port(&Network::two_port(&grid, matrices).unwrap()).unwrap()
        };
        let trl =
            standards_through(spoil, &grid, &LENGTHS, 4.0).with_switch_terms(simulator.switch_terms(&grid).unwrap());
        let corrected = trl.solve().unwrap().calibration.correct(&simulator.raw_two_port(&device).unwrap()).unwrap();
        let others = Grid::new(grid.iter().filter(|&f| f != grid.at(bad))).unwrap();
        assert!(distance(&corrected.select(&others).unwrap(), &device.select(&others).unwrap()) < 1e-9, "point {bad}");
    }
}

#[test]
fn planes_move_and_the_impedance_changes() {
    let (simulator, grid) = (Simulator::new(3), ghz(1.0, 12.0, 12));
    let solution = standards(&simulator, &grid, &LENGTHS, 4.0).solve().unwrap();
    let raw = simulator.raw_two_port(&line(&grid, 0.01)).unwrap();
    let shifted = solution.shift_planes(0.002).unwrap();
    assert!(distance(&shifted.calibration.correct(&raw).unwrap(), &line(&grid, 0.006)) < 1e-9);
    let renormalised = shifted.renormalize(&Trace::from_fn(&grid, |_| 42.0.into()).unwrap(), 50.0).unwrap();
    let expected = line(&grid, 0.006).with_reference(&[42.0]).unwrap().renormalize(&[50.0]).unwrap();
    assert!(distance(&renormalised.correct(&raw).unwrap(), &expected) < 1e-9);
}

#[test]
fn useless_standards_are_refused() {
    let (simulator, grid) = (Simulator::new(4).with_noise(1e-8), ghz(1.0, 12.0, 12));
    let read = |standard: &Network| simulator.raw_two_port(standard).unwrap();
    let thru_twice = standards(&simulator, &grid, &LENGTHS[..1], 4.0).line(read(&line(&grid, 0.0)), 0.005);
    assert!(matches!(thru_twice.solve(), Err(Error::SimilarLines { .. })));
    let open = read(&random_two_port(&grid, 4, [0.9, 0.0, 0.0, 0.9]));
    let unplugged = standards(&simulator, &grid, &LENGTHS[..2], 4.0).line(open, 0.02);
    assert!(matches!(unplugged.solve(), Err(Error::NoTransmission { role: "line", .. })));
    assert!(
        standards(&simulator, &grid, &LENGTHS[..1], 4.0).solve().unwrap_err().to_string().contains("another length")
    );
}
