//! Stops one procedure in every way at every place, and checks what it leaves behind.

use std::cell::Cell;
use std::fmt::{Debug, Display};
use std::panic::resume_unwind;
use std::rc::Rc;

use rfcal::Port;
use rfcal::bench::{Bench, Cancel, Interrupted, Procedure, Session};
use rfcal::instrument::{DcSupply, ErrorKind, NetworkAnalyzer, SignalSource};
use rfcal::sim::{Fault, Faults, MultiSourceSimulator, ScopeSimulator, Simulator};

const FAULTS: [(Fault, ErrorKind); 4] = [
    (Fault::Timeout, ErrorKind::Timeout),
    (Fault::LostReply, ErrorKind::Timeout),
    (Fault::Overload, ErrorKind::Overload),
    (Fault::Disconnect, ErrorKind::Disconnected),
];

/// A new simulator. The same seed and the same calls give the same readings.
pub(crate) struct Rig {
    bench: Bench<'static>,
    faults: Faults,
    /// Each output's role on the bench, and whether it is on.
    outputs: Box<dyn Fn() -> Vec<(String, bool)>>,
}

impl Rig {
    pub(crate) fn two_port(simulator: Simulator, bench: fn(&Simulator) -> Bench<'static>) -> Self {
        let (bench, faults) = (bench(&simulator), simulator.faults());
        let outputs = move || {
            let mut outputs = vec![("network analyzer".into(), simulator.analyzer().output().unwrap())];
            for port in Port::BOTH {
                outputs.push((format!("source at {port}"), simulator.source(port).output().unwrap()));
                outputs.push((format!("probe at {port}"), simulator.probe(port).output().unwrap()));
            }
            outputs.push(("drain supply 1".into(), simulator.drain_supply().output().unwrap()));
            outputs.push(("gate supply 1".into(), simulator.gate_supply().output().unwrap()));
            outputs
        };
        Self { bench, faults, outputs: Box::new(outputs) }
    }

    pub(crate) fn two_generators(simulator: MultiSourceSimulator) -> Self {
        let (bench, faults) = (simulator.bench(), simulator.faults());
        let outputs = move || {
            let generators = [1, 2].map(|n| (format!("generator {n}"), simulator.generator(n).unwrap().output()));
            let drains = [1, 2].map(|n| (format!("drain supply {n}"), simulator.drain_supply(n).unwrap().output()));
            let gates = [1, 2].map(|n| (format!("gate supply {n}"), simulator.gate_supply(n).unwrap().output()));
            [generators, drains, gates].into_iter().flatten().map(|(role, on)| (role, on.unwrap())).collect()
        };
        Self { bench, faults, outputs: Box::new(outputs) }
    }

    pub(crate) fn scope(simulator: &ScopeSimulator) -> Self {
        Self { bench: simulator.bench(), faults: simulator.faults(), outputs: Box::new(Vec::new) }
    }

    /// Repairs the instruments, and returns those that are on.
    fn repair(&self) -> Vec<String> {
        self.faults.clear();
        (self.outputs)().into_iter().filter_map(|(role, on)| on.then_some(role)).collect()
    }

    /// Calls `report` with each count of points.
    fn reporting(self, mut report: impl FnMut(usize) + 'static) -> Self {
        Self { bench: self.bench.on_progress(move |progress| report(progress.done)), ..self }
    }
}

/// The roles on the bench of one of the simulator's instruments.
fn roles(instrument: &str) -> Vec<String> {
    match instrument {
        "gate supply" | "drain supply" => vec![format!("{instrument} 1")],
        "generator 1" => vec![instrument.into(), "modulated source".into()],
        _ => vec![instrument.into()],
    }
}

/// A procedure that returns its points, once they have added up to its output.
struct Points<'p, P>(&'p P);

impl<P: Procedure<Point: Clone>> Procedure for Points<'_, P> {
    type Point = P::Point;
    type Output = Vec<P::Point>;
    type Error = P::Error;

    fn title(&self) -> &str {
        self.0.title()
    }

    fn points(&self) -> usize {
        self.0.points()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[P::Point]) -> Result<Option<P::Point>, P::Error> {
        self.0.measure(session, measured)
    }

    fn finish(&self, measured: &[P::Point]) -> Result<Vec<P::Point>, P::Error> {
        self.0.finish(measured).map(|_| measured.to_vec())
    }
}

struct Harness<'h, P: Procedure> {
    rig: &'h dyn Fn() -> Rig,
    procedure: Points<'h, P>,
    figures: &'h dyn Fn(&P::Point) -> Vec<f64>,
    /// The points and the number of calls of a run without a fault.
    clean: Vec<P::Point>,
    calls: usize,
}

/// Fails each call in each way, sticks the tuner at each call, and cancels and panics at each point.
///
/// `figures` gives a point's numbers that do not depend on the receiver's time origin, for comparing a resumed run with
/// a clean one. Returns whether the procedure moves a tuner.
pub(crate) fn survives<P>(rig: impl Fn() -> Rig, procedure: &P, figures: impl Fn(&P::Point) -> Vec<f64>) -> bool
where
    P: Procedure<Point: Clone + Debug + PartialEq, Error: Debug + Display>,
{
    let (mut first, procedure) = (rig(), Points(procedure));
    let clean = first.bench.run(&procedure).unwrap();
    let calls = first.faults.calls();
    assert!(!clean.is_empty() && first.repair().is_empty());
    let harness = Harness { rig: &rig, procedure, figures: &figures, clean, calls };
    for call in 0..calls {
        for (fault, kind) in FAULTS {
            harness.fail(call, fault, kind);
        }
    }
    for point in 0..=harness.clean.len() {
        harness.cancel(point);
        harness.panic(point);
    }
    // Once a run has no move left to stick at, no later call has one.
    (0..calls).take_while(|&call| harness.stick(call)).count() > 0
}

impl<P: Procedure<Point: Clone + Debug + PartialEq, Error: Debug + Display>> Harness<'_, P> {
    fn injected(&self, call: usize, fault: Fault) -> (Rig, Rc<Cell<usize>>) {
        let reported = Rc::new(Cell::new(0));
        let report = reported.clone();
        let rig = (self.rig)().reporting(move |done| report.set(done));
        rig.faults.inject(call, fault);
        (rig, reported)
    }

    /// Whether a call belongs to the switching off with which a run starts and ends.
    fn is_switching_off(&self, call: usize) -> bool {
        let mut rig = (self.rig)();
        assert!(rig.bench.make_safe().is_empty());
        call < rig.faults.calls() || call >= self.calls - rig.faults.calls()
    }

    fn fail(&self, call: usize, fault: Fault, kind: ErrorKind) {
        let (mut rig, reported) = self.injected(call, fault);
        let outcome = rig.bench.run(&self.procedure);
        let hit = rig.faults.hit().unwrap();
        let case = format!("{fault:?} at call {call}, to the {hit}");
        let on = rig.repair();
        let stopped = match outcome {
            Err(stopped) => stopped,
            Ok(points) => {
                // Only switching off gets a second try. Anywhere else, the failure was swallowed.
                assert!(fault != Fault::Disconnect && self.is_switching_off(call), "{case}: no error");
                assert!(on.is_empty() && points == self.clean, "{case}: {on:?} on, or other points");
                return;
            }
        };
        let (cause, message) = (stopped.cause.to_string(), stopped.to_string());
        let blamed = roles(&hit).iter().any(|role| cause.contains(&format!("the {role} ")));
        assert!(blamed && cause.contains(&kind.to_string()), "{case}: {cause}");

        let mut expected = if fault == Fault::Disconnect { roles(&hit) } else { Vec::new() };
        if fault == Fault::Disconnect && hit.starts_with("drain") {
            expected.extend((rig.outputs)().into_iter().map(|(role, _)| role).filter(|role| role.starts_with("gate")));
        }
        let named: Vec<_> = stopped.not_safe.iter().map(|instrument| instrument.role.clone()).collect();
        // One box in two roles may go between them, once it is known to be off in the first.
        let went_between = hit == "generator 1" && named == ["modulated source"] && self.is_switching_off(call);
        assert!(named == expected || went_between, "{case}: {named:?} named");
        assert!(named.iter().all(|role| message.contains(&format!("; the {role} "))), "{case}: {message}");
        assert!(on.iter().all(|role| named.contains(role)), "{case}: {on:?} on");
        for drain in on.iter().filter(|role| role.starts_with("drain")) {
            assert!(on.contains(&drain.replace("drain", "gate")), "{case}: {on:?} on");
        }
        self.resume(rig, stopped, reported.get(), &case);
    }

    /// Returns whether a tuner was moved at or after this call.
    fn stick(&self, call: usize) -> bool {
        let (mut rig, reported) = self.injected(call, Fault::StuckTuner);
        let outcome = rig.bench.run(&self.procedure);
        let Some(hit) = rig.faults.hit() else { return false };
        let case = format!("the {hit} stuck from call {call}");
        let stopped = outcome.expect_err(&case);
        self.require_safe(&rig, &stopped, &format!("the {hit} failed: fault: stuck"), &case);
        self.resume(rig, stopped, reported.get(), &case);
        true
    }

    fn cancel(&self, point: usize) {
        let rig = (self.rig)();
        let mut cancel = Some(rig.bench.cancel_handle());
        let mut rig = rig.reporting(move |done| cancel.take_if(|_| done == point).iter().for_each(Cancel::cancel));
        let case = format!("cancelled after {point} point(s)");
        match rig.bench.run(&self.procedure) {
            // Nothing was left to cancel.
            Ok(points) => {
                assert!(point == self.clean.len() && points == self.clean && rig.repair().is_empty(), "{case}")
            }
            Err(stopped) => {
                self.require_safe(&rig, &stopped, "cancelled", &case);
                self.resume(rig, stopped, point, &case);
            }
        }
    }

    fn panic(&self, point: usize) {
        let mut armed = true;
        let mut rig = (self.rig)().reporting(move |done| {
            if done == point && std::mem::take(&mut armed) {
                // Unlike `panic!`, this prints nothing.
                resume_unwind(Box::new("a broken progress bar"));
            }
        });
        let case = format!("a panic after {point} point(s)");
        let stopped = rig.bench.run(&self.procedure).expect_err(&case);
        self.require_safe(&rig, &stopped, "a broken progress bar", &case);
        self.resume(rig, stopped, point, &case);
    }

    fn require_safe(&self, rig: &Rig, stopped: &Interrupted<P::Point, P::Error>, cause: &str, case: &str) {
        let (title, on) = (self.procedure.title(), rig.repair());
        assert!(on.is_empty() && stopped.not_safe.is_empty(), "{title}, {case}: {on:?} on; {stopped}");
        assert!(stopped.cause.to_string().contains(cause), "{title}, {case}: {stopped}");
    }

    fn resume(&self, mut rig: Rig, stopped: Interrupted<P::Point, P::Error>, reported: usize, case: &str) {
        assert_eq!(stopped.measured, self.clean[..reported], "{case}");
        let points = rig.bench.resume(&self.procedure, stopped.measured).expect(case);
        assert!(rig.repair().is_empty(), "{case}");
        assert_eq!(points[..reported], self.clean[..reported], "{case}");
        let [found, clean] = [&points, &self.clean].map(|all| all.iter().flat_map(self.figures).collect::<Vec<_>>());
        assert!(!clean.is_empty() && found.len() == clean.len(), "{case}");
        for (found, clean) in found.iter().zip(clean) {
            assert!((found - clean).abs() < 1e-9, "{case}: {found} after resuming, and {clean} in a clean run");
        }
    }
}
