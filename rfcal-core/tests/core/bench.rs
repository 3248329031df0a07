use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use rfcal_core::bench::{Bench, Procedure, Session};
use rfcal_core::instrument::{
    Connection, DcSupply, ErrorKind, Instrument, InstrumentError, InstrumentResult, Operator, SignalSource, Terminal,
};
use rfcal_core::{DcPoint, Error, Frequency, Port, Power, Result};

/// What the mock instruments were told, and which outputs are on.
#[derive(Default)]
struct State {
    log: Vec<String>,
    on: BTreeSet<&'static str>,
    /// Each entry makes that command fail once.
    failures: Vec<&'static str>,
    /// These commands are acknowledged, and never carried out.
    ignored: Vec<&'static str>,
    amps: f64,
}

struct Mock(&'static str, Rc<RefCell<State>>);

impl Mock {
    fn send(&self, command: &str) -> InstrumentResult {
        let (mut state, command) = (self.1.borrow_mut(), format!("{} {command}", self.0));
        if let Some(index) = state.failures.iter().position(|failure| *failure == command) {
            state.failures.remove(index);
            return Err(InstrumentError::new(ErrorKind::Timeout, command));
        }
        state.log.push(command);
        Ok(())
    }

    /// Logs real changes only, so that the log shows the order in which outputs moved.
    fn switch(&self, on: bool) -> InstrumentResult {
        let command = format!("{} {}", self.0, if on { "on" } else { "off" });
        if self.is_on() != on && !self.1.borrow().ignored.contains(&command.as_str()) {
            self.send(if on { "on" } else { "off" })?;
            let outputs = &mut self.1.borrow_mut().on;
            outputs.retain(|name| *name != self.0);
            outputs.extend(on.then_some(self.0));
        }
        Ok(())
    }

    fn is_on(&self) -> bool {
        self.1.borrow().on.contains(self.0)
    }
}

impl Instrument for Mock {
    fn identity(&mut self) -> InstrumentResult<String> {
        Ok(self.0.into())
    }
    fn make_safe(&mut self) -> InstrumentResult {
        self.switch(false)
    }
}

impl Operator for Mock {
    fn connect(&mut self, _: &Connection) -> InstrumentResult {
        self.send("connects")
    }
}

impl SignalSource for Mock {
    fn set_frequency(&mut self, frequency: Frequency) -> InstrumentResult {
        self.send(&frequency.to_string())
    }
    fn set_power(&mut self, power: Power) -> InstrumentResult {
        self.send(&format!("{} W", power.watts()))
    }
    fn set_output(&mut self, on: bool) -> InstrumentResult {
        self.switch(on)
    }
    fn frequency(&mut self) -> InstrumentResult<Frequency> {
        Err(InstrumentError::new(ErrorKind::Unsupported, "no read-back"))
    }
    fn power(&mut self) -> InstrumentResult<Power> {
        Err(InstrumentError::new(ErrorKind::Unsupported, "no read-back"))
    }
    fn output(&mut self) -> InstrumentResult<bool> {
        Ok(self.is_on())
    }
}

impl DcSupply for Mock {
    fn bias(&mut self) -> InstrumentResult<DcPoint> {
        Ok(DcPoint::default())
    }

    fn set_bias(&mut self, volts: f64, _: f64) -> InstrumentResult {
        self.send(&format!("{volts} V"))
    }
    fn set_output(&mut self, on: bool) -> InstrumentResult {
        self.switch(on)
    }
    fn output(&mut self) -> InstrumentResult<bool> {
        Ok(self.is_on())
    }
    fn measure(&mut self) -> InstrumentResult<DcPoint> {
        Ok(DcPoint::new(0.0, if self.0 == "drain" { self.1.borrow().amps } else { 0.0 }))
    }
}

fn bench(failures: &[&'static str]) -> (Bench<'static>, Rc<RefCell<State>>) {
    let state = Rc::new(RefCell::new(State { failures: failures.to_vec(), ..State::default() }));
    let mock = |name| Mock(name, state.clone());
    let bench = Bench::new()
        .with_operator(mock("operator"))
        .with_source(Port::One, mock("rf"), Power::from_watts(3.0))
        .with_drain_supply(mock("drain"), 28.0, 1.0)
        .with_gate_supply(mock("gate"), -3.0, 0.01);
    (bench, state)
}

/// Three points at 1, 2 and 3 W, each of which runs a step on the connected device.
struct Sweep<F>(F);

fn sweep<F: Fn(&mut Session<'_, '_>, u8) -> Result<()>>(step: F) -> Sweep<F> {
    Sweep(step)
}

impl<F: Fn(&mut Session<'_, '_>, u8) -> Result<()>> Procedure for Sweep<F> {
    type Point = u8;
    type Output = Vec<u8>;
    type Error = Error;

    fn title(&self) -> &str {
        "power sweep"
    }
    fn points(&self) -> usize {
        3
    }
    fn measure(&self, session: &mut Session<'_, '_>, measured: &[u8]) -> Result<Option<u8>> {
        let watts = measured.len() as u8 + 1;
        session.connect(&Connection::Device)?;
        self.0(session, watts).map(|()| Some(watts))
    }
    fn finish(&self, measured: &[u8]) -> Result<Vec<u8>> {
        assert!(measured.is_sorted(), "points out of order");
        Ok(measured.to_vec())
    }
}

fn drive(session: &mut Session<'_, '_>, watts: u8) -> Result<()> {
    session.drive(Port::One, Frequency::from_ghz(1.0), Power::from_watts(watts.into()))
}

#[track_caller]
fn assert_shut_down_in_order(state: &RefCell<State>) {
    let state = state.borrow();
    assert!(state.on.is_empty() && state.log.join(", ").ends_with("rf off, drain off, gate off"), "{:?}", state.log);
}

#[test]
fn a_run_sends_only_changes_with_the_gate_on_first_and_off_last() {
    let (bench, state) = bench(&[]);
    let mut done = Vec::new();
    assert_eq!(bench.on_progress(|progress| done.push(progress.done)).run(&sweep(drive)).unwrap(), [1, 2, 3]);
    assert_eq!(done, [0, 1, 2, 3]);
    assert_eq!(
        state.borrow().log.join(", "),
        "operator connects, gate -3 V, gate on, drain 28 V, drain on, \
         rf 1 GHz, rf 1 W, rf on, rf 2 W, rf 3 W, rf off, drain off, gate off"
    );
}

#[test]
fn everything_is_off_while_a_connection_changes() {
    let (mut bench, state) = bench(&[]);
    let sensor = Connection::PowerSensor(Port::One);
    bench.run(&sweep(|session, watts| drive(session, watts).and_then(|()| session.connect(&sensor)))).unwrap();
    assert_eq!(state.borrow().log.join(", ").matches("rf off, drain off, gate off, operator connects").count(), 3);
}

#[test]
fn a_power_beyond_the_limit_is_never_sent() {
    for beyond in [3.001, f64::NAN, f64::INFINITY] {
        let (mut bench, state) = bench(&[]);
        let stopped = bench
            .run(&sweep(|session, k| {
                session.drive(Port::One, Frequency::from_ghz(1.0), Power::from_watts(if k == 1 { 1.0 } else { beyond }))
            }))
            .unwrap_err();
        assert!(matches!(stopped.cause, Error::SafetyLimit { .. }));
        assert_eq!(state.borrow().log.iter().filter(|command| command.ends_with(" W")).count(), 1);
        assert_shut_down_in_order(&state);
    }
}

#[test]
fn a_supply_at_its_limit_stops_the_run() {
    let (mut bench, state) = bench(&[]);
    state.borrow_mut().amps = 1.0;
    let step = sweep(|session, watts| drive(session, watts).and_then(|()| session.read_supplies().map(drop)));
    assert!(matches!(bench.run(&step).unwrap_err().cause, Error::SafetyLimit { .. }));
    assert_shut_down_in_order(&state);
}

#[test]
fn a_failed_run_shuts_down_and_resumes() {
    let (mut bench, state) = bench(&["rf 3 W"]);
    let stopped = bench.run(&sweep(drive)).unwrap_err();
    assert!(matches!(stopped.cause, Error::Instrument { .. }) && stopped.measured == [1, 2]);
    assert_shut_down_in_order(&state);

    state.borrow_mut().log.clear();
    assert_eq!(bench.resume(&sweep(drive), stopped.measured).unwrap(), [1, 2, 3]);
    assert!(state.borrow().log.join(", ").contains("drain on, rf 1 GHz, rf 3 W, rf on"));
    assert!(bench.resume(&sweep(drive), vec![1, 2, 3, 4]).is_err());
}

#[test]
fn a_retried_command_is_sent_again() {
    for failure in ["rf 1 GHz", "rf on", "rf 2 W"] {
        let (mut bench, state) = bench(&[failure]);
        bench.run(&sweep(|session, watts| drive(session, watts).or_else(|_| drive(session, watts)))).unwrap();
        assert!(state.borrow().log.contains(&failure.to_string()), "{failure}");
        assert_shut_down_in_order(&state);
    }
}

#[test]
fn a_cancellation_outlasts_retries_and_stops_one_run() {
    let (mut bench, state) = bench(&[]);
    let cancel = bench.cancel_handle();
    let stubborn = sweep(|session, watts| {
        if watts == 2 {
            cancel.cancel();
        }
        drive(session, watts).or_else(|_| drive(session, watts))
    });
    let stopped = bench.run(&stubborn).unwrap_err();
    assert!(matches!(stopped.cause, Error::Cancelled) && stopped.measured == [1]);
    assert_shut_down_in_order(&state);
    assert_eq!(bench.resume(&sweep(drive), stopped.measured).unwrap(), [1, 2, 3]);

    cancel.cancel();
    assert!(bench.run(&sweep(drive)).unwrap_err().measured.is_empty());
}

#[test]
fn a_panic_shuts_down_and_keeps_the_points() {
    let (mut bench, state) = bench(&[]);
    let faulty = sweep(|session, watts| if watts == 2 { panic!("a fault") } else { drive(session, watts) });
    let stopped = bench.run(&faulty).unwrap_err();
    assert!(matches!(stopped.cause, Error::Panicked { message } if message == "a fault") && stopped.measured == [1]);
    assert_shut_down_in_order(&state);
}

#[test]
fn a_panic_while_finishing_keeps_the_points() {
    let stopped = bench(&[]).0.resume(&sweep(drive), vec![9]).unwrap_err();
    assert!(matches!(stopped.cause, Error::Panicked { .. }) && stopped.measured == [9, 2, 3]);
}

#[test]
fn the_gate_stays_on_while_the_drain_will_not_go_off() {
    let (mut once, state) = bench(&["drain off"]);
    once.run(&sweep(drive)).unwrap();
    assert_shut_down_in_order(&state);

    let (mut twice, state) = bench(&["drain off", "drain off"]);
    let stopped = twice.run(&sweep(drive)).unwrap_err();
    assert_eq!(stopped.not_safe.iter().map(|one| &one.role).collect::<Vec<_>>(), ["drain supply 1", "gate supply 1"]);
    assert_eq!(state.borrow().on, ["drain", "gate"].into());
}

#[test]
fn a_missing_role_is_named() {
    let stopped = Bench::new().run(&sweep(drive)).unwrap_err();
    assert!(matches!(stopped.cause, Error::MissingInstrument { role } if role == "operator"));
}

#[test]
fn an_output_that_ignores_its_switch_stops_the_next_connection_and_is_named() {
    let (mut bench, state) = bench(&[]);
    state.borrow_mut().ignored.push("rf off");
    let sensor = Connection::PowerSensor(Port::One);
    let step = sweep(|session, watts| drive(session, watts).and_then(|()| session.connect(&sensor)));
    let message = bench.run(&step).unwrap_err().to_string();
    assert!(message.ends_with("the source at port 1 could not be made safe (fault: its output is still on)"));
    assert_eq!(state.borrow().log.iter().filter(|command| *command == "operator connects").count(), 1);
}

#[test]
fn the_drain_does_not_follow_a_gate_that_stayed_off() {
    let (mut bench, state) = bench(&[]);
    state.borrow_mut().ignored.push("gate on");
    assert!(bench.run(&sweep(drive)).unwrap_err().to_string().contains("gate supply 1 failed"));
    assert!(!state.borrow().log.contains(&"drain on".to_string()));
}

#[test]
fn a_person_can_measure_a_standard_again_with_rf_off_at_each_prompt() {
    let (bench, state) = bench(&[]);
    let mut bench = bench.with_operator(Terminal::new("y\ny\nr\ny\n\nq\n".as_bytes(), Vec::new()));
    let step =
        sweep(|session, watts| session.measure_standard(&Connection::LoadTuner, |session| drive(session, watts)));
    assert_eq!(bench.run(&step).unwrap_err().measured, [1]);
    assert_eq!(state.borrow().log.join(", ").matches("rf 1 W, rf on, rf off").count(), 2);
}
