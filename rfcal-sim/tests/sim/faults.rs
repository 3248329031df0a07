//! Each fault does what it says, and no more.

use rfcal_core::Port;
use rfcal_core::instrument::{ErrorKind, Instrument, SignalSource, Tuner};
use rfcal_sim::{Fault, MultiSourceSimulator, ScopeSimulator, Simulator};

#[test]
fn a_passing_fault_fails_one_call_and_only_a_lost_reply_takes_effect() {
    for (fault, kind, on) in [
        (Fault::Timeout, ErrorKind::Timeout, false),
        (Fault::LostReply, ErrorKind::Timeout, true),
        (Fault::Overload, ErrorKind::Overload, false),
    ] {
        let simulator = MultiSourceSimulator::new(1, 2);
        let (faults, mut generator) = (simulator.faults(), simulator.generator(2).unwrap());
        faults.inject(1, fault);
        simulator.power_meter().identity().unwrap();
        assert_eq!(faults.hit(), None);
        assert_eq!(generator.set_output(true).unwrap_err().kind(), kind);
        assert_eq!((generator.output().unwrap(), simulator.is_safe()), (on, !on));
        assert_eq!((faults.calls(), faults.hit().as_deref()), (3, Some("generator 2")));
    }
}

#[test]
fn a_disconnected_instrument_alone_stays_gone_until_cleared() {
    let simulator = ScopeSimulator::new(1);
    simulator.faults().inject(0, Fault::Disconnect);
    for _ in 0..3 {
        assert_eq!(simulator.oscilloscope().identity().unwrap_err().kind(), ErrorKind::Disconnected);
        simulator.operator().identity().unwrap();
    }
    simulator.faults().clear();
    assert_eq!((simulator.faults().calls(), simulator.faults().hit()), (0, None));
    simulator.oscilloscope().identity().unwrap();
}

#[test]
fn a_stuck_tuner_accepts_moves_and_stays() {
    let simulator = Simulator::new(1);
    let moved = |port| {
        simulator.tuner(port).move_to(&[0.5, 90.0]).unwrap();
        simulator.tuner(port).position().unwrap() == [0.5, 90.0]
    };
    simulator.faults().inject(0, Fault::StuckTuner);
    simulator.receiver().identity().unwrap();
    assert_eq!([Port::Two, Port::One, Port::Two].map(moved), [false, true, false]);
    assert_eq!(simulator.faults().hit().as_deref(), Some("tuner at port 2"));
    simulator.faults().clear();
    assert!(moved(Port::Two));
}

#[test]
fn an_instrument_that_the_bench_lacks_is_refused() {
    let (none, two) = (MultiSourceSimulator::new(1, 0), MultiSourceSimulator::new(1, 2));
    assert!(none.modulated_source().is_err() && none.coupler_meter().is_err());
    for number in [0, 3] {
        assert!(
            two.generator(number).is_err() && two.gate_supply(number).is_err() && two.drain_supply(number).is_err()
        );
    }
}
