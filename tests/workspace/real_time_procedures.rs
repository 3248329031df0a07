//! The real-time load-pull procedures against the simulator's truth.

use proptest::prelude::*;
use rfcal::bench::Procedure;
use rfcal::loadpull::acquire::{FindOptimum, SweepDrive, SweepLoads, TuneLoads, TunerMap, pattern};
use rfcal::loadpull::{Error, Flag, Metric};
use rfcal::sim::Simulator;
use rfcal::twoport::acquire::{MeasureDevice, MeasurePower, MeasureStandards, Stimulus};
use rfcal::{Angle, Complex64, Frequency, Grid, Matrix2, Network, Port, Power, PowerCorrection, Standard, twoport};

use crate::support::seeded;

const FUNDAMENTAL: Frequency = Frequency::from_ghz(1.0);
const DRIVE: Power = Power::from_watts(0.1);
const TONE: Power = Power::from_watts(0.001);
const MATCH: Complex64 = Complex64::ZERO;

fn calibrated(seed: u64) -> (Simulator, PowerCorrection) {
    let (simulator, harmonics) = (Simulator::new(seed), Grid::harmonics(FUNDAMENTAL, 3).unwrap());
    let mut bench = simulator.bench();
    let plan = MeasureStandards::new(Stimulus::receiver(&harmonics, TONE));
    let standards = bench.run(&plan.one_ports(Port::One, &Standard::ideal_kit()).two_port("thru")).unwrap();
    let relative = twoport::sol_thru(standards.port(Port::One), &standards.thru().unwrap()).unwrap();
    let power = bench.run(&MeasurePower::new(Port::One, &harmonics, TONE)).unwrap();
    (simulator, relative.with_power_meter(&power).unwrap())
}

fn codes(reflections: &[Complex64]) -> Vec<Vec<f64>> {
    TunerMap::polar().codes_for_each(reflections)
}

/// The true output power in dBm and power gain in dB, with the tuners where they are.
fn truth(simulator: &Simulator, correction: &PowerCorrection, drive: Power) -> (f64, f64) {
    simulator.bench().run(&MeasureDevice::new(correction, [drive])).unwrap();
    let waves = simulator.last_waves().unwrap();
    let output = waves.port(Port::Two)[0].power_out().dbm();
    (output, output - waves.port(Port::One)[0].power_in().dbm())
}

#[test]
fn patterns_fill_their_disk() {
    let center = Complex64::new(0.2, -0.1);
    let patterns = [pattern::rings(center, 0.5, 3), pattern::grid(center, 0.5, 0.1), pattern::spiral(center, 0.5, 40)];
    for (points, count) in patterns.map(Result::unwrap).iter().zip([37, 81, 40]) {
        assert_eq!(points.len(), count);
        assert!((points.iter().map(|point| (point - center).norm()).fold(0.0, f64::max) - 0.5).abs() < 1e-12);
    }
    assert_eq!(pattern::region(0.5, |point| point.re > 0.0).unwrap().len(), 3);
    assert!(pattern::rings(center, 0.9, 3).is_err() && pattern::grid(center, 0.5, 1e-300).is_err());
    assert!(pattern::spiral(center, 0.5, 0).is_err() && pattern::region(0.1, |_| false).is_err());
}

#[test]
fn a_sweep_measures_the_true_load_and_both_gains() {
    let (simulator, correction) = calibrated(1);
    let sweep = SweepLoads::new(&correction, DRIVE, codes(&[Complex64::new(0.3, 0.4)])).measuring_source(TONE);
    let point = simulator.bench().run(&sweep).unwrap().points()[0].clone();
    let waves = simulator.last_waves().unwrap();
    let (input, output) = (waves.port(Port::One)[0], waves.port(Port::Two));
    assert!((point.load.unwrap() - output[0].a / output[0].b).norm() < 1e-9);
    assert!((point.harmonic_loads[0].unwrap() - output[1].a / output[1].b).norm() < 1e-9);
    assert!((point.output.unwrap().dbm() - output[0].power_out().dbm()).abs() < 1e-9);
    assert!((point.delivered_input.unwrap().dbm() - input.power_in().dbm()).abs() < 1e-9);

    // A conjugate source delivers all that it has.
    let conjugate = TuneLoads::new(&correction, DRIVE, [point.input_reflection.unwrap().conj()]).at_source(TONE);
    let matched = simulator.bench().run(&conjugate).unwrap().sweep.points()[0].clone();
    assert!((matched.source.unwrap() - point.input_reflection.unwrap().conj()).norm() < 1e-9);
    let mismatch = matched.value(Metric::PowerGain).unwrap() - matched.value(Metric::TransducerGain).unwrap();
    assert!((0.0..0.05).contains(&mismatch), "{mismatch}");
}

#[test]
fn a_limit_stops_a_sweep_safely_and_it_resumes() {
    let (simulator, correction) = calibrated(2);
    let sweep = SweepDrive::new(&correction, [0.0, 5.0, 20.0].map(Power::from_dbm));
    let whole = simulator.bench().run(&sweep).unwrap();
    let amps = 0.9 * simulator.last_bias()[1].amps;
    let current_limited = simulator.bench().with_drain_supply(simulator.drain_supply(), 28.0, amps);
    for mut bench in [simulator.bench().with_output_limit(Power::from_dbm(30.0)), current_limited] {
        let stopped = bench.run(&sweep).unwrap_err();
        assert!(matches!(stopped.cause, Error::Core(rfcal::Error::SafetyLimit { .. })));
        assert!(stopped.measured.len() == 2 && simulator.is_safe());
        let resumed = simulator.bench().resume(&sweep, stopped.measured).unwrap();
        assert!(
            (resumed.curves()[0][2].output.unwrap().dbm() - whole.curves()[0][2].output.unwrap().dbm()).abs() < 1e-9
        );
    }
}

#[test]
fn the_second_harmonic_sweeps_with_the_fundamental_held() {
    let (simulator, correction) = calibrated(3);
    let held = Complex64::new(0.25, 0.3);
    let mut targets: Vec<_> = Angle::circle(6).map(|angle| [held, angle.phasor(0.8)]).collect();
    targets[2][1] = Complex64::new(0.0, 0.999);
    let tuned = simulator.bench().run(&TuneLoads::harmonics(&correction, DRIVE, targets.clone())).unwrap();
    assert_eq!(tuned.missed.iter().map(|missed| missed.target).collect::<Vec<_>>(), [2]);
    for (k, (point, target)) in tuned.sweep.points().iter().zip(&targets).enumerate() {
        assert!((point.load.unwrap() - held).norm() < 1e-9);
        assert!(k == 2 || (point.harmonic_loads[0].unwrap() - target[1]).norm() < 1e-9);
    }
    for bad in [vec![], vec![held; 4], vec![Complex64::new(f64::NAN, 0.0)]] {
        assert!(
            simulator.bench().run(&TuneLoads::harmonics(&correction, DRIVE, [bad])).unwrap_err().measured.is_empty()
        );
    }
}

#[test]
fn compression_agrees_with_a_reading_at_that_drive() {
    let (simulator, correction) = calibrated(4);
    let drives = (-20..=52).map(|k| Power::from_dbm(0.5 * f64::from(k)));
    let sweep = SweepDrive::new(&correction, drives).at_loads(codes(&[Complex64::new(0.2, 0.0), MATCH]));
    let curves = simulator.bench().run(&sweep).unwrap();
    let linear = truth(&simulator, &correction, Power::from_dbm(-10.0)).1;
    let (mut low, mut high) = (-10.0, 26.0);
    for _ in 0..20 {
        let middle = f64::midpoint(low, high);
        *(if truth(&simulator, &correction, Power::from_dbm(middle)).1 > linear - 1.0 {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    let expected = truth(&simulator, &correction, Power::from_dbm(low)).0;
    assert!((curves.p1db()[1].unwrap().dbm() - expected).abs() < 0.02);
    let gain = curves.at_compression(2.0).unwrap().points()[1].value(Metric::PowerGain).unwrap();
    assert!((gain - (linear - 2.0)).abs() < 1e-9);
    assert_eq!(curves.at_compression(40.0).unwrap().points()[0].flags, [Flag::MissingReading]);
}

#[test]
fn the_search_comes_within_a_twentieth_of_a_decibel_in_25_readings() {
    for seed in 1..=3 {
        let (simulator, correction) = calibrated(seed);
        let mut best = (MATCH, f64::MIN);
        for radius in [0.7, 0.2, 0.06, 0.02, 0.006] {
            for load in pattern::rings(best.0, radius, 4).unwrap() {
                simulator.present_loads(FUNDAMENTAL, &[load]).unwrap();
                let dbm = truth(&simulator, &correction, DRIVE).0;
                best = if dbm > best.1 { (load, dbm) } else { best };
            }
        }
        for start in pattern::rings(MATCH, 0.7, 4).unwrap() {
            let found =
                simulator.bench().run(&FindOptimum::new(&correction, DRIVE, Metric::OutputPower, start)).unwrap();
            let short = best.1 - found.best.output.unwrap().dbm();
            assert!(short.abs() < 0.05 && !found.on_edge, "seed {seed}, start {start}: {short} dB");
            assert!(found.sweep.points().len() <= 25);
        }
    }
}

#[test]
fn the_search_reports_the_tuners_end_and_a_metric_without_values() {
    let (simulator, correction) = calibrated(1);
    let short_reach = TunerMap::new(0.1, |aims| TunerMap::polar().codes(aims)).unwrap();
    let search = FindOptimum::new(&correction, DRIVE, Metric::Pae, MATCH).with_map(short_reach);
    assert!(simulator.bench().run(&search).unwrap().on_edge);
    let search = FindOptimum::new(&correction, DRIVE, Metric::TransducerGain, MATCH);
    let stopped = simulator.bench().run(&search).unwrap_err();
    assert!(stopped.to_string().contains("TransducerGain") && stopped.measured.len() < search.points());
}

#[test]
fn a_source_pull_of_a_linear_device_finds_the_conjugate_match() {
    let (simulator, correction) = calibrated(5);
    let s = Matrix2::new(Complex64::new(0.3, -0.25), 0.05.into(), Complex64::new(0.0, 3.0), Complex64::new(0.2, 0.1));
    let simulator = simulator.with_device(Network::two_port(correction.grid(), [s; 3]).unwrap());
    let plan = SweepLoads::new(&correction, TONE, codes(&pattern::rings(MATCH, 0.8, 10).unwrap())).at_source(TONE);
    let sweep = simulator.bench().run(&plan).unwrap();

    let load = simulator.last_waves().unwrap().port(Port::Two)[0].load_reflection().unwrap();
    let gain_db = |source: Complex64| {
        let loops = (1.0 - s.m11 * source) * (1.0 - s.m22 * load) - s.m12 * s.m21 * source * load;
        10.0 * ((s.m21 / loops).norm_sqr() * (1.0 - source.norm_sqr()) * (1.0 - load.norm_sqr())).log10()
    };
    for point in sweep.points() {
        assert!((point.value(Metric::TransducerGain).unwrap() - gain_db(point.source.unwrap())).abs() < 1e-9);
    }
    let (optimum, conjugate) =
        (sweep.source_map(Metric::TransducerGain).unwrap().optimum(), s.input_reflection(load).conj());
    assert!((optimum.reflection - conjugate).norm() < 0.02 && !optimum.on_edge, "{optimum:?}");
    assert!((optimum.value - gain_db(conjugate)).abs() < 0.02, "{optimum:?}");
}

#[test]
fn a_harmonic_map_gives_the_power_between_its_loads() {
    let (simulator, correction) = calibrated(3);
    let held = Complex64::new(0.25, 0.3);
    let targets = pattern::rings(MATCH, 0.8, 6).unwrap().into_iter().map(|second| [held, second]);
    let sweep = simulator.bench().run(&TuneLoads::harmonics(&correction, DRIVE, targets)).unwrap().sweep;
    let map = sweep.harmonic_map(2, Metric::OutputPower).unwrap();
    let (mut mapped, mut measured) = (Vec::new(), Vec::new());
    for second in Angle::circle(5).map(|angle| angle.phasor(0.45)) {
        simulator.present_loads(FUNDAMENTAL, &[held, second]).unwrap();
        measured.push(truth(&simulator, &correction, DRIVE).0);
        mapped.push(map.value_at(second).unwrap());
    }
    let span = measured.iter().map(|dbm| (dbm - measured[0]).abs()).fold(0.0, f64::max);
    assert!(mapped.iter().zip(&measured).all(|(a, b)| (a - b).abs() < 0.05 * span), "{mapped:?}, {measured:?}");
    assert!(map.value_at(0.9.into()).is_none());
    assert!([0, 4].iter().all(|&harmonic| sweep.harmonic_map(harmonic, Metric::OutputPower).is_err()));
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn feedback_reaches_a_load_through_a_distorted_map(seed in 0..99_u64, radius in 0.0..0.8, degrees in 0.0..360.0) {
        let (simulator, correction) = calibrated(seed);
        let map = TunerMap::new(1.0, |aims| vec![aims[0].norm().powf(1.2), Angle::of(aims[0]).degrees() + 70.0]).unwrap();
        let wanted = Angle::from_degrees(degrees).phasor(radius);
        let tuned = simulator.bench().run(&TuneLoads::new(&correction, DRIVE, [wanted]).with_map(map)).unwrap();
        let output = simulator.last_waves().unwrap().port(Port::Two)[0];
        prop_assert!(tuned.missed.is_empty() && (output.a / output.b - wanted).norm() <= 0.005);
    }
}
