//! Files of format version 1, one of each kind. Every later release must open them whole: never rewrite them.

use std::path::Path;

use rfcal::files::{Storable, Stored};
use rfcal::{loadpull, lsf, multisource, scope, twoport};
use serde_json::Value;

/// Saving again gives every number, mechanism and note back.
fn opens_whole<T: Storable>() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/{}.json", T::KIND));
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
    opens_whole::<lsf::Records>();
    opens_whole::<lsf::Linearization>();
    opens_whole::<lsf::Model>();
    opens_whole::<multisource::SourceCalibration>();
    opens_whole::<multisource::BandCalibration>();
    opens_whole::<multisource::MultiportCalibration>();
    opens_whole::<scope::Calibration>();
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
