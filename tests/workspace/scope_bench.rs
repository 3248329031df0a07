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
    let spectrum = simulator.spectrum("photodiode", &bins()).unwrap();
    let reference = rfcal::scope::Reference::new(spectrum, record.clone())
        .with_source(source(simulator, "photodiode"))
        .with_scope_reflection(simulator.scope_reflection(&bins()).unwrap());
    ScopeCalibration::solve(&reference, band()).unwrap()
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
    let calibration = ScopeCalibration::from_response(simulator.response(&bins()).unwrap());
    let record = records(&simulator, "device", 1).remove(0).into();
    let corrected = RecordCorrection::new(&calibration, Source::new(), band()).correct(&record).unwrap();
    let errors = errors(&simulator, corrected.waveform.value());
    assert!(largest(&errors[..300]) < 1e-5);
    assert!(largest(&errors[380..430]) > 0.02);
}

#[test]
fn the_stated_uncertainty_is_the_size_of_the_error_from_noise() {
    let simulator = ScopeSimulator::new(4).with_noise(2e-3);
    let waveform = device_waveform(&simulator, |name| timebase::average(name, &records(&simulator, name, 32)).unwrap());
    // A few hundred bins carry the error, so its rms is known to about 4 %.
    let ratio = rms(&errors(&simulator, waveform.value())) / rms(waveform.standard().values());
    assert!((0.88..1.12).contains(&ratio), "{ratio}");
}

#[test]
fn an_uncertain_jitter_moves_a_sinusoid_by_its_closed_form() {
    let (omega, jitter_s) =
        (std::f64::consts::TAU / 16e-12, Uncertain::from(1e-12).with_noise("jitter", 1e-13).unwrap());
    let record = TimeRecord::new(0.0, 1e-12, (0..64).map(|k| (omega * 1e-12 * f64::from(k)).cos()).collect()).unwrap();
    let flat = rfcal::Trace::from_fn(&Band::new().bins(&record).unwrap(), |_| 1.0.into()).unwrap();
    let (calibration, source) = (ScopeCalibration::from_response(flat), Source::new().with_jitter(jitter_s));
    let waveform = RecordCorrection::new(&calibration, source, Band::new()).correct(&record.into()).unwrap().waveform;
    let gain = ((omega * 1e-12).powi(2) / 2.0).exp();
    assert!((waveform.value().values()[0] - gain).abs() < 1e-9);
    assert!((waveform.standard().values()[0] / (gain * omega * omega * 1e-12 * 1e-13) - 1.0).abs() < 1e-3);
}

#[test]
fn a_response_and_a_record_come_back_from_their_tables() {
    use rfcal::files::Table;
    let simulator = ScopeSimulator::new(5);
    let response = Uncertain::from(simulator.response(&bins()).unwrap()).with_noise("noise", 1e-3).unwrap();
    let table = crate::stored::reread(&response.polar().unwrap().to_table(), Table::RESPONSE_COLUMNS);
    let read = table.response("certificate").unwrap();
    // Circular noise is the same in any pair of perpendicular directions.
    assert!(read.standard().values().iter().all(|u| (u.re - 1e-3).abs() + (u.im - 1e-3).abs() < 1e-6));
    assert!(read.value().values().iter().zip(response.value().values()).all(|(a, b)| (a - b).norm() < 1e-12));

    let (folder, record) = (tempfile::tempdir().unwrap(), simulator.waveform("device").unwrap());
    record.write(folder.path().join("record.csv")).unwrap();
    assert_eq!(TimeRecord::read(folder.path().join("record.csv")).unwrap(), record);
    assert!(rfcal::plot::time_record("Pulse", &record.into()).to_svg().contains("Voltage (mV)"));
}
