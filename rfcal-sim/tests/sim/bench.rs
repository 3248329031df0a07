use proptest::prelude::*;
use rfcal_core::instrument::{
    Connection, DcSupply, NetworkAnalyzer, Operator, PowerMeter, SignalSource, SwitchedReceiver, Tuner, WaveReceiver,
};
use rfcal_core::{
    Complex64, Frequency, Grid, Matrix2, MeterReading, Network, Port, PortWaves, Power, Raw, SwitchTerms, Waves,
};
use rfcal_sim::{Simulator, Transistor};

use crate::{FUNDAMENTAL, assert_close, polar, seeded};

fn harmonics() -> Grid {
    Grid::harmonics(FUNDAMENTAL, 5).unwrap()
}

fn drive(simulator: &Simulator, port: Port, frequency: Frequency, dbm: f64) {
    let mut source = simulator.source(port);
    source.set_frequency(frequency).unwrap();
    source.set_power(Power::from_dbm(dbm)).unwrap();
    source.set_output(true).unwrap();
}

fn driven(simulator: Simulator, connection: &Connection) -> Simulator {
    simulator.operator().connect(connection).unwrap();
    if *connection == Connection::Device {
        let supplies: [&mut dyn DcSupply; 2] = [&mut simulator.gate_supply(), &mut simulator.drain_supply()];
        for (supply, volts) in supplies.into_iter().zip(Transistor::BIAS_VOLTS) {
            supply.set_bias(volts, 1.0).unwrap();
            supply.set_output(true).unwrap();
        }
    }
    drive(&simulator, Port::One, FUNDAMENTAL, 20.0);
    simulator
}

/// The raw waves and the true ones.
fn read(simulator: &Simulator) -> (Waves, Waves) {
    let raw = simulator.receiver().read_waves(&harmonics()).unwrap();
    (raw.uncorrected().clone(), simulator.last_waves().unwrap())
}

fn first(network: rfcal_core::Result<Network>) -> Complex64 {
    network.unwrap().s(1, 1).unwrap()[0]
}

#[test]
fn a_seed_repeats_and_another_differs() {
    let reading = |seed| read(&driven(Simulator::new(seed).with_noise(1e-5), &Connection::Device)).0;
    assert_eq!(reading(1), reading(1));
    assert_ne!(reading(1), reading(2));
}

#[test]
fn noise_has_the_stated_rms() {
    let grid = Grid::linear(Frequency::from_hz(0.0), FUNDAMENTAL, 10_000).unwrap();
    let raw = Simulator::new(1).with_noise(1e-4).receiver().read_waves(&grid).unwrap();
    let mean_square = raw.uncorrected().port(Port::Two).iter().map(|waves| waves.b.norm_sqr()).sum::<f64>() / 1e4;
    assert!((mean_square.sqrt() / 1e-4 - 1.0).abs() < 0.02);
    assert!(Simulator::new(1).with_noise(-1.0).receiver().read_waves(&grid).is_err());
}

#[test]
fn the_time_origin_wanders_and_both_receivers_agree() {
    let simulator = driven(Simulator::new(3), &Connection::Device);
    let (once, again) = (read(&simulator).0, read(&simulator).0);
    assert!((once.port(Port::One)[0].a - again.port(Port::One)[0].a).norm() > 1e-4);

    let switched = SwitchedReceiver(simulator.two_channel_receiver()).read_waves(&harmonics()).unwrap();
    for other in [&again, switched.uncorrected()] {
        for (found, expected) in
            other.aligned().unwrap().port(Port::Two).iter().zip(once.aligned().unwrap().port(Port::Two))
        {
            assert_close(found.a, expected.a, 1e-12);
            assert_close(found.b, expected.b, 1e-12);
        }
    }
}

#[test]
fn the_analyzer_and_the_receiver_share_their_errors() {
    let grid = Grid::new([FUNDAMENTAL]).unwrap();
    let line = Network::line(&harmonics(), 80e-12, 1.0).unwrap();
    let simulator = Simulator::new(4).with_two_port("line", line.clone());
    simulator.tuner(Port::Two).move_to(&[0.9, 10.0]).unwrap();
    simulator.operator().connect(&Connection::TwoPort { standard: "line".into() }).unwrap();
    let [forward, reverse] = Port::BOTH.map(|port| {
        drive(&simulator, port, FUNDAMENTAL, 0.0);
        let raw = simulator.receiver().read_waves(&grid).unwrap();
        simulator.source(port).set_output(false).unwrap();
        raw
    });
    let matrix = |raw: Raw<Network>| raw.uncorrected().matrices2().unwrap().next().unwrap();
    let expected = matrix(Raw::from_waves(&forward, &reverse).unwrap());

    let power = Power::from_dbm(-10.0);
    let swept = simulator.analyzer().sweep(&grid, power).unwrap();
    let measured = simulator.analyzer().switch_terms(&grid, power).unwrap().unwrap();
    for (raw, terms) in
        [(swept, measured), (simulator.raw_two_port(&line).unwrap(), simulator.switch_terms(&grid).unwrap())]
    {
        let found = SwitchTerms::remove(matrix(raw), terms.forward().values()[0], terms.reverse().values()[0]);
        found.entries().into_iter().zip(expected.entries()).for_each(|(a, b)| assert_close(a, b, 1e-12));
    }
}

#[test]
fn only_leakage_crosses_an_isolating_device() {
    let loads = Network::two_port(&harmonics(), [Matrix2::default(); 5]).unwrap();
    let crossing =
        |simulator: Simulator| simulator.raw_two_port(&loads).unwrap().uncorrected().s(2, 1).unwrap()[0].norm();
    assert_eq!(crossing(Simulator::new(5)), 0.0);
    assert!((0.8e-3..1.2e-3).contains(&crossing(Simulator::new(5).with_leakage(1e-3))));
}

#[test]
fn the_cable_ends_at_the_b2_input() {
    let simulator = driven(Simulator::new(6), &Connection::CableToReceiver);
    let (raw, truth) = read(&simulator);
    let cable = simulator.cable(&harmonics()).unwrap();
    assert!(cable.is_passive(0.0) && cable.is_reciprocal(1e-15));

    let (cable, receiver) =
        (cable.matrices2().unwrap().next().unwrap(), first(simulator.receiver_reflection(&harmonics())));
    let PortWaves { a, b } = truth.port(Port::One)[0];
    assert_close(b / a, cable.input_reflection(receiver), 1e-14);
    let response = simulator.receiver_response(&harmonics()).unwrap().values()[0];
    let expected = response * a * cable.transmission(Complex64::ZERO, receiver);
    assert!((raw.port(Port::Two)[0].b.norm() - expected.norm()).abs() < 1e-14);
}

#[test]
fn the_comb_emits_its_wave_at_every_harmonic() {
    for port in Port::BOTH {
        let simulator = driven(Simulator::new(7), &Connection::Comb(port));
        let (wave, reflection) =
            (simulator.comb_wave(&harmonics()).unwrap(), simulator.comb_reflection(&harmonics()).unwrap());
        for (k, at) in read(&simulator).1.port(port).iter().enumerate() {
            assert_close(at.b - reflection.s(1, 1).unwrap()[k] * at.a, wave.values()[k], 1e-15);
        }
    }
}

#[test]
fn the_meter_reads_the_arriving_or_the_absorbed_power() {
    let simulator = driven(Simulator::new(8), &Connection::PowerSensor(Port::One));
    let at = read(&simulator).1.port(Port::One)[0];
    assert_close(at.b / at.a, first(simulator.sensor_reflection(&harmonics())), 1e-15);
    let mut meter = simulator.power_meter();
    assert_eq!(meter.read_power(FUNDAMENTAL).unwrap(), MeterReading::Incident(Power::of_wave(at.a)));
    let reading = simulator.with_meter_reading_absorbed().power_meter().read_power(FUNDAMENTAL).unwrap();
    assert!(matches!(reading, MeterReading::Absorbed(power) if (power.watts() - at.power_in().watts()).abs() < 1e-15));
}

#[test]
fn port_two_probes_the_transistor_at_harmonics_only() {
    let simulator = driven(Simulator::new(9), &Connection::Device);
    let load = read(&simulator).1.port(Port::Two)[1].load_reflection().unwrap();
    drive(&simulator, Port::Two, FUNDAMENTAL * 2.0, 0.0);
    let at = read(&simulator).1.port(Port::Two)[1];
    assert!((0.9..1.1).contains(&((at.a - load * at.b).norm() / Power::from_dbm(0.0).wave_amplitude())));
    assert_eq!(simulator.drain_supply().measure().unwrap(), simulator.last_bias()[1]);

    drive(&simulator, Port::Two, FUNDAMENTAL * 1.5, 0.0);
    assert!(simulator.receiver().read_waves(&harmonics()).unwrap_err().to_string().contains("1.5 GHz"));
}

/// Table 1 of the two-port waveform paper.
const PAPER_LOADS: [[(f64, f64); 5]; 3] = [
    [(0.63, 41.9), (0.788, 110.8), (0.347, -61.1), (0.234, 92.4), (0.736, -0.4)],
    [(0.26, -15.5), (0.78, 110.3), (0.58, -128.5), (0.196, 78.8), (0.75, -1.5)],
    [(0.786, -70.4), (0.805, -3.4), (0.33, 11.52), (0.207, 98.9), (0.21, 12.8)],
];

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn the_device_sees_the_presented_loads(seed: u64, degrees in 0.0..360.0) {
        let simulator = driven(Simulator::new(seed), &Connection::Device);
        for loads in PAPER_LOADS.into_iter().chain([[(0.85, degrees); 5]]) {
            let loads = loads.map(|(magnitude, degrees)| polar(magnitude, degrees));
            simulator.present_loads(FUNDAMENTAL, &loads).unwrap();
            for (at, load) in read(&simulator).1.port(Port::Two).iter().zip(loads) {
                assert_close(at.a, load * at.b, 1e-13);
            }
            prop_assert!(simulator.last_bias()[1].amps < 1.0);
        }
        prop_assert!(simulator.present_loads(FUNDAMENTAL, &[polar(1.0, degrees)]).is_err());
    }

    #[test]
    fn raw_reflections_keep_the_cross_ratio(seed: u64, ghz in 0.1..200.0) {
        let grid = Grid::from_hz([0.0, ghz * 1e9]).unwrap();
        let cross_ratio = |[a, b, c, d]: [Complex64; 4]| (a - c) * (b - d) / ((a - d) * (b - c));
        let truths = [Complex64::ONE, -Complex64::ONE, Complex64::ZERO, polar(0.6, 70.0)];
        for (port, point) in Port::BOTH.into_iter().flat_map(|port| [(port, 0), (port, 1)]) {
            let raws = truths.map(|truth| {
                let raw = Simulator::new(seed).raw_reflection(port, &Network::one_port(&grid, [truth; 2]).unwrap());
                raw.unwrap().uncorrected().s(1, 1).unwrap()[point]
            });
            assert_close(cross_ratio(raws), cross_ratio(truths), 1e-12);
            prop_assert!(raws != truths);
        }
    }
}
