//! Files of format version 1, one of each kind. Every later release must open them whole: never rewrite them.

use std::path::{Path, PathBuf};

use rfcal::files::{Storable, Stored};
use rfcal::{loadpull, lsf, multisource, scope, twoport};
use serde_json::{Value, json};

fn fixture<T: Storable>() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/{}.json", T::KIND))
}

/// Saving again gives every number, mechanism and note back.
fn opens_whole<T: Storable>() {
    let path = fixture::<T>();
    let saved_again = Stored::<T>::load(&path).unwrap().to_bytes().unwrap();
    let [old, new] =
        [std::fs::read(&path).unwrap(), saved_again].map(|bytes| serde_json::from_slice::<Value>(&bytes).unwrap());
    for key in ["kind", "notes", "data", "mechanisms"] {
        assert_eq!(old[key], new[key], "{key} of {}", T::KIND);
    }
}

#[test]
fn every_kind_opens_whole() {
    opens_whole::<twoport::OnePortCalibration>();
    opens_whole::<twoport::OnePathCalibration>();
    opens_whole::<twoport::TwoPortCalibration>();
    opens_whole::<rfcal::WaveCorrection>();
    opens_whole::<rfcal::PowerCorrection>();
    opens_whole::<loadpull::OutputCalibration>();
    opens_whole::<loadpull::TunerTable>();
    opens_whole::<rfcal::Raw<rfcal::Network>>();
    opens_whole::<rfcal::Raw<rfcal::Waves>>();
    opens_whole::<twoport::acquire::StandardReadings>();
    opens_whole::<twoport::CableReadings>();
    opens_whole::<twoport::PowerReadings>();
    opens_whole::<twoport::CombReadings>();
    opens_whole::<twoport::acquire::DeviceReadings>();
    opens_whole::<loadpull::CouplerReadings>();
    opens_whole::<loadpull::Sweep>();
    opens_whole::<loadpull::DriveCurves>();
    opens_whole::<loadpull::acquire::Tuned>();
    opens_whole::<loadpull::acquire::Found>();
    opens_whole::<lsf::Records>();
    opens_whole::<lsf::DriveRecords>();
    opens_whole::<lsf::Linearization>();
    opens_whole::<lsf::Model>();
    opens_whole::<multisource::SourceReadings>();
    opens_whole::<multisource::MultitoneRecord>();
    opens_whole::<multisource::PhaseReadings>();
    opens_whole::<multisource::Verification>();
    opens_whole::<multisource::AmplifierSweep>();
    opens_whole::<multisource::SourceCalibration>();
    opens_whole::<multisource::BandCalibration>();
    opens_whole::<multisource::MultiportCalibration>();
    opens_whole::<scope::ScopeRecords>();
    opens_whole::<scope::ScopeCalibration>();
}

#[test]
fn a_fixture_keeps_its_meaning() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/one-port-calibration.json");
    let calibration = rfcal::uncertainty::Uncertain::<twoport::OnePortCalibration>::load(path).unwrap();
    // The file holds ideal terms, and a load of 50 Ω ± 0.1 Ω, which is a directivity of ±0.001.
    let terms = calibration.value().error_terms().unwrap();
    assert_eq!(
        terms.iter().map(rfcal::Network::name).collect::<Vec<_>>(),
        ["directivity", "source_match", "reflection_tracking"]
    );
    assert_eq!(terms[2].s(1, 1).unwrap(), [rfcal::Complex64::ONE; 2]);
    assert!((calibration.standard().error_box().directivity()[0].re - 1e-3).abs() < 1e-8);
}

/// Loads a fixture with another value at one place of its data.
fn changed<T: Storable>(place: &str, value: Value) -> Result<T, String> {
    let mut file: Value = serde_json::from_slice(&std::fs::read(fixture::<T>()).unwrap()).unwrap();
    *file.pointer_mut(&format!("/data/{place}")).unwrap() = value;
    let stored = Stored::parse("c.json", file.to_string().as_bytes(), &Default::default());
    stored.map(|stored| stored.value).map_err(|error| error.to_string())
}

pub(crate) fn reloaded<T: Storable + Clone>(value: &T) -> T {
    Stored::parse("raw.json", &Stored::new(value.clone()).to_bytes().unwrap(), &Default::default()).unwrap().value
}

pub(crate) fn reread(table: &rfcal::files::Csv, columns: &[&str]) -> rfcal::files::Table {
    rfcal::files::Table::parse("raw.csv", &table.to_bytes().unwrap(), columns, &Default::default()).unwrap()
}

#[test]
fn raw_data_of_generators_probes_and_oscilloscopes_are_checked_on_loading() {
    for (message, phrase) in [
        (changed::<lsf::DriveRecords>("drives_w", json!([0.1, 0.2])).unwrap_err(), "sets of records"),
        (changed::<multisource::SourceReadings>("source", json!(0)).unwrap_err(), "from 1"),
        (changed::<multisource::MultitoneRecord>("measured/carrier_hz", json!(1e9)).unwrap_err(), "carrier"),
        (changed::<multisource::PhaseReadings>("readings/0/source", json!(1)).unwrap_err(), "a source from 2"),
        (changed::<multisource::Verification>("predicted_w", json!([])).unwrap_err(), "powers"),
        (changed::<multisource::AmplifierSweep>("points/0/output_w", json!(-1.0)).unwrap_err(), "output power"),
        (changed::<scope::ScopeRecords>("channels", json!([1, 1])).unwrap_err(), "different channels"),
        (changed::<scope::ScopeRecords>("records/1", json!([])).unwrap_err(), "channel 3"),
    ] {
        assert!(message.contains("c.json") && message.contains(phrase), "{message}");
    }
}

#[test]
fn an_amplifier_sweep_keeps_its_meaning_in_a_file_and_in_a_table() {
    use multisource::AmplifierSweep;
    let stored = AmplifierSweep::load(fixture::<AmplifierSweep>()).unwrap();
    let read = AmplifierSweep::from_table(&reread(&stored.to_table(), AmplifierSweep::COLUMNS)).unwrap();
    for sweep in [stored, read] {
        // Two inputs of 0.1 W give 4.2 W from 8 W. The second point has no DC power.
        let [first, second] = sweep.points() else { panic!("{sweep:?}") };
        assert!((first.performance().pae_pct().unwrap() - 50.0).abs() < 1e-9 && second.dc.is_none());
        assert!((first.drive.delta_phase.radians() + 1.5).abs() < 1e-12);
    }
}

#[test]
fn readings_that_do_not_fit_together_are_refused() {
    use loadpull::acquire::{Found, Tuned};
    use twoport::acquire::{DeviceReadings, StandardReadings};
    for (message, phrase) in [
        (changed::<StandardReadings>("port1/0/sweep/corrected", json!(true)).err(), "sweep at port 1"),
        (changed::<StandardReadings>("port2/1/definition/frequency_hz", json!([2e9])).err(), "short"),
        (changed::<twoport::CableReadings>("direct/frequency_hz", json!([2e9])).err(), "2 GHz"),
        (changed::<twoport::PowerReadings>("meter", json!([])).err(), "power meter"),
        (changed::<DeviceReadings>("readings/0/drive", json!(-1)).err(), "the drive"),
        (changed::<loadpull::CouplerReadings>("sensor/frequency_hz", json!([2e9])).err(), "power sensor"),
        (changed::<loadpull::Sweep>("reference_ohm", json!(0)).err(), "reference impedance"),
        (changed::<loadpull::DriveCurves>("reference_ohm", json!(-50)).err(), "reference impedance"),
        (changed::<Tuned>("missed/0/target", json!(2)).err(), "missed target"),
        (changed::<Found>("sweep/points", json!([])).err(), "best point"),
    ] {
        assert!(message.as_ref().is_some_and(|text| text.contains(phrase)), "{phrase}: {message:?}");
    }
}

#[test]
fn noise_that_cannot_be_computed_is_refused() {
    for (place, value, phrase) in [
        ("record_noise/0/noise/length", json!(1 << 28), "its samples times its bins"),
        ("record_noise/0/noise/sigma", json!([]), "holds its samples"),
        ("record_noise/0/noise/sigma/0", json!(1e160), "overflows"),
        ("record_noise/0/noise/gain/1/0", json!(1e160), "overflows"),
        ("response/mechanisms/0/effect/correlated/changes/by_columns/0", json!(1e160), "too large to square"),
    ] {
        let message = changed::<scope::ScopeCalibration>(place, value).unwrap_err();
        assert!(message.contains("c.json") && message.contains(phrase), "{message}");
    }
}

#[test]
fn numbers_that_overflow_in_use_give_an_error() {
    let output = changed::<loadpull::OutputCalibration>("terms/0/source_match", json!([f64::MAX, f64::MAX])).unwrap();
    let wave = rfcal::Complex64::ONE;
    let corrected = output.correct(output.grid().last(), wave, wave);
    assert!(corrected.unwrap_err().to_string().contains("the corrected output power"));
    let slope = changed::<lsf::Linearization>("s/by_columns/0/0", json!(f64::MAX));
    assert!(slope.unwrap_err().contains("the linearization at port 1"));
    let tone = changed::<lsf::Records>("tones/0/frequency_hz", json!(f64::MAX));
    assert!(tone.unwrap_err().contains("angular frequency"));
}

#[test]
fn what_could_not_be_loaded_again_cannot_be_made() {
    let unknown = rfcal::Power::from_watts(f64::NAN);
    let mut point = loadpull::LoadPoint::default();
    point.output = Some(unknown);
    assert!(loadpull::Sweep::new(vec![point.clone()], 50.0).unwrap_err().to_string().contains("point 1"));
    assert!(
        loadpull::DriveCurves::new(vec![vec![point]], 50.0).is_err() && loadpull::Sweep::new(Vec::new(), 0.0).is_err()
    );
    let sound = twoport::PowerReadings::load(fixture::<twoport::PowerReadings>()).unwrap();
    let meter = vec![rfcal::MeterReading::Incident(unknown); sound.meter().len()];
    assert!(twoport::PowerReadings::new(sound.port(), sound.waves().clone(), meter).is_err());
}
