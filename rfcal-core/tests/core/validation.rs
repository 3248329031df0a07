use std::fmt::Debug;

use rfcal_core::{ErrorBox, ErrorTerms, Matrix, Network, PortWaves, SwitchTerms, WaveCorrection, Waves};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::support::{c, ghz};

/// The value must survive JSON unchanged, and each edit of that JSON must be refused.
#[track_caller]
fn check<T: Serialize + DeserializeOwned + PartialEq + Debug>(value: &T, edits: &[(&str, Value)]) {
    assert_eq!(&serde_json::from_str::<T>(&serde_json::to_string(value).unwrap()).unwrap(), value);
    for (pointer, replacement) in edits {
        let mut edited = serde_json::to_value(value).unwrap();
        *edited.pointer_mut(pointer).unwrap() = replacement.clone();
        assert!(serde_json::from_value::<T>(edited).is_err(), "{pointer} = {replacement}");
    }
}

#[test]
fn networks_and_traces_are_checked() {
    let line = Network::line(&ghz(1.0, 2.0, 2), 123e-12, 0.7).unwrap().into_corrected();
    check(line.grid(), &[("", json!([])), ("/0", json!(-1.0)), ("/1", json!(1e9))]);
    let references = [("/reference_ohm", json!([50.0])), ("/reference_ohm", json!([])), ("/reference_ohm/1", json!(0))];
    check(&line, &references);
    check(&line, &[("/s", json!([])), ("/s/3", json!([[0, 0]])), ("/s/0/0/0", Value::Null)]);
    check(&line.trace(2, 1).unwrap(), &[("/values", json!([]))]);
    check(&SwitchTerms::from_two_port(&line).unwrap(), &[("/reverse/frequency_hz/1", json!(3e9))]);
    check::<Matrix>(&line.matrix(0), &[("/rows", json!(3)), ("/columns", json!(u64::MAX))]);
}

#[test]
fn waves_and_corrections_are_checked() {
    let grid = ghz(1.0, 2.0, 2);
    let error_box = ErrorBox::new(&grid, 50.0, [ErrorTerms::IDEAL; 2]).unwrap();
    check(&error_box, &[("/tracking/1", json!([0, 0])), ("/directivity", json!([])), ("/reference_ohm", json!(-50))]);

    let pairs = vec![PortWaves::new(c(1.0, 0.1), c(0.2, 0.3)); 2];
    check(&Waves::new(&grid, pairs.clone(), pairs).unwrap(), &[("/ports/1", json!([])), ("/reference_ohm", json!(0))]);

    let terms = vec![ErrorTerms::IDEAL.split(c(0.3, 0.4)); 2];
    let correction = WaveCorrection::new(&grid, 50.0, terms.clone(), terms).unwrap();
    check(&correction, &[("/ports/0", json!([])), ("/ports/1/0/toward_device", json!([0, 0]))]);
}
