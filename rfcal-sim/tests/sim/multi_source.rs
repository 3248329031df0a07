use std::f64::consts::TAU;

use proptest::prelude::*;
use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::Connection;
use rfcal_core::{Angle, Complex64, Error, Frequency, Grid, Matrix, MeterReading, Network, Power, Result};
use rfcal_sim::{Amplifier, MultiSourceSimulator};

use crate::{assert_close, polar, seeded};

const CARRIER: Frequency = Amplifier::DESIGN_FREQUENCY;

struct Once<F>(Connection, F);

impl<T: Clone + std::fmt::Debug, F: Fn(&mut Session) -> Result<T>> Procedure for Once<F> {
    type Point = T;
    type Output = T;
    type Error = Error;

    fn title(&self) -> &str {
        "one step"
    }

    fn points(&self) -> usize {
        1
    }

    fn measure(&self, session: &mut Session, _: &[T]) -> Result<Option<T>> {
        session.connect(&self.0)?;
        self.1(session).map(Some)
    }

    fn finish(&self, points: &[T]) -> Result<T> {
        Ok(points[0].clone())
    }
}

fn run<T: Clone + std::fmt::Debug>(
    simulator: &MultiSourceSimulator,
    connection: Connection,
    step: impl Fn(&mut Session) -> Result<T>,
) -> Result<T, String> {
    let outcome = simulator.bench().run(&Once(connection, step)).map_err(|error| format!("{error:?}"));
    assert!(simulator.is_safe());
    outcome
}

fn watts(reading: MeterReading) -> f64 {
    reading.incident(Complex64::ZERO).unwrap().watts()
}

/// Commands the generators with these levels in dBm and phases in degrees, and reads the meter in watts.
fn read(session: &mut Session, settings: &[(f64, f64)]) -> Result<f64> {
    for (&(dbm, degrees), number) in settings.iter().zip(1..) {
        session.generate(number, CARRIER, Power::from_dbm(dbm), Angle::from_degrees(degrees))?;
    }
    session.read_power(CARRIER).map(watts)
}

#[derive(Clone, Copy, Debug)]
struct Point {
    watts: f64,
    amps: [f64; 2],
    efficiency: f64,
}

/// The amplifier with two levels in dBm, and the phase of input 2 in degrees, at its inputs.
fn amplify(amplifier: Amplifier, dbm: [f64; 2], degrees: f64) -> Point {
    let simulator = MultiSourceSimulator::new(3, 2).with_amplifier(amplifier);
    let settings = [(1, dbm[0], 0.0), (2, dbm[1], degrees)].map(|(source, dbm, degrees)| {
        let gain = simulator.gain(source, CARRIER).unwrap();
        (dbm - 20.0 * gain.norm().log10(), degrees - gain.arg().to_degrees())
    });
    let step = |session: &mut Session| Ok((read(session, &settings)?, session.read_supplies()?.1));
    let (watts, drains) = run(&simulator, Connection::Device, step).unwrap();
    let dc: f64 = drains.iter().map(|drain| drain.power().watts()).sum();
    Point { watts, amps: [drains[0].amps, drains[1].amps], efficiency: watts / dc }
}

#[test]
fn a_mismatched_generator_and_sensor_echo_across_a_given_combiner() {
    let (grid, passed) = (Grid::new([CARRIER]).unwrap(), polar(0.8, 40.0));
    let pad = Matrix::from_fn(2, 2, |to, from| if to == from { Complex64::ZERO } else { passed });
    let simulator = MultiSourceSimulator::new(1, 1)
        .with_mismatch()
        .with_combiner(Network::from_matrices(&grid, &[pad]).unwrap(), 1);
    let found = run(&simulator, Connection::Combiner, |session| read(session, &[(-10.0, 30.0)])).unwrap();

    let round_trip: Complex64 =
        simulator.terminations(&grid).unwrap().iter().map(|end| end.s(1, 1).unwrap()[0] * passed).product();
    let wave =
        simulator.gain(1, CARRIER).unwrap() * polar(Power::from_dbm(-10.0).wave_amplitude(), 30.0) / (1.0 - round_trip);
    assert!(round_trip.norm() > 1e-3);
    assert_close(simulator.last_waves().unwrap()[0], wave, 1e-12);
    assert!((found / Power::of_wave(wave * passed).watts() - 1.0).abs() < 1e-10);
}

#[test]
fn only_noise_or_a_lost_lock_changes_a_reading() {
    let change_db = |simulator: MultiSourceSimulator| {
        let twice = |session: &mut Session| Ok(read(session, &[(0.0, 0.0); 2])? / read(session, &[])?);
        10.0 * run(&simulator, Connection::Combiner, twice).unwrap().log10().abs()
    };
    let new = || MultiSourceSimulator::new(2, 2);
    assert!(change_db(new()) < 1e-12);
    assert!((1e-4..0.1).contains(&change_db(new().with_sensor_noise_db(0.02))));
    assert!(change_db(new().with_unlocked(2)) > 0.1);
}

#[test]
fn the_driver_compresses_and_the_coupler_follows_it() {
    let simulator = MultiSourceSimulator::new(4, 2);
    let gain_db = |dbm: f64| {
        let step = |session: &mut Session| Ok((read(session, &[(dbm, 0.0)])?, session.read_coupler(CARRIER)?));
        let (plane, coupler) = run(&simulator, Connection::SensorAtGenerator(1), step).unwrap();
        assert!((10.0 * (plane / watts(coupler.unwrap())).log10() - simulator.coupler_offset_db(CARRIER)).abs() < 1e-9);
        Power::from_watts(plane).dbm() - dbm
    };
    assert!((gain_db(0.0) - 20.0 * simulator.gain(1, CARRIER).unwrap().norm().log10()).abs() < 1e-8);
    assert!((0.4..2.0).contains(&(gain_db(0.0) - gain_db(33.0))));
}

#[test]
fn what_makes_no_sense_is_refused() {
    let refusal =
        |simulator, connection, dbm| run(&simulator, connection, |session| read(session, &[(dbm, 0.0)])).unwrap_err();
    let new = |generators| MultiSourceSimulator::new(1, generators);
    assert!(refusal(new(2), Connection::Combiner, -100.0).contains("-90 to 33"));
    assert!(refusal(new(2), Connection::SensorAtGenerator(3), 0.0).contains("1 to 2"));
    assert!(refusal(new(2).with_unlocked(0), Connection::Combiner, 0.0).contains("1 to 2"));
    assert!(refusal(new(2), Connection::Device, 0.0).contains("an amplifier"));
    assert!(refusal(new(1).with_amplifier(Amplifier::Doherty), Connection::Device, 0.0).contains("2 for an amplifier"));
}

#[test]
fn the_analyzer_sees_the_band_gain_behind_a_delay_and_a_turn() {
    let (simulator, rate, power) =
        (MultiSourceSimulator::new(5, 1), Frequency::from_mhz(160.0), Power::from_dbm(-10.0));
    let tone = |bin: f64, sample: usize| Complex64::cis(TAU * bin * sample as f64 / 16.0);
    let bins = [-3.0, 0.0, 3.0];
    let ideal: Vec<Complex64> = (0..16).map(|sample| bins.iter().map(|&bin| tone(bin, sample)).sum()).collect();
    let record = run(&simulator, Connection::AnalyzerAtGenerator(1), |session| {
        session.play(CARRIER, power, &ideal, rate)?;
        session.capture(CARRIER, rate, 32)
    })
    .unwrap();

    let each = simulator.gain(1, CARRIER).unwrap() * power.wave_amplitude() / 3f64.sqrt();
    let [below, centre, above] = bins.map(|bin| {
        let found: Complex64 = record.iter().enumerate().map(|(sample, wave)| wave / tone(bin, sample) / 32.0).sum();
        found / (each * simulator.band_gain(rate * (bin / 16.0)))
    });
    assert!([below, centre, above].iter().all(|left| (left.norm() - 1.0).abs() < 1e-9));
    assert_close(above / centre, centre / below, 1e-9);
    assert!((above / centre).arg().abs() > 0.01);
    assert!((simulator.band_gain(rate * (3.0 / 16.0)) - 1.0).norm() > 0.05);
}

#[test]
fn the_doherty_stays_efficient_in_back_off() {
    let [low, back_off, between, peak] =
        [[10.0, 0.0], [17.0, 11.0], [20.0, 21.0], [23.0, 26.0]].map(|dbm| amplify(Amplifier::Doherty, dbm, -90.0));
    assert!(peak.watts > 3.5 * back_off.watts && back_off.amps[1] < 0.1 * back_off.amps[0]);
    assert!([back_off, between, peak].iter().all(|point| point.efficiency > 0.55), "{back_off:?} {between:?} {peak:?}");
    assert!(low.efficiency < 0.4);

    // The peaking transistor lowers the main one's load, which then draws more from the same drive.
    let alone = amplify(Amplifier::Doherty, [23.0, -60.0], -90.0);
    assert!(peak.amps[0] > 1.3 * alone.amps[0], "{alone:?}");
}

#[test]
fn the_control_signal_sets_the_balanced_pairs_load() {
    let at = |dbm, degrees| amplify(Amplifier::LoadModulatedBalanced, dbm, degrees);
    let (raised, lowered) = (at([20.0, 25.0], 180.0), at([20.0, 25.0], 0.0));
    assert!(raised.efficiency > lowered.efficiency + 0.2, "{raised:?} {lowered:?}");
    assert!((raised.amps[0] - raised.amps[1]).abs() < 1e-9);

    // Undriven drains are 1200 Ω against the coupler's 60 Ω, and reflect the control signal to the output.
    let reflected = at([-80.0, 0.0], 0.0).watts / 1e-3;
    assert!((reflected - (1140.0f64 / 1260.0).powi(2)).abs() < 0.01, "{reflected}");
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn the_default_combiner_is_passive_and_adds_the_waves(seed: u64, generators in 1..=16usize, step in 0.0..360.0) {
        let simulator = MultiSourceSimulator::new(seed, generators);
        let settings: Vec<_> = (0..generators).map(|k| (-10.0, step * k as f64)).collect();
        let found = run(&simulator, Connection::Combiner, |session| read(session, &settings)).unwrap();

        let combiner = simulator.combiner(&Grid::new([CARRIER]).unwrap()).unwrap();
        let arriving = settings.iter().zip(1..).map(|(&(dbm, degrees), source)| {
            let wave = polar(Power::from_dbm(dbm).wave_amplitude(), degrees) * simulator.gain(source, CARRIER).unwrap();
            wave * combiner.s(generators + 1, source).unwrap()[0]
        });
        prop_assert!((found - Power::of_wave(arriving.sum()).watts()).abs() < 1e-14);
        prop_assert!(combiner.is_passive(0.0) && combiner.is_reciprocal(1e-15));
    }

    #[test]
    fn amplifiers_converge_and_create_no_power(first in -10.0..31.0, second in -10.0..31.0, degrees in 0.0..360.0) {
        for amplifier in [Amplifier::Doherty, Amplifier::LoadModulatedBalanced] {
            let point = amplify(amplifier, [first, second], degrees);
            prop_assert!(point.watts < 28.0 * (point.amps[0] + point.amps[1]) + Power::from_dbm(second).watts());
        }
    }
}
