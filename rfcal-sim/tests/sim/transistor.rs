use std::f64::consts::TAU;

use proptest::prelude::*;
use rfcal_core::{Complex64, DcPoint, Frequency, Grid, Port, Power, Waves, Z0};
use rfcal_sim::{Termination, Transistor};

use crate::{FUNDAMENTAL, assert_close, polar, seeded};

const BIAS: [f64; 2] = Transistor::BIAS_VOLTS;

fn generator(dbm: f64) -> Termination {
    Termination::new(Complex64::ZERO, Power::from_dbm(dbm).wave_amplitude().into())
}

fn driven(dbm: f64, load: Termination) -> Waves {
    Transistor::default().respond(FUNDAMENTAL, BIAS, &[[generator(dbm), load]]).unwrap().0
}

fn output(dbm: f64, load: Complex64) -> Power {
    driven(dbm, Termination::load(load)).port(Port::Two)[0].power_out()
}

/// The documented admittances from gate to source, gate to drain and drain to source.
fn admittances(frequency: Frequency) -> [Complex64; 3] {
    [(1.0 / 40.0, 2.5e-12), (0.0, 0.04e-12), (1.0 / 1200.0, 0.82e-12)]
        .map(|(siemens, farad)| Complex64::new(siemens, frequency.angular() * farad))
}

#[test]
fn small_signals_follow_the_closed_form() {
    let transistor = Transistor::default();
    let current = |step: f64| transistor.drain_current(BIAS[0] + step, BIAS[1]);
    let gm = (current(1e-5) - current(-1e-5)) / 2e-5;
    let [ygs, ygd, yds] = admittances(FUNDAMENTAL);
    let voltage_gain = (ygd - gm) / (ygd + yds + 1.0 / Z0);
    let inner = (ygs + ygd * (1.0 - voltage_gain)).inv();
    let s11 = (inner + 8.0 - Z0) / (inner + 8.0 + Z0);
    let s21 = 2.0 * voltage_gain * inner / (inner + 8.0 + Z0);

    let waves = driven(-70.0, Termination::default());
    let linear = transistor.small_signal(waves.grid(), BIAS).unwrap();
    for (port, expected) in [(Port::One, s11), (Port::Two, s21)] {
        assert_close(waves.port(port)[0].b / waves.port(Port::One)[0].a, expected, 1e-6);
        assert_close(linear.s(port.number(), 1).unwrap()[0], expected, 1e-6);
    }
}

#[test]
fn it_is_stable_with_bias_and_passive_without() {
    let grid = Grid::linear(Frequency::from_hz(0.0), Frequency::from_ghz(40.0), 401).unwrap();
    assert!(Transistor::default().small_signal(&grid, [0.0; 2]).unwrap().is_passive(0.0));
    for s in Transistor::default().small_signal(&grid, BIAS).unwrap().matrices2().unwrap() {
        assert!((0..72).all(|k| s.input_reflection(polar(0.85, 5.0 * f64::from(k))).norm() < 1.0));
    }
}

#[test]
fn gain_compresses_and_power_saturates() {
    let gain = |dbm: f64| output(dbm, polar(0.4, 50.0)).dbm() - dbm;
    assert!((gain(-30.0) - gain(-20.0)).abs() < 0.01);
    assert!(gain(-30.0) - gain(20.0) > 1.0, "{} and {}", gain(-30.0), gain(20.0));
    assert!(gain(24.0) - gain(30.0) > 5.0, "{} and {}", gain(24.0), gain(30.0));
}

#[test]
fn the_best_load_is_inductive_and_gives_four_to_five_watts() {
    let loads = (0..17).flat_map(|ring| (0..72).map(move |k| polar(0.05 * f64::from(ring), 5.0 * f64::from(k))));
    let (watts, best) =
        loads.map(|load| (output(20.0, load).watts(), load)).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    let found = format!("{watts} W at {}∠{}°", best.norm(), best.arg().to_degrees());
    assert!((4.0..5.0).contains(&watts), "{found}");
    assert!((0.29..0.61).contains(&best.norm()) && (29.0..61.0).contains(&best.arg().to_degrees()), "{found}");
}

#[test]
fn the_conjugate_term_overtakes_s22_in_compression() {
    let terms = |dbm: f64| {
        let b2 = |a2: Complex64| driven(dbm, Termination::new(Complex64::ZERO, a2)).port(Port::Two)[0].b;
        let [real, imaginary] = [Complex64::ONE, Complex64::I].map(|unit| (b2(1e-5 * unit) - b2(-1e-5 * unit)) / 2e-5);
        [real - Complex64::I * imaginary, real + Complex64::I * imaginary].map(|twice| twice.norm() / 2.0)
    };
    let ([_, small], [s22, conjugate]) = (terms(-20.0), terms(30.0));
    assert!(small < 1e-4, "{small}");
    assert!(conjugate > s22, "{conjugate} against {s22}");
}

#[test]
fn bad_arguments_are_refused() {
    let respond = |frequency, bias, ends: &[[Termination; 2]]| {
        Transistor::default().respond(frequency, bias, ends).unwrap_err().to_string()
    };
    assert!(respond(Frequency::from_hz(0.0), BIAS, &[]).contains("fundamental"));
    assert!(respond(FUNDAMENTAL, [f64::NAN, 28.0], &[]).contains("bias"));
    assert!(respond(FUNDAMENTAL, BIAS, &[Default::default(); 8]).contains("at most 7"));
    assert!(respond(FUNDAMENTAL, BIAS, &[[generator(f64::NAN); 2]]).contains("not finite at 1 GHz"));
    let overflowing = Termination::new(Complex64::ZERO, f64::MAX.into());
    assert!(respond(FUNDAMENTAL, BIAS, &[[overflowing; 2]]).contains("no convergence"));
}

/// The largest current that goes missing at the inner gate or the drain, worked out from the terminals' waves.
fn missing_amps(waves: &Waves, bias: [DcPoint; 2]) -> f64 {
    let (mut inner, mut channel, mut missing) = (Vec::new(), Vec::new(), 0.0f64);
    for (k, frequency) in waves.grid().iter().enumerate() {
        let [gate, drain] = Port::BOTH.map(|port| waves.port(port)[k]);
        let [ygs, ygd, yds] = admittances(frequency);
        let (vgs, vds) = (gate.voltage(Z0) - 8.0 * gate.current(Z0), drain.voltage(Z0));
        missing = missing.max((gate.current(Z0) - ygs * vgs - ygd * (vgs - vds)).norm());
        channel.push(drain.current(Z0) - yds * vds - ygd * (vds - vgs));
        inner.push([vgs, vds]);
    }
    let samples = 1000;
    let mut dc = bias[1].amps;
    for sample in 0..samples {
        let turn = |k: usize| Complex64::cis(TAU * f64::from(sample) / f64::from(samples) * (k + 1) as f64);
        let volts = |n: usize| bias[n].volts + inner.iter().enumerate().map(|(k, v)| (v[n] * turn(k)).re).sum::<f64>();
        let share = Transistor::default().drain_current(volts(0), volts(1)) / f64::from(samples);
        dc -= share;
        channel.iter_mut().enumerate().for_each(|(k, amps)| *amps -= 2.0 * share * turn(k).conj());
    }
    channel.iter().map(|amps| amps.norm()).fold(missing.max(dc.abs()), f64::max)
}

#[test]
fn currents_balance_at_both_nodes() {
    // Hard clipping aliases in the solver's samples, which the finer ones here do not.
    for (dbm, tolerance) in [(10.0, 1e-12), (20.0, 1e-7)] {
        let ends = [[generator(dbm), Termination::load(polar(0.4, 50.0))]];
        let (waves, bias) = Transistor::default().respond(FUNDAMENTAL, BIAS, &ends).unwrap();
        assert!(missing_amps(&waves, bias) < tolerance, "{} A at {dbm} dBm", missing_amps(&waves, bias));
    }
}

fn reflection(largest: f64) -> impl Strategy<Value = Complex64> {
    (0.0..=1.0f64, 0.0..360.0).prop_map(move |(area, degrees)| polar(largest * area.sqrt(), degrees))
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_passive_loads_give_a_physical_solution(
        ghz in 0.5..3.0,
        dbm in 0.0..30.0,
        biased in prop::bool::weighted(0.9),
        reflections in prop::collection::vec([reflection(0.5), reflection(0.85)], 1..=7),
    ) {
        let mut ends: Vec<_> = reflections.iter().map(|pair| pair.map(Termination::load)).collect();
        ends[0][0].source = generator(dbm).source;
        let volts = if biased { BIAS } else { [0.0; 2] };
        let (waves, bias) = Transistor::default().respond(Frequency::from_ghz(ghz), volts, &ends).unwrap();

        for (k, pair) in ends.iter().enumerate() {
            for (end, port) in pair.iter().zip(Port::BOTH) {
                let at = waves.port(port)[k];
                assert_close(at.a, end.reflection * at.b + end.source, 1e-12);
            }
        }
        let rf_in: f64 = Port::BOTH.iter().flat_map(|&port| waves.port(port)).map(|at| at.power_in().watts()).sum();
        prop_assert!(rf_in + bias[1].power().watts() > 0.0);
        prop_assert!(waves.port(Port::One)[0].power_in().watts() > 0.0);
    }

    #[test]
    fn a_later_drive_gives_the_same_waves_later(dbm in 10.0..30.0, degrees in 0.0..360.0, load in reflection(0.85)) {
        let respond = |turn: Complex64| {
            let drive = Termination::new(Complex64::ZERO, generator(dbm).source * turn);
            Transistor::default().respond(FUNDAMENTAL, BIAS, &[[drive, Termination::load(load)]]).unwrap().0
        };
        let (first, later) = (respond(Complex64::ONE), respond(polar(1.0, degrees)).aligned().unwrap());
        for (first, later) in first.port(Port::Two).iter().zip(later.port(Port::Two)) {
            assert_close(later.b, first.b, 1e-10);
        }
    }
}
