//! Amplifier sweeps on the simulated bench.

use approx::assert_relative_eq;
use rfcal::multisource::acquire::{MeasurePhases, SweepAmplifier, drive_grid};
use rfcal::multisource::{self, Combiner, ControlLaw, Drive, Efficiency, MultiSource};
use rfcal::sim::{Amplifier, MultiSourceSimulator};
use rfcal::{Angle, Frequency, Grid, Power, Trace};

const CARRIER: Frequency = Amplifier::DESIGN_FREQUENCY;

fn calibrated_doherty() -> (MultiSourceSimulator, MultiSource) {
    let (simulator, grid) =
        (MultiSourceSimulator::new(2, 2).with_amplifier(Amplifier::Doherty), Grid::new([CARRIER]).unwrap());
    let gain = Trace::new(&grid, [simulator.gain(1, CARRIER).unwrap()]).unwrap();
    let readings = simulator.bench().run(&MeasurePhases::new(&grid, &gain, Power::from_dbm(-10.0), 4)).unwrap();
    let combiner = Combiner::new(simulator.combiner(&grid).unwrap(), 3).unwrap();
    let source = MultiSource::new(&multisource::MultiportCalibration::solve(&combiner, &readings).unwrap(), &gain);
    (simulator, source)
}

#[test]
fn the_doherty_does_what_its_laws_promise_between_the_swept_levels() {
    let (simulator, source) = calibrated_doherty();
    let run = |drives: Vec<Drive>| simulator.bench().run(&SweepAmplifier::new(&source, CARRIER, drives)).unwrap();
    let levels = (8..=22).map(|dbm| Power::from_dbm(dbm.into()));
    let sweep = run(drive_grid(levels, (-6..=3).map(f64::from), [-105.0, -90.0, -75.0].map(Angle::from_degrees)));
    for law in [ControlLaw::best_efficiency(&sweep, Efficiency::Drain), ControlLaw::flat_gain(&sweep, 14.0, 0.5)] {
        let promises = law.unwrap().tabulate(40);
        assert!(promises.len() >= 30, "{}", promises.len());
        let driven = run(promises.iter().map(|promise| promise.drive).collect());
        for (promise, found) in promises.iter().zip(driven.points()) {
            let [promised, reached] = [promise, found].map(|point| point.performance().drain_efficiency_pct().unwrap());
            assert!((promise.output.dbm() - found.output.dbm()).abs() < 0.1, "{promise:?} {found:?}");
            assert!((promised - reached).abs() < 1.0, "{promise:?} {found:?}");
        }
    }
}

#[test]
fn the_output_loss_counts_in_the_result_and_in_the_limit() {
    let (simulator, source) = calibrated_doherty();
    let plan = SweepAmplifier::new(&source, CARRIER, [Drive::new(Power::from_dbm(10.0), 0.0, Angle::ZERO)]);
    let direct = simulator.bench().run(&plan).unwrap().points()[0].output;
    let padded = plan.clone().with_output_loss_db(10.0);
    assert_relative_eq!(
        simulator.bench().run(&padded).unwrap().points()[0].output.watts(),
        10.0 * direct.watts(),
        max_relative = 1e-9
    );

    let refusal = simulator.bench().with_output_limit(direct.plus_db(5.0)).run(&padded).unwrap_err();
    assert!(format!("{refusal:?}").contains("output power"), "{refusal:?}");
    assert!(simulator.is_safe());
    assert!(simulator.bench().run(&plan.with_output_loss_db(-1.0)).is_err());
}
