//! Control laws and maps, against amplifiers in closed form.

use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rfcal::multisource::acquire::drive_grid;
use rfcal::multisource::{AmplifierPoint, AmplifierSweep, ControlLaw, Drive, Efficiency};
use rfcal::{Angle, Frequency, Performance, Power};

const FREQUENCY: Frequency = Frequency::from_ghz(2.4);

/// Two class-B paths that saturate, and add best at `best_degrees`.
fn amplifier(drive: Drive, best_degrees: f64) -> AmplifierPoint {
    let [first, second] = drive.waves().map(|wave| wave * (2.0 * wave.norm()).tanh() / wave.norm());
    let sum = first + second * Angle::from_degrees(-best_degrees).phasor(1.0);
    let dc = Power::from_watts(0.5 + 7.0 * (first.norm() + second.norm()));
    AmplifierPoint::new(drive, Power::of_wave(2.0 * sum), Some(dc))
}

fn sweep(best: f64) -> AmplifierSweep {
    let levels = (0..=26).map(|dbm| Power::from_dbm(dbm.into()));
    let drives = drive_grid(levels, (-3..=3).map(|i| 2.0 * f64::from(i)), Angle::circle(24));
    AmplifierSweep::new(FREQUENCY, drives.into_iter().map(|drive| amplifier(drive, best)).collect()).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Default::default() })]

    #[test]
    fn laws_keep_their_promises(best in -180.0..180.0, dbm in 26.0..37.0) {
        let (sweep, output) = (sweep(best), Power::from_dbm(dbm));
        let efficient = ControlLaw::best_efficiency(&sweep, Efficiency::Drain).unwrap().at(output).unwrap();
        // A step of 15° moves this gain by about 1 dB, so a narrower window can hold no swept setting.
        let flat = ControlLaw::flat_gain(&sweep, 12.0, 0.6).unwrap().at(output).unwrap();
        for promise in [efficient, flat] {
            let truth = amplifier(promise.drive, best).performance();
            prop_assert!((truth.output_dbm().unwrap() - dbm).abs() < 0.01);
            prop_assert!((truth.pae_pct().unwrap() - promise.performance().pae_pct().unwrap()).abs() < 0.05);
        }
        prop_assert!((efficient.drive.delta_phase - Angle::from_degrees(best)).wrapped().degrees().abs() < 7.6);
        prop_assert!((amplifier(flat.drive, best).performance().gain_db().unwrap() - 12.0).abs() < 0.61);
    }

    #[test]
    fn a_map_has_no_seam(best in 165.0..195.0, degrees in -540.0..540.0, db in -5.0..5.0) {
        let (power, phase) = (Power::from_dbm(20.0), Angle::from_degrees(degrees));
        let map = sweep(best).map(power, |p| p.output.map(Power::watts)).unwrap();
        let truth = |db, phase| amplifier(Drive::new(power, db, phase), best).output.watts();
        prop_assert!((map.value_at(db, phase).unwrap() - truth(db, phase)).abs() < 0.03);
        prop_assert!(map.value_at(7.0, phase).is_none());
        let contours = map.contours(&[3.0]);
        prop_assert!(contours.len() >= 2);
        for [x, y] in contours.into_iter().flat_map(|contour| contour.points) {
            prop_assert!(x.abs() <= 180.0 && (truth(y, Angle::from_degrees(x)) - 3.0).abs() < 0.05);
        }
    }
}

#[test]
fn a_peak_across_the_wrap_is_found_on_a_whole_turn_and_on_a_part() {
    let power = Power::from_dbm(10.0);
    for (degrees, whole) in [(-180..=180, true), (120..=240, false)] {
        let phases = degrees.step_by(15).map(|degrees| Angle::from_degrees(degrees.into()));
        let points = drive_grid([power], [-4.0, -2.0, 0.0, 2.0, 4.0], phases).into_iter().map(|drive| {
            let dbm =
                30.0 + (drive.delta_phase.degrees() + 176.0).to_radians().cos() - 0.02 * (drive.delta_db - 0.5).powi(2);
            AmplifierPoint::new(drive, Power::from_dbm(dbm), None)
        });
        let map =
            AmplifierSweep::new(FREQUENCY, points.collect()).unwrap().map(power, Performance::output_dbm).unwrap();
        let peak = map.optimum();
        assert_abs_diff_eq!(
            (peak.drive.delta_phase + Angle::from_degrees(176.0)).wrapped().degrees(),
            0.0,
            epsilon = 0.5
        );
        assert_abs_diff_eq!(peak.drive.delta_db, 0.5, epsilon = 0.1);
        assert!(!peak.on_edge);
        assert_eq!(map.value_at(0.0, Angle::ZERO).is_some(), whole);
    }
}

#[test]
fn what_was_not_swept_is_refused() {
    let sweep = sweep(0.0);
    let law = ControlLaw::best_efficiency(&sweep, Efficiency::PowerAdded).unwrap();
    let [least, most] = law.output_range();
    assert_eq!(law.tabulate(9).len(), 9);
    for output in [least.plus_db(-0.01), most.plus_db(0.01), Power::from_watts(f64::NAN)] {
        assert!(law.at(output).unwrap_err().to_string().contains("within the sweep"));
    }
    assert!(
        ControlLaw::flat_gain(&sweep, 40.0, 0.5).unwrap().at(least).unwrap_err().to_string().contains("40 ± 0.5 dB")
    );
    assert!(sweep.map(Power::from_dbm(10.5), Performance::pae_pct).is_err());

    let unbiased = sweep.points().iter().map(|point| AmplifierPoint::new(point.drive, point.output, None));
    let one_level = sweep.points()[..24].to_vec();
    for (points, fault) in [(unbiased.collect(), "DC power of point 1"), (one_level, "no power sweep")] {
        let error = ControlLaw::best_efficiency(&AmplifierSweep::new(FREQUENCY, points).unwrap(), Efficiency::Drain);
        assert!(error.unwrap_err().to_string().contains(fault));
    }
}

#[test]
fn a_stored_sweep_is_checked() {
    let mut stored = serde_json::to_value(sweep(0.0)).unwrap();
    assert_eq!(serde_json::from_value::<AmplifierSweep>(stored.clone()).unwrap(), sweep(0.0));
    stored["points"][2]["output_w"] = (-1.0).into();
    assert!(serde_json::from_value::<AmplifierSweep>(stored).unwrap_err().to_string().contains("point 3"));
}
