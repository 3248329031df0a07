//! What goes wrong in real calibrations.

use rfcal::sim::Simulator;
use rfcal::twoport::{self, Error, Thru};
use rfcal::{Complex64, Grid, Matrix2, MeasuredStandard, Network, Port, Raw, Standard, SwitchTerms, WarningKind};

use crate::relative::{Method, calibrate};
use crate::support::{distance, ghz, measure, random_two_port};

fn ports(simulator: &Simulator, grid: &Grid) -> [Vec<MeasuredStandard>; 2] {
    Port::BOTH.map(|port| measure(simulator, &Standard::ideal_kit(), port, grid))
}

fn thru(simulator: &Simulator, truth: &Network) -> Thru {
    Thru::new(simulator.raw_two_port(truth).unwrap()).with_switch_terms(simulator.switch_terms(truth.grid()).unwrap())
}

#[test]
fn a_long_lossy_thru_keeps_its_root_past_a_bad_point_anywhere() {
    let (simulator, grid) = (Simulator::new(1), ghz(0.1, 20.0, 200));
    let [port1, port2] = ports(&simulator, &grid);
    let device = random_two_port(&grid, 1, [0.3, 0.1, 2.0, 0.2]);
    let raw = simulator.raw_two_port(&device).unwrap();
    // 0.1 ns is 3.6° a step and 1 ns is 36°: both end many turns from the estimate.
    for estimate in [3.1e-9, 2e-9] {
        for bad in [0, 1, 2, 3, 4, 5, 100, 198, 199] {
            for degrees in [60.0, 89.0, 95.0, 130.0, -80.0, -100.0, 180.0_f64] {
                let line = Network::line(&grid, 3e-9, 35.0).unwrap();
                let turn = |k| if k == bad { Complex64::cis(degrees.to_radians()) } else { Complex64::ONE };
                let spoiled = line.matrices2().unwrap().enumerate().map(|(k, s)| s * turn(k));
                let spoiled = Network::two_port(&grid, spoiled).unwrap();
                let calibration = twoport::solr(&port1, &port2, &thru(&simulator, &spoiled), estimate).unwrap();
                let corrected = calibration.correct(&raw).unwrap();
                for k in (0..200).filter(|&k| k != bad) {
                    let error = (corrected.s(2, 1).unwrap()[k] - device.s(2, 1).unwrap()[k]).norm();
                    assert!(error < 1e-9, "point {k} with point {bad} turned by {degrees}°, estimate {estimate}");
                }
            }
        }
    }
}

#[test]
fn a_thru_that_does_not_transmit_is_refused_by_every_method() {
    let grid = ghz(1.0, 5.0, 9);
    for noise in [0.0, 1e-7] {
        let simulator = Simulator::new(2).with_noise(noise);
        let [port1, port2] = ports(&simulator, &grid);
        let open = thru(&simulator, &random_two_port(&grid, 2, [0.9, 0.0, 0.0, 0.9]));
        let errors = [
            twoport::solt(&port1, &port2, &open).unwrap_err(),
            twoport::sol_thru(&port1, &open).unwrap_err(),
            twoport::solr(&port1, &port2, &open, 0.0).unwrap_err(),
            twoport::one_path(&port1, &open).unwrap_err(),
        ];
        for error in errors {
            assert!(matches!(error, Error::NoTransmission { frequency, .. } if frequency == grid.first()), "{error}");
        }
    }
}

#[test]
fn one_standard_measured_twice_is_named() {
    let (simulator, grid) = (Simulator::new(3).with_noise(1e-5), ghz(1.0, 5.0, 9));
    let again = measure(&simulator, &[Standard::open()], Port::One, &grid).remove(0).reading;
    let [mut port1, _] = ports(&simulator, &grid);
    port1[1] = Standard::short().measured(again);
    let message = twoport::one_port(&port1, Port::One).unwrap_err().to_string();
    assert!(["\"open\"", "\"short\"", "1 GHz"].iter().all(|part| message.contains(part)), "{message}");
}

#[test]
fn a_wrong_thru_definition_shows_in_the_residual() {
    let (simulator, grid) = (Simulator::new(4), ghz(1.0, 5.0, 9));
    let [port1, port2] = ports(&simulator, &grid);
    let taken_as_flush = thru(&simulator, &Network::line(&grid, 20e-12, 0.0).unwrap());
    let calibration = twoport::solt(&port1, &port2, &taken_as_flush).unwrap();
    assert!(calibration.diagnostics().worst_residual().unwrap() > 0.5);
    assert_eq!(calibration.diagnostics().warnings()[0].kind, WarningKind::Inconsistent);
}

#[test]
fn corrected_data_are_corrected_again_only_on_purpose() {
    let (simulator, grid) = (Simulator::new(5), ghz(1.0, 5.0, 9));
    let first = calibrate(Method::Solt, &simulator, &grid, 5);
    let flush = Network::line(&grid, 0.0, 0.0).unwrap();
    let corrected = first.correct(&simulator.raw_two_port(&flush).unwrap()).unwrap();
    assert!(matches!(Raw::new(corrected.clone()), Err(rfcal::Error::AlreadyCorrected { .. })));

    let perfect = |s: Standard| s.clone().measured(Raw::new(s.network(&grid, 50.0).unwrap()).unwrap());
    let port1 = Standard::ideal_kit().map(perfect);
    let second = Thru::new(Raw::second_tier(corrected.clone()));
    let twice = second.clone().with_switch_terms(simulator.switch_terms(&grid).unwrap());
    assert!(matches!(twoport::sol_thru(&port1, &twice), Err(Error::SwitchTermsTwice { .. })));
    let again = twoport::sol_thru(&port1, &second).unwrap().correct(&Raw::second_tier(corrected)).unwrap();
    assert!(distance(&again, &flush) < 1e-9);
}

#[test]
fn zero_switch_terms_are_the_same_as_none() {
    let (simulator, grid) = (Simulator::new(6), ghz(0.0, 5.0, 9));
    let [port1, _] = ports(&simulator, &grid);
    let thru = Thru::new(simulator.raw_two_port(&Network::line(&grid, 0.0, 0.0).unwrap()).unwrap());
    let zero = SwitchTerms::from_two_port(&Network::two_port(&grid, vec![Matrix2::default(); 9]).unwrap()).unwrap();
    let with_zero = twoport::sol_thru(&port1, &thru.clone().with_switch_terms(zero)).unwrap();
    assert_eq!(with_zero, twoport::sol_thru(&port1, &thru).unwrap());
}
