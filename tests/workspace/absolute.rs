//! Waves and waveforms through the instrument traits, for every relative method and absolute step.

use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use rfcal::instrument::CalibratedReceiver;
use rfcal::sim::Simulator;
use rfcal::twoport::acquire::*;
use rfcal::twoport::{self, Cable, Comb, Waveforms};
use rfcal::{Complex64, DcPoint, Frequency, Grid, Port, PortWaves, Power, Standard, Waves};

use crate::relative::{METHODS, calibrate};
use crate::support::{distance, random_two_port, seeded};

fn harmonics() -> Grid {
    Grid::harmonics(Frequency::from_ghz(1.0), 5).unwrap()
}

fn pairs(waves: &Waves) -> Vec<Complex64> {
    Port::BOTH.iter().flat_map(|&port| waves.port(port)).flat_map(|pair| [pair.a, pair.b]).collect()
}

fn apart(a: &Waves, b: &Waves) -> f64 {
    let [a, b] = [a, b].map(|waves| pairs(&waves.aligned().unwrap()));
    a.iter().zip(b).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
}

pub(crate) fn cable(simulator: &Simulator, grid: &Grid) -> Cable {
    Cable::new(simulator.cable(grid).unwrap(), simulator.receiver_reflection(grid).unwrap())
        .with_receiver_response(simulator.receiver_response(grid).unwrap())
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn every_absolute_step_recovers_the_waves(seed: u64, two_channel: bool, absorbed: bool, at_two: bool) {
        let (grid, level) = (harmonics(), Power::from_dbm(5.0));
        let simulator = if absorbed { Simulator::new(seed).with_meter_reading_absorbed() } else { Simulator::new(seed) };
        let mut bench = if two_channel { simulator.two_channel_bench() } else { simulator.bench() };
        let port = if at_two { Port::Two } else { Port::One };
        let cable_readings = bench.run(&MeasureCable::new(&grid, level)).unwrap();
        let power_readings = bench.run(&MeasurePower::new(port, &grid, level)).unwrap();
        let comb_reading = bench.run(&MeasureComb::new(port, &grid, level)).unwrap();
        let comb = Comb::new(simulator.comb_wave(&grid).unwrap(), simulator.comb_reflection(&grid).unwrap());

        for &method in METHODS {
            let relative = calibrate(method, &simulator, &grid, seed);
            let by_cable = relative.with_cable(&cable(&simulator, &grid), &cable_readings).unwrap();
            let by_power = relative.with_power_meter(&power_readings).unwrap();
            let by_comb = comb.fix_phase(&by_power, &comb_reading).unwrap();
            let raw = bench.run(&MeasureDevice::new(&by_cable, [Power::from_dbm(20.0)])).unwrap()[0].waves.clone();
            let truth = simulator.last_waves().unwrap();
            prop_assert!(apart(&by_cable.correct(&raw).unwrap(), &truth) < 1e-9, "{method:?}");
            prop_assert!(apart(&by_comb.correct(&raw).unwrap(), &truth) < 1e-9, "{method:?}");
            let unphased = by_power.with_arbitrary_phase().correct(&raw).unwrap();
            prop_assert!(pairs(&unphased).iter().zip(pairs(&truth)).all(|(a, b)| (a.norm() - b.norm()).abs() < 1e-9));
            prop_assert!(apart(&unphased, &truth) > 1e-4);
        }
    }

    #[test]
    fn waveforms_are_the_sum_of_their_harmonics(samples in 1..300_usize, parts in prop::collection::vec(-1.0..1.0, 10)) {
        let input = vec![PortWaves::new(Complex64::ONE, Complex64::ZERO); 5];
        let leaving: Vec<_> = parts.chunks(2).map(|part| Complex64::new(part[0], part[1])).collect();
        let output = leaving.iter().map(|&b| PortWaves::new(Complex64::ZERO, b)).collect();
        let waveforms = Waveforms::new(&Waves::new(&harmonics(), input, output)?, [DcPoint::default(); 2], samples)?;
        prop_assert_eq!(waveforms.time_s().len(), samples);
        for (time, volts) in waveforms.time_s().iter().zip(waveforms.volts(Port::Two)) {
            let sum: f64 = harmonics().iter().zip(&leaving).map(|(f, b)| (b * Complex64::cis(f.angular() * time)).re).sum();
            prop_assert!((volts - 50f64.sqrt() * sum).abs() < 1e-12);
        }
    }

    #[test]
    fn the_procedures_calibrate_through_any_receiver(seed: u64, kind in 0..3) {
        let (grid, level) = (harmonics(), Power::from_dbm(0.0));
        let device = random_two_port(&grid, seed, [0.5, 0.05, 2.0, 0.3]);
        let simulator = Simulator::new(seed).with_device(device.clone());
        let mut bench = if kind == 2 { simulator.two_channel_bench() } else { simulator.bench() };
        let stimulus = if kind == 0 { Stimulus::analyzer(&grid, level) } else { Stimulus::receiver(&grid, level) };
        let standards = bench.run(&MeasureStandards::both_ports(stimulus.clone(), &Standard::ideal_kit())).unwrap();
        let calibration = twoport::solr(standards.port(Port::One), standards.port(Port::Two), &standards.thru().unwrap(), 0.0);
        let raw = bench.run(&SweepDevice::new(stimulus)).unwrap();
        prop_assert!(distance(&calibration.unwrap().correct(&raw).unwrap(), &device) < 1e-9);
        prop_assert!(simulator.is_safe());
    }
}

#[test]
fn a_calibrated_receiver_reads_true_waves() {
    let (simulator, grid) = (Simulator::new(9), harmonics());
    let readings = simulator.bench().run(&MeasureCable::new(&grid, Power::from_dbm(0.0))).unwrap();
    let correction =
        calibrate(METHODS[0], &simulator, &grid, 9).with_cable(&cable(&simulator, &grid), &readings).unwrap();
    let mut receiver = CalibratedReceiver::new(simulator.receiver(), correction);
    simulator.operator().connect(&rfcal::instrument::Connection::TwoPort { standard: "thru".into() }).unwrap();
    let mut source = simulator.source(Port::One);
    source
        .set_frequency(grid.first())
        .and(source.set_power(Power::from_dbm(0.0)))
        .and(source.set_output(true))
        .unwrap();
    assert!(apart(&receiver.read(&grid).unwrap(), &simulator.last_waves().unwrap()) < 1e-9);
    let elsewhere = Grid::harmonics(Frequency::from_ghz(1.5), 2).unwrap();
    assert!(receiver.read(&elsewhere).unwrap_err().to_string().contains("1.5 GHz"));
}

#[test]
fn a_class_a_stage_has_its_textbook_waveforms() {
    // 10 V peak across 50 Ω, from 10 V and 0.2 A. The drive's phase of 1 rad must drop out.
    let grid = Grid::harmonics(Frequency::from_ghz(2.0), 1).unwrap();
    let (turn, zero) = (Complex64::cis(1.0), Complex64::ZERO);
    let [input, output] = [PortWaves::new(turn * 0.2, zero), PortWaves::new(zero, turn * -10.0 / 50f64.sqrt())];
    let waves = Waves::new(&grid, vec![input], vec![output]).unwrap();
    let drain = DcPoint::new(10.0, 0.2);
    let waveforms = Waveforms::new(&waves, [DcPoint::default(), drain], 4).unwrap();
    for ((volts, amps), expected) in waveforms.load_line().zip([(0.0, 0.4), (10.0, 0.2), (20.0, 0.0), (10.0, 0.2)]) {
        assert_abs_diff_eq!(volts, expected.0, epsilon = 1e-12);
        assert_abs_diff_eq!(amps, expected.1, epsilon = 1e-12);
    }
    assert_abs_diff_eq!(waveforms.time_s()[1], 0.125e-9, epsilon = 1e-21);
    let performance = twoport::performance(&waves, drain);
    assert_abs_diff_eq!(performance.drain_efficiency_pct().unwrap(), 50.0, epsilon = 1e-12);
    assert_abs_diff_eq!(performance.pae_pct().unwrap(), 49.0, epsilon = 1e-12);
    assert_eq!(twoport::harmonics(&waves)[0].load_reflection, Some(zero));
}

#[test]
fn a_missing_harmonic_is_named() {
    let pair = vec![PortWaves::new(Complex64::ONE, Complex64::ZERO); 3];
    let waves = Waves::new(&Grid::from_hz([1e9, 2e9, 4e9]).unwrap(), pair.clone(), pair).unwrap();
    let error = Waveforms::new(&waves, [DcPoint::default(); 2], 8).unwrap_err();
    assert!(error.to_string().contains("harmonic 3 (3 GHz) is missing"), "{error}");
}
