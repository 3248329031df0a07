//! One suite for every relative method: random bench, simulate, solve, recover.

use proptest::prelude::*;
use rfcal::files::Storable;
use rfcal::sim::Simulator;
use rfcal::twoport::{self, Thru, TwoPortCalibration};
use rfcal::{Complex64, Grid, Network, Port, Standard};

use crate::support::{distance, ghz, measure, random_two_port, real_kit, seeded};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Method {
    Solt,
    SolThru,
    Solr,
    Trl,
}

pub(crate) const METHODS: &[Method] = &[Method::Solt, Method::SolThru, Method::Solr, Method::Trl];

fn thru(simulator: &Simulator, grid: &Grid, seed: u64) -> Thru {
    let truth = random_two_port(grid, seed, [0.1, 0.8, 0.8, 0.15]);
    Thru::new(simulator.raw_two_port(&truth).unwrap())
        .with_definition(truth)
        .with_switch_terms(simulator.switch_terms(grid).unwrap())
}

pub(crate) fn calibrate(method: Method, simulator: &Simulator, grid: &Grid, seed: u64) -> TwoPortCalibration {
    let [port1, port2] = Port::BOTH.map(|port| measure(simulator, &real_kit(), port, grid));
    let thru = thru(simulator, grid, seed);
    match method {
        Method::Solt => twoport::solt(&port1, &port2, &thru),
        Method::SolThru => twoport::sol_thru(&port1, &thru),
        Method::Solr => twoport::solr(&port1, &port2, &thru, 1.03e-10),
        Method::Trl => {
            crate::trl::standards(simulator, grid, &crate::trl::LENGTHS, 4.2).solve().map(|trl| trl.calibration)
        }
    }
    .unwrap()
}

/// An amplifier, a passive network, and a device that does not transmit.
fn devices(grid: &Grid, seed: u64) -> [Network; 3] {
    [[0.6, 0.03, 4.0, 0.4], [0.2, 0.7, 0.7, 0.3], [0.9, 0.0, 0.0, 0.5]].map(|size| random_two_port(grid, !seed, size))
}

#[test]
fn a_line_has_its_loss_in_decibels_and_its_delay_in_degrees() {
    let line = rfcal::Network::line(&ghz(1.0, 4.0, 4), 1e-9 / 3.6, 6.0).unwrap();
    let near = |got: Vec<f64>, want: [f64; 4]| got.iter().zip(want).all(|(got, want)| (got - want).abs() < 1e-9);
    assert!(near(line.db(2, 1).unwrap(), [-6.0; 4]));
    assert!(near(line.degrees(2, 1).unwrap(), [-100.0, 160.0, 60.0, -40.0]));
    assert!(near(line.trace(2, 1).unwrap().unwrapped_degrees(), [-100.0, -200.0, -300.0, -400.0]));
    assert_eq!(line.db(1, 1).unwrap()[0], f64::NEG_INFINITY);
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn every_two_port_method_recovers_the_device(seed: u64, points in 2usize..40, from_dc: bool) {
        let (simulator, grid) = (Simulator::new(seed), ghz(if from_dc { 0.0 } else { 0.7 }, 12.0, points));
        for &method in METHODS {
            let calibration = calibrate(method, &simulator, &grid, seed);
            let weak_at_dc = |warning: &rfcal::Warning| matches!(method, Method::Trl) && warning.frequencies.iter().all(|f| f.ghz() < 0.5);
            prop_assert!(calibration.diagnostics().warnings().iter().all(weak_at_dc), "{method:?}: {:?}", calibration.diagnostics());
            prop_assert!(calibration.diagnostics().worst_residual().unwrap_or(0.0) < 1e-9);
            for device in devices(&grid, seed) {
                let raw = simulator.raw_two_port(&device).unwrap();
                prop_assert!(distance(&calibration.correct(&raw).unwrap(), &device) < 1e-9, "{method:?}");
                prop_assert!(distance(calibration.embed(&device).unwrap().uncorrected(), raw.uncorrected()) < 1e-9);
            }
        }
    }

    #[test]
    fn one_path_recovers_the_device(seed: u64, points in 1usize..40) {
        let (simulator, grid) = (Simulator::new(seed), ghz(0.0, 12.0, points));
        let port1 = measure(&simulator, &real_kit(), Port::One, &grid);
        let calibration = twoport::one_path(&port1, &thru(&simulator, &grid, seed)).unwrap();
        for device in devices(&grid, seed) {
            let [forward, turned] = [&device, &device.flip().unwrap()].map(|s| simulator.raw_two_port(s).unwrap());
            prop_assert!(distance(&calibration.correct(&forward, &turned).unwrap(), &device) < 1e-9);
        }
    }

    #[test]
    fn one_port_recovers_the_device(seed: u64, points in 1usize..40, extra: bool, second: bool) {
        let (simulator, grid) = (Simulator::new(seed), ghz(0.0, 12.0, points));
        let port = if second { Port::Two } else { Port::One };
        let mut kit = real_kit();
        kit.extend(extra.then(|| Standard::load_with_resistance(20.0)));
        let calibration = twoport::one_port(&measure(&simulator, &kit, port, &grid), port).unwrap();
        prop_assert_eq!(calibration.diagnostics().residual().is_some(), extra);
        let device = devices(&grid, seed)[0].reflection(port).unwrap();
        let corrected = calibration.correct(&simulator.raw_reflection(port, &device).unwrap()).unwrap();
        prop_assert!(distance(&corrected, &device) < 1e-9);
    }

    #[test]
    fn twelve_terms_give_back_the_switch_and_return_from_eight(seed: u64) {
        let (simulator, grid) = (Simulator::new(seed), ghz(0.0, 12.0, 7));
        let calibration = calibrate(Method::Solt, &simulator, &grid, seed);
        let switch = simulator.switch_terms(&grid).unwrap();
        for (k, (twelve, eight)) in calibration.twelve_terms().zip(calibration.eight_terms()).enumerate() {
            prop_assert!((eight.forward_switch - switch.forward().values()[k]).norm() < 1e-9);
            prop_assert!((eight.reverse_switch - switch.reverse().values()[k]).norm() < 1e-9);
            let back = eight.to_twelve();
            for (a, b) in [(back.forward, twelve.forward), (back.reverse, twelve.reverse)] {
                prop_assert!((a.load_match - b.load_match).norm() + (a.transmission - b.transmission).norm() < 1e-9);
            }
        }
    }
}

#[test]
fn leakage_is_removed_only_when_it_is_measured() {
    let (simulator, grid) = (Simulator::new(3).with_leakage(1e-3), ghz(1.0, 9.0, 9));
    let [port1, port2] = Port::BOTH.map(|port| measure(&simulator, &real_kit(), port, &grid));
    let isolation = simulator.raw_two_port(&random_two_port(&grid, 0, [0.0; 4])).unwrap();
    let device = Network::line(&grid, 1e-10, 40.0).unwrap();
    let error = |thru: Thru| {
        let calibration = twoport::solt(&port1, &port2, &thru).unwrap();
        distance(&calibration.correct(&simulator.raw_two_port(&device).unwrap()).unwrap(), &device)
    };
    assert!(error(thru(&simulator, &grid, 1)) > 1e-4);
    assert!(error(thru(&simulator, &grid, 1).with_leakage(isolation)) < 1e-9);
}

#[test]
fn a_buffer_gets_the_same_numbers_with_no_allocation_and_a_stored_calibration_is_identical() {
    let (simulator, grid) = (Simulator::new(4), ghz(1.0, 9.0, 13));
    let calibration = calibrate(Method::Solr, &simulator, &grid, 4);
    let raw = simulator.raw_two_port(&devices(&grid, 4)[0]).unwrap();
    let mut buffers = [(); 4].map(|()| vec![Complex64::ZERO; 13]);
    let correct = || calibration.correct_into(&raw, buffers.each_mut().map(Vec::as_mut_slice)).unwrap();
    assert_eq!(allocation_counter::measure(correct).count_total, 0);
    assert_eq!(distance(&Network::from_traces(&grid, buffers).unwrap(), &calibration.correct(&raw).unwrap()), 0.0);

    let folder = tempfile::tempdir().unwrap();
    calibration.save(folder.path().join("c.json")).unwrap();
    assert_eq!(TwoPortCalibration::load(folder.path().join("c.json")).unwrap(), calibration);
}

#[test]
fn a_calibration_moves_to_another_grid_only_when_asked() {
    let (simulator, fine) = (Simulator::new(5), ghz(1.013, 2.9, 17));
    let calibration = calibrate(Method::Solt, &simulator, &ghz(1.0, 3.0, 401), 5);
    let device = &devices(&fine, 5)[1];
    let raw = simulator.raw_two_port(device).unwrap();
    assert!(calibration.correct(&raw).unwrap_err().to_string().contains("another frequency grid"));
    assert!(distance(&calibration.interpolate(&fine).unwrap().correct(&raw).unwrap(), device) < 1e-5);
    assert!(calibration.interpolate(&ghz(1.0, 3.1, 5)).unwrap_err().to_string().contains("never extrapolated"));
}
