//! The multiport calibration, against a forward solution of the standard.

use proptest::prelude::*;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rfcal::multisource::acquire::{MeasurePhases, VerifyPhases};
use rfcal::multisource::{Combiner, Error, MultiSource, MultiportCalibration, PhaseReading, PhaseReadings};
use rfcal::sim::MultiSourceSimulator;
use rfcal::{Angle, Complex64, Frequency, Grid, Matrix, Network, Power, Trace};

use crate::linearization::normal;
use crate::support::{ghz, seeded};

pub(crate) const FREQUENCY: Frequency = Frequency::from_ghz(2.0);

pub(crate) fn network(s: &Matrix) -> Network {
    Network::from_matrices(&Grid::new([FREQUENCY]).unwrap(), std::slice::from_ref(s)).unwrap()
}

pub(crate) fn splitter() -> Matrix {
    Matrix::from_fn(3, 3, |i, j| Complex64::new(0.0, if (i == 2) != (j == 2) { -0.5f64.sqrt() } else { 0.0 }))
}

/// Lets the waves bounce until they settle. The sensor is on the last port.
pub(crate) fn readings(
    s: &Matrix,
    reflections: &[Complex64],
    source: usize,
    gain: Complex64,
    phases: usize,
) -> Vec<PhaseReading> {
    let (reference, command, ports) = (Power::from_dbm(0.0), Power::from_dbm(0.0), s.rows());
    let read = |phase: Angle| {
        let mut emitted = vec![Complex64::ZERO; ports];
        (emitted[0], emitted[source - 1]) =
            (reference.wave_amplitude().into(), gain * phase.phasor(command.wave_amplitude()));
        let bounces = if reflections.iter().all(|gamma| *gamma == Complex64::ZERO) { 1 } else { 40 };
        let b = (0..bounces).fold(vec![Complex64::ZERO; ports], |b, _| {
            (0..ports).map(|i| (0..ports).map(|j| s[(i, j)] * (emitted[j] + reflections[j] * b[j])).sum()).collect()
        });
        PhaseReading::new(FREQUENCY, source, reference, command, phase, Power::of_wave(b[ports - 1]))
    };
    Angle::circle(phases).map(read).collect()
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn random_standards_are_recovered(seed: u64, sources in 2usize..=16, phases in 3usize..7, mismatch in prop_oneof![Just(0.0), Just(0.25)]) {
        let (mut rng, ports) = (SmallRng::seed_from_u64(seed), sources + 1);
        let mut random = |least: f64, most: f64| Complex64::from_polar(rng.random_range(least..=most), rng.random_range(0.0..6.3));
        let s = Matrix::from_fn(ports, ports, |_, _| random(0.2, 1.0) / ports as f64);
        let reflections: Vec<_> = (0..ports).map(|_| random(0.0, mismatch)).collect();
        let gains: Vec<_> = (0..=sources).map(|_| random(0.5, 2.0)).collect();
        let terminations: Vec<_> = reflections.iter().map(|gamma| network(&Matrix::from_fn(1, 1, |_, _| *gamma))).collect();
        let all: Vec<_> = (2..=sources).flat_map(|n| readings(&s, &reflections, n, gains[n], phases)).collect();
        let calibration = MultiportCalibration::solve(&Combiner::new(network(&s), ports).unwrap().with_terminations(&terminations).unwrap(), &all).unwrap();
        prop_assert_eq!(calibration.gains().len(), sources);
        for entry in &calibration.gains()[1..] {
            prop_assert!((entry.gain - gains[entry.source]).norm() < 1e-9 && entry.residual < 1e-9 && entry.consistency.abs() < 1e-9);
        }
    }
}

#[test]
fn sensor_noise_leaves_a_small_error() {
    let (mut rng, combiner) = (SmallRng::seed_from_u64(1), Combiner::new(network(&splitter()), 3).unwrap());
    let (mut decibels, mut degrees) = (0.0, 0.0);
    for _ in 0..2000 {
        let gain = Complex64::from_polar(10f64.powf(rng.random_range(-0.15..0.15)), rng.random_range(0.0..6.3));
        let mut noisy = readings(&splitter(), &[Complex64::ZERO; 3], 2, gain, 8);
        noisy.iter_mut().for_each(|reading| reading.sensor = reading.sensor.plus_db(0.02 * normal(&mut rng).re));
        let ratio = MultiportCalibration::solve(&combiner, &noisy).unwrap().gain(FREQUENCY, 2).unwrap() / gain;
        decibels += (20.0 * ratio.norm().log10()).powi(2) / 2000.0;
        degrees += ratio.arg().to_degrees().powi(2) / 2000.0;
    }
    println!("rms error {:.4} dB, {:.3}°", decibels.sqrt(), degrees.sqrt());
    assert!(decibels.sqrt() < 0.03 && degrees.sqrt() < 0.3);
}

#[test]
fn the_standard_error_of_a_gain_matches_its_scatter() {
    let (mut rng, combiner) = (SmallRng::seed_from_u64(2), Combiner::new(network(&splitter()), 3).unwrap());
    let (mut stated, mut found) = (0.0, 0.0);
    for _ in 0..1000 {
        let gain = Complex64::from_polar(rng.random_range(0.4..1.5), rng.random_range(0.0..6.3));
        let mut noisy = readings(&splitter(), &[Complex64::ZERO; 3], 2, gain, 8);
        noisy.iter_mut().for_each(|reading| reading.sensor = reading.sensor.plus_db(0.02 * normal(&mut rng).re));
        let solved = MultiportCalibration::solve(&combiner, &noisy).unwrap().gains()[1];
        stated += solved.standard_error.unwrap().powi(2);
        found += (solved.gain - gain).norm_sqr();
    }
    assert!(((stated / found).sqrt() - 1.0).abs() < 0.15, "{stated} against {found}");
}

#[test]
fn readings_come_back_from_their_file_and_their_table() {
    let gain = Complex64::new(0.3, -0.9);
    let taken = PhaseReadings::new(readings(&splitter(), &[Complex64::ZERO; 3], 2, gain, 4)).unwrap();
    assert_eq!(crate::stored::reloaded(&taken), taken);
    let read = PhaseReadings::from_table(&crate::stored::reread(&taken.to_table(), PhaseReadings::COLUMNS)).unwrap();
    let calibration = MultiportCalibration::solve(&Combiner::new(network(&splitter()), 3).unwrap(), &read).unwrap();
    assert!((calibration.gain(FREQUENCY, 2).unwrap() - gain).norm() < 1e-12);
}

#[test]
fn bad_readings_name_their_source_and_frequency() {
    let (combiner, matched) = (Combiner::new(network(&splitter()), 3).unwrap(), [Complex64::ZERO; 3]);
    let mut two = readings(&splitter(), &matched, 2, Complex64::ONE, 2);
    two.push(two[0]);
    two[2].phase = Angle::from_degrees(360.0);
    assert!(matches!(
        MultiportCalibration::solve(&combiner, &two),
        Err(Error::TooFewPhases { generator: 2, phases: 2, frequency: FREQUENCY })
    ));
    let mut isolating = splitter();
    isolating[(2, 1)] = 1e-6.into();
    let result = MultiportCalibration::solve(
        &Combiner::new(network(&isolating), 3).unwrap(),
        &readings(&isolating, &matched, 2, Complex64::ONE, 4),
    );
    assert!(matches!(result, Err(Error::Isolated { generator: 2, frequency: FREQUENCY })));
}

fn true_gains(simulator: &MultiSourceSimulator, grid: &Grid) -> Trace {
    Trace::from_fn(grid, |frequency| simulator.gain(1, frequency).unwrap()).unwrap()
}

#[test]
fn free_running_generators_give_no_gain() {
    let grid = ghz(2.2, 2.4, 3);
    for seed in 0..30 {
        let simulator = MultiSourceSimulator::new(seed, 3).with_unlocked(3);
        let readings = simulator
            .bench()
            .run(&MeasurePhases::new(&grid, &true_gains(&simulator, &grid), Power::from_dbm(-10.0), 8))
            .unwrap();
        let result =
            MultiportCalibration::solve(&Combiner::new(simulator.combiner(&grid).unwrap(), 4).unwrap(), &readings);
        assert!(matches!(result, Err(Error::NotLocked { generator: 3, .. })), "seed {seed}: {result:?}");
    }
}

#[test]
fn a_calibrated_bench_passes_verification_and_refuses_what_it_cannot_give() {
    let (grid, level) = (ghz(2.2, 2.8, 3), Power::from_dbm(-10.0));
    let simulator = MultiSourceSimulator::new(5, 3).with_mismatch();
    let (mut bench, reference) = (simulator.bench(), true_gains(&simulator, &grid));
    let combiner = Combiner::new(simulator.combiner(&grid).unwrap(), 4)
        .unwrap()
        .with_terminations(&simulator.terminations(&grid).unwrap())
        .unwrap();
    let calibration =
        MultiportCalibration::solve(&combiner, &bench.run(&MeasurePhases::new(&grid, &reference, level, 4)).unwrap())
            .unwrap();
    let sources = MultiSource::new(&calibration, &reference);
    let verified = bench
        .run(&VerifyPhases::new(&sources, &combiner, grid.last(), level).with_source(3).with_limit_db(0.01))
        .unwrap();
    assert!(verified.passed() && verified.worst_error_db < 1e-6, "{verified:?}");
    assert_eq!(crate::stored::reloaded(&verified), verified);
    assert!(verified.uncalibrated.iter().zip(&verified.predicted).any(|(a, b)| (a.dbm() - b.dbm()).abs() > 1.0));
    let other_bench = MultiSourceSimulator::new(6, 3)
        .bench()
        .run(&VerifyPhases::new(&sources, &combiner, grid.last(), level).with_source(3).with_limit_db(0.01));
    assert!(!other_bench.unwrap().passed());

    let limited = sources.with_range(2, Power::from_dbm(-40.0), Power::from_dbm(0.0));
    assert!(matches!(
        limited.commands(grid.first(), &[0.01.into(), 30.0.into()]),
        Err(Error::BeyondGenerator { generator: 2, .. })
    ));
    assert!(limited.commands(Frequency::from_ghz(2.3), &[0.01.into()]).unwrap_err().to_string().contains("2.3 GHz"));
}
