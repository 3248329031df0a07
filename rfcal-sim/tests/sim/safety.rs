use rfcal_core::bench::{Procedure, Session};
use rfcal_core::instrument::{
    Connection, DcSupply, ErrorKind, Instrument, NetworkAnalyzer, Operator, SignalSource, Tuner,
};
use rfcal_core::{Error, Frequency, Grid, Port, Power, Result};
use rfcal_sim::Simulator;

use crate::FUNDAMENTAL;

#[test]
fn nothing_is_connected_while_anything_is_on() {
    let simulator = Simulator::new(1);
    let refuses_until_safe = |instrument: &mut dyn Instrument| {
        assert!(!simulator.is_safe());
        assert!(simulator.operator().connect(&Connection::Device).unwrap_err().to_string().contains("RF or bias on"));
        instrument.make_safe().unwrap();
        simulator.operator().connect(&Connection::Device).unwrap();
    };
    for port in Port::BOTH {
        simulator.source(port).set_output(true).unwrap();
        refuses_until_safe(&mut simulator.source(port));
    }
    simulator.analyzer().sweep(&Grid::new([FUNDAMENTAL]).unwrap(), Power::from_dbm(0.0)).unwrap();
    refuses_until_safe(&mut simulator.analyzer());
    simulator.gate_supply().set_output(true).unwrap();
    refuses_until_safe(&mut simulator.gate_supply());
}

#[test]
fn the_drain_is_never_on_without_the_gate() {
    let simulator = Simulator::new(1);
    let (mut gate, mut drain) = (simulator.gate_supply(), simulator.drain_supply());
    assert!(drain.set_output(true).is_err() && simulator.is_safe());
    gate.set_output(true).unwrap();
    drain.set_output(true).unwrap();
    assert!(gate.set_output(false).is_err() && gate.make_safe().is_err() && gate.output().unwrap());
    assert!(simulator.bench().make_safe().is_empty() && simulator.is_safe());
}

#[test]
fn an_unknown_standard_is_named() {
    let mut operator = Simulator::new(1).operator();
    let standard = String::from("sliding");
    for connection in
        [Connection::OnePort { standard: standard.clone(), port: Port::Two }, Connection::TwoPort { standard }]
    {
        assert!(operator.connect(&connection).unwrap_err().to_string().contains("sliding"));
    }
}

#[test]
fn settings_out_of_range_are_refused() {
    let simulator = Simulator::new(1);
    let (mut source, mut tuner) = (simulator.source(Port::One), simulator.tuner(Port::Two));
    let refusals = [
        source.set_power(Power::from_dbm(41.0)),
        source.set_power(Power::from_watts(f64::NAN)),
        source.set_frequency(Frequency::from_hz(-1.0)),
        tuner.move_to(&[1.1, 0.0]),
        tuner.move_to(&[0.5, f64::INFINITY]),
        tuner.move_to(&[0.5]),
        simulator.drain_supply().set_bias(100.0, 1.0),
        simulator.gate_supply().set_bias(-1.4, 0.0),
    ];
    assert_eq!(refusals.map(|refusal| refusal.unwrap_err().kind()), [ErrorKind::OutOfRange; 8]);
    assert_eq!(tuner.position().unwrap(), [0.0, 0.0]);
}

/// Drives the device, and returns its drain current.
struct DrainCurrent;

impl Procedure for DrainCurrent {
    type Point = f64;
    type Output = f64;
    type Error = Error;

    fn title(&self) -> &str {
        "drain current"
    }

    fn points(&self) -> usize {
        1
    }

    fn measure(&self, session: &mut Session<'_, '_>, _: &[f64]) -> Result<Option<f64>> {
        session.connect(&Connection::Device)?;
        session.drive(Port::One, FUNDAMENTAL, Power::from_dbm(20.0))?;
        session.read_waves(&Grid::harmonics(FUNDAMENTAL, 3)?)?;
        Ok(Some(session.read_supplies()?.1[0].amps))
    }

    fn finish(&self, measured: &[f64]) -> Result<f64> {
        Ok(measured[0])
    }
}

#[test]
fn a_run_ends_safe_and_a_current_limit_stops_it() {
    let simulator = Simulator::new(1);
    for mut bench in [simulator.bench(), simulator.two_channel_bench()] {
        assert_eq!(bench.run(&DrainCurrent).unwrap(), simulator.last_bias()[1].amps);
        assert!(simulator.is_safe());
    }
    let mut limited = simulator.bench().with_drain_supply(simulator.drain_supply(), 28.0, 0.1);
    assert!(matches!(limited.run(&DrainCurrent).unwrap_err().cause, Error::SafetyLimit { .. }));
    assert!(simulator.is_safe());
}

#[test]
fn a_tuner_that_ignores_an_added_harmonic_is_stuck() {
    struct AddHarmonic;
    impl Procedure for AddHarmonic {
        type Point = ();
        type Output = ();
        type Error = Error;
        fn title(&self) -> &str {
            "tuner"
        }
        fn points(&self) -> usize {
            1
        }
        fn measure(&self, session: &mut Session<'_, '_>, _: &[()]) -> Result<Option<()>> {
            session.move_tuner(Port::Two, &[0.5, 10.0, 0.9, 120.0]).map(Some)
        }
        fn finish(&self, _: &[()]) -> Result<()> {
            Ok(())
        }
    }
    let simulator = Simulator::new(1);
    simulator.tuner(Port::Two).move_to(&[0.5, 10.0]).unwrap();
    simulator.faults().inject(simulator.faults().calls(), rfcal_sim::Fault::StuckTuner);
    assert!(simulator.bench().run(&AddHarmonic).unwrap_err().to_string().contains("stuck at [0.5, 10.0]"));
}
