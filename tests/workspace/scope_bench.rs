//! From the simulated oscilloscope's records to a device's waveform, against the simulator's truth.

use rfcal::scope::{Band, RecordCorrection, ScopeCalibration, Source, timebase};
use rfcal::sim::ScopeSimulator;
use rfcal::uncertainty::Uncertain;
use rfcal::{Frequency, Grid, TimeRecord};

use crate::scope_procedures::{largest, records, rms};

/// Beyond this the device's spectrum is under a millionth of its peak.
const TOP_GHZ: f64 = 180.0;

/// The bins of a record, so that interpolation adds no error.
fn bins() -> Grid {
    Grid::from_hz((0..=1024).map(|bin| f64::from(bin) / 2048e-12)).unwrap()
}

fn band() -> Band {
    Band::new().up_to(Frequency::from_ghz(TOP_GHZ))
}

fn source(simulator: &ScopeSimulator, name: &str) -> Source {
    Source::new()
        .with_reflection(simulator.source_reflection(name, &bins()).unwrap())
        .with_adapter(simulator.adapter(&bins()).unwrap())
}

fn calibrate(simulator: &ScopeSimulator, record: &Uncertain<TimeRecord>) -> ScopeCalibration {
    let spectrum = simulator.spectrum("photodiode", &bins()).unwrap().into();
    let reflection = Some(simulator.scope_reflection(&bins()).unwrap().into());
    ScopeCalibration::solve(&spectrum, record, &source(simulator, "photodiode"), reflection, &band()).unwrap()
}

fn device_waveform(
    simulator: &ScopeSimulator,
    measure: impl Fn(&str) -> Uncertain<TimeRecord>,
) -> Uncertain<TimeRecord> {
    let calibration = calibrate(simulator, &measure("photodiode"));
    RecordCorrection::new(&calibration, source(simulator, "device"), band())
        .correct(&measure("device"))
        .unwrap()
        .waveform
}

fn errors(simulator: &ScopeSimulator, waveform: &TimeRecord) -> Vec<f64> {
    let truth = simulator.waveform("device").unwrap();
    waveform.values().iter().zip(truth.values()).map(|(found, truth)| found - truth).collect()
}

#[test]
fn the_chain_finds_the_response_and_the_waveform_with_or_without_an_adapter() {
    for simulator in [ScopeSimulator::new(1), ScopeSimulator::new(2).with_adapter()] {
        let measure = |name: &str| records(&simulator, name, 1).remove(0).into();
        let calibration = calibrate(&simulator, &measure("photodiode"));
        let solved = calibration.response().value();
        let truth = simulator.response(solved.grid()).unwrap();
        for (solved, truth) in solved.values().iter().zip(truth.values()) {
            assert!((solved / truth - 1.0).norm() < 1e-5, "{solved} for {truth}");
        }
        let error = largest(&errors(&simulator, device_waveform(&simulator, measure).value()));
        assert!(error < 1e-5, "{error} V");
    }
}

#[test]
fn the_echo_stays_if_the_mismatch_is_ignored() {
    let simulator = ScopeSimulator::new(3);
    let calibration = ScopeCalibration::from_response(simulator.response(&bins()).unwrap(), None);
    let record = records(&simulator, "device", 1).remove(0).into();
    let corrected = RecordCorrection::new(&calibration, Source::new(), band()).correct(&record).unwrap();
    let errors = errors(&simulator, corrected.waveform.value());
    assert!(largest(&errors[..300]) < 1e-5);
    assert!(largest(&errors[380..430]) > 0.02);
}

#[test]
fn the_stated_uncertainty_is_the_size_of_the_error_from_noise() {
    let simulator = ScopeSimulator::new(4).with_noise(2e-3);
    let waveform = device_waveform(&simulator, |name| {
        let averaged = timebase::average(&records(&simulator, name, 32)).unwrap();
        Uncertain::from(averaged.mean).with_independent(name, &averaged.noise).unwrap()
    });
    // A few hundred bins carry the error, so its rms is known to about 4 %.
    let ratio = rms(&errors(&simulator, waveform.value())) / rms(waveform.standard().values());
    assert!((0.88..1.12).contains(&ratio), "{ratio}");
}
