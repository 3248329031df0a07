//! The probing procedures and the fit, against the simulator.

use rfcal::bench::{Bench, Procedure, Session};
use rfcal::instrument::{CoherentSource, SignalSource};
use rfcal::lsf::acquire::{StepProbe, StepProbeAtDrives};
use rfcal::lsf::{Alignment, Circuit, Fit, Linearization, Records, RunningSource, Tone};
use rfcal::sim::{LevelledSource, Simulator, Termination};
use rfcal::twoport::acquire::{MeasureCable, MeasureDevice, MeasureStandards, Stimulus};
use rfcal::twoport::{self, Cable};
use rfcal::{Angle, Complex64, Error, Frequency, Grid, Port, Power, Standard, WaveCorrection};

use crate::support::random_two_port;

const F0: Frequency = Frequency::from_ghz(1.0);

fn dbm(level: f64) -> Power {
    Power::from_dbm(level)
}

fn at(port: usize) -> Tone {
    Tone::new(port, F0)
}

/// A calibrated bench that presents a matched load.
fn calibrated(simulator: &Simulator) -> (Bench<'static>, WaveCorrection) {
    let (grid, mut bench) = (Grid::harmonics(F0, 2).unwrap(), simulator.bench());
    let plan = MeasureStandards::new(Stimulus::receiver(&grid, dbm(10.0)));
    let standards = bench.run(&plan.one_ports(Port::One, &Standard::ideal_kit()).two_port("thru")).unwrap();
    let cable = Cable::new(simulator.cable(&grid).unwrap(), simulator.receiver_reflection(&grid).unwrap())
        .with_receiver_response(simulator.receiver_response(&grid).unwrap());
    let relative = twoport::sol_thru(standards.port(Port::One), &standards.thru().unwrap()).unwrap();
    let correction = relative.with_cable(&cable, &bench.run(&MeasureCable::new(&grid, dbm(10.0))).unwrap()).unwrap();
    simulator.present_loads(F0, &[Complex64::ZERO]).unwrap();
    (bench, correction)
}

fn fit(records: &Records, probed: &[Tone]) -> Linearization {
    Fit::new().aligned(Alignment::to(at(1))).probed(probed.iter().copied()).solve(records).unwrap().linearization
}

#[test]
fn the_conjugate_term_vanishes_at_small_drive_and_overtakes_in_compression() {
    let simulator = Simulator::new(3);
    let (mut bench, correction) = calibrated(&simulator);
    let inputs = [at(1), at(2), Tone::new(1, F0 * 2.0), Tone::new(2, F0 * 2.0)];
    let plan = StepProbeAtDrives::new(&correction, [dbm(-20.0), dbm(30.0)]).step_drive(0.05);
    let plan = inputs[1..].iter().fold(plan, |plan, &tone| plan.probe(tone, dbm(-30.0), 8));
    let sweep = bench.run(&plan).unwrap();
    let [small, large] = [0, 1].map(|level| fit(&sweep.records()[level], &inputs));
    assert!(simulator.is_safe());
    let model = rfcal::lsf::Model::new(at(1), vec![sweep.axis()], [small.clone(), large.clone()]).unwrap();
    assert!((model.axes()[0].values()[1] - 30.0).abs() < 1e-12);
    assert!(small.gain_db(at(2), at(1)).unwrap() > large.gain_db(at(2), at(1)).unwrap());
    assert_eq!(crate::stored::reloaded(&sweep), sweep);
    assert!(small.s_prime(at(2), at(2)).unwrap().norm() < 1e-3);
    assert!(large.s_prime(at(2), at(2)).unwrap().norm() > large.s(at(2), at(2)).unwrap().norm());
}

#[test]
fn probes_at_several_inputs_and_a_stepped_drive_recover_a_linear_device() {
    let device = random_two_port(&Grid::harmonics(F0, 2).unwrap(), 5, [0.3, 0.2, 0.7, 0.4]);
    let (mut bench, correction) = calibrated(&Simulator::new(4).with_device(device.clone()));
    let second = [1, 2].map(|port| Tone::new(port, F0 * 2.0));
    let probed = [second[0], at(2), second[1]];
    let plan = StepProbe::new(&correction, dbm(10.0)).step_drive(0.2);
    let plan = probed.into_iter().fold(plan, |plan, tone| plan.probe(tone, dbm(-15.0), 5));
    let model = fit(&bench.run(&plan).unwrap(), &[at(1), at(2), second[0], second[1]]);
    for (point, tones) in [[at(1), at(2)], second].into_iter().enumerate() {
        for (to, from) in [(1, 1), (1, 2), (2, 1), (2, 2)] {
            let (out, input) = (tones[to - 1], tones[from - 1]);
            assert!((model.s(out, input).unwrap() - device.s(to, from).unwrap()[point]).norm() < 1e-8);
            assert!(model.s_prime(out, input).unwrap().norm() < 1e-8);
        }
    }
}

#[test]
fn a_mismatched_load_is_predicted_only_with_the_conjugate_term() {
    let simulator = Simulator::new(3);
    let (mut bench, correction) = calibrated(&simulator);
    let model = fit(&bench.run(&StepProbe::new(&correction, dbm(26.0)).probe(at(2), dbm(0.0), 8)).unwrap(), &[at(2)]);
    for load in Angle::circle(5).map(|angle| angle.phasor(0.02)) {
        simulator.present_loads(F0, &[load]).unwrap();
        bench.run(&MeasureDevice::new(&correction, [dbm(26.0)])).unwrap();
        let truth = simulator.last_waves().unwrap().aligned().unwrap().port(Port::Two)[0].b;
        let circuit = Circuit::new().with(at(2), load, Complex64::ZERO);
        let error = |model: &Linearization| (model.embed(&circuit).unwrap().at(at(2)).unwrap().b - truth).norm();
        let (with, without) = (error(&model), error(&model.without_conjugate()));
        assert!(with < 0.1 * without, "{with} with S′, {without} without");
    }
}

#[test]
fn level_control_gives_a_source_its_conjugate_term() {
    for on in [false, true] {
        let generator = LevelledSource::new(dbm(10.0)).with_level_control(on);
        let (mut bench, correction) = calibrated(&Simulator::new(5).with_device(generator.clone()));
        let records = bench.run(&StepProbe::new(&correction, dbm(0.0)).probe(at(2), dbm(-10.0), 8)).unwrap();
        let source = RunningSource::new(&fit(&records, &[at(2)]), at(2)).unwrap();
        let least_to_most = if on { 2.0 * source.reflection().norm()..1.0 } else { 0.0..1e-9 };
        assert!(least_to_most.contains(&source.reflection_prime().norm()));

        // The loop's second order is left out: half of (0.44·|Γ|)² in amplitude, or 0.02 dB.
        let tolerance_db = if on { 0.03 } else { 1e-8 };
        for load in Angle::circle(6).map(|angle| angle.phasor(0.15)) {
            let truth = generator.respond(Termination::load(load)).unwrap().power_out();
            assert!((source.delivered_power(load).unwrap().0.dbm() - truth.dbm()).abs() < tolerance_db);
        }
    }
}

#[test]
fn a_bad_plan_or_a_limit_stops_the_run_and_leaves_the_bench_safe() {
    let simulator = Simulator::new(3);
    let (bench, correction) = calibrated(&simulator);
    let mut bench = bench.with_output_limit(dbm(30.0));
    let plan = |drive| StepProbe::new(&correction, dbm(drive));
    for (plan, message) in [
        (plan(0.0), "nothing to step"),
        (plan(0.0).probe(at(2), dbm(0.0), 2), "at least 3"),
        (plan(0.0).probe(Tone::new(2, F0 * 1.5), dbm(0.0), 4), "no point at"),
        (plan(0.0).probe(at(2), dbm(28.0), 4), "the probe at port 2's power"),
        (plan(0.0).step_drive(f64::NAN), "the drive's step"),
        (plan(26.0).probe(at(2), dbm(0.0), 4), "output power"),
    ] {
        let error = bench.run(&plan).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
        assert!(simulator.is_safe());
    }
    let error = bench.run(&StepProbeAtDrives::new(&correction, []).probe(at(2), dbm(0.0), 4)).unwrap_err().to_string();
    assert!(error.contains("no drive level"), "{error}");
}

/// Runs the commands in a closure as its one point.
struct Commands<F>(F);

impl<F: Fn(&mut Session<'_, '_>) -> rfcal::Result<()>> Procedure for Commands<F> {
    type Point = ();
    type Output = ();
    type Error = Error;

    fn title(&self) -> &str {
        "commands"
    }

    fn points(&self) -> usize {
        1
    }

    fn measure(&self, session: &mut Session<'_, '_>, _: &[()]) -> rfcal::Result<Option<()>> {
        self.0(session).map(Some)
    }

    fn finish(&self, _: &[()]) -> rfcal::Result<()> {
        Ok(())
    }
}

#[test]
fn generators_are_numbered_limited_and_switched_off() {
    let simulator = Simulator::new(1);
    let add = |bench: Bench<'static>, port| bench.with_generator(simulator.probe(port), dbm(5.0));
    let on = || Port::BOTH.map(|port| simulator.probe(port).output().unwrap());
    let phase = Angle::from_degrees(40.0);
    let commands = Commands(|session: &mut Session<'_, '_>| {
        assert_eq!(session.generators(), 2);
        assert!(matches!(session.generate(3, F0, dbm(0.0), phase), Err(Error::MissingInstrument { .. })));
        assert!(matches!(session.generate(1, F0, dbm(6.0), phase), Err(Error::SafetyLimit { .. })));
        session.generate(1, F0, dbm(0.0), Angle::ZERO)?;
        session.generate(2, F0, dbm(0.0), phase)?;
        assert_eq!(simulator.probe(Port::Two).phase().unwrap(), phase);
        session.stop_generator(1)?;
        assert_eq!(on(), [false, true]);
        session.rf_off()?;
        assert_eq!(on(), [false, false]);
        session.generate(1, F0, dbm(0.0), phase)
    });
    Port::BOTH.into_iter().fold(Bench::new(), add).run(&commands).unwrap();
    assert_eq!(on(), [false, false]);
}
