//! Every simulated instrument keeps the contract of its role.

use rfcal_core::conformance::Conformance;
use rfcal_core::instrument::{Connection, DcSupply, SignalSource};
use rfcal_core::{Frequency, Grid, Port, Power};
use rfcal_sim::{Amplifier, MultiSourceSimulator, ScopeSimulator, Simulator};

use crate::FUNDAMENTAL;

const LEVEL: Power = Power::from_watts(1e-3);

fn check() -> Conformance<'static> {
    Conformance::new(|_| true)
}

/// A simulated drain comes on only behind its gate.
fn check_supplies(mut gate: impl DcSupply, mut drain: impl DcSupply) {
    check().dc_supply(&mut gate, -2.0, 0.01).unwrap();
    gate.set_output(true).unwrap();
    check().dc_supply(&mut drain, 28.0, 1.0).unwrap();
    gate.make_safe().unwrap();
}

#[test]
fn the_two_port_bench_conforms() {
    let (simulator, harmonics) = (Simulator::new(1), Grid::harmonics(FUNDAMENTAL, 3).unwrap());
    let connections = [
        Connection::OnePort { standard: "open".into(), port: Port::One },
        Connection::Device,
        Connection::TwoPort { standard: "thru".into() },
    ];
    check().operator(&mut simulator.operator(), &connections).unwrap();
    check().network_analyzer(&mut simulator.analyzer(), &harmonics, LEVEL).unwrap();
    check().wave_receiver(&mut simulator.receiver(), &harmonics).unwrap();
    check().power_meter(&mut simulator.power_meter(), FUNDAMENTAL).unwrap();
    for port in Port::BOTH {
        check().signal_source(&mut simulator.source(port), FUNDAMENTAL, LEVEL).unwrap();
        check().coherent_source(&mut simulator.probe(port), FUNDAMENTAL, LEVEL).unwrap();
        check().tuner(&mut simulator.tuner(port), &[0.1, 20.0], &[0.7, -120.0]).unwrap();
    }
    check_supplies(simulator.gate_supply(), simulator.drain_supply());
    assert!(simulator.is_safe());

    simulator.source(Port::One).set_output(true).unwrap();
    check().two_channel_receiver(&mut simulator.two_channel_receiver(), &harmonics).unwrap();
}

#[test]
fn the_generators_bench_conforms() {
    let simulator = MultiSourceSimulator::new(1, 2).with_amplifier(Amplifier::Doherty);
    let (carrier, rate) = (Amplifier::DESIGN_FREQUENCY, Frequency::from_mhz(100.0));
    let connections = [
        Connection::Combiner,
        Connection::Device,
        Connection::SensorAtGenerator(2),
        Connection::AnalyzerAtGenerator(1),
    ];
    check().operator(&mut simulator.operator(), &connections).unwrap();
    check().modulated_source(&mut simulator.modulated_source().unwrap(), carrier, LEVEL, rate).unwrap();
    check().signal_analyzer(&mut simulator.signal_analyzer(), carrier, rate, 64).unwrap();
    check().power_meter(&mut simulator.power_meter(), carrier).unwrap();
    check().power_meter(&mut simulator.coupler_meter().unwrap(), carrier).unwrap();
    for number in [1, 2] {
        check().coherent_source(&mut simulator.generator(number).unwrap(), carrier, LEVEL).unwrap();
        check_supplies(simulator.gate_supply(number).unwrap(), simulator.drain_supply(number).unwrap());
    }
    assert!(simulator.is_safe());
}

#[test]
fn the_oscilloscope_bench_conforms() {
    let simulator = ScopeSimulator::new(1);
    let connections = ["photodiode", "device"].map(|source| Connection::ToOscilloscope { source: source.into() });
    check().operator(&mut simulator.operator(), &connections).unwrap();
    check().oscilloscope(&mut simulator.oscilloscope(), &[1, 2, 3]).unwrap();
    assert!(simulator.is_safe());
}
