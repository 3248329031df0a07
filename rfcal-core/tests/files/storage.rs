use rfcal_core::files::{ReadOptions, Storable, Stored, stored_kind};
use serde::{Deserialize, Serialize};

use crate::assert_refused;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sample(pub(crate) Vec<f64>);

impl Storable for Sample {
    const KIND: &'static str = "sample";
}

#[test]
fn a_value_and_its_notes_load_back() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("sample.json");
    let stored = Stored::new(Sample(vec![0.1])).with_notes("\"[".repeat(200));
    stored.save(&path).unwrap();
    let loaded = Stored::<Sample>::load(&path).unwrap();
    assert_eq!((&loaded.value, &loaded.notes), (&stored.value, &stored.notes));
    assert_eq!(stored_kind(&path).unwrap(), "sample");
    Sample(vec![2.0]).save(&path).unwrap();
    assert_eq!(Sample::load(&path).unwrap().0, [2.0]);
}

#[test]
fn each_fault_has_its_own_message() {
    let text = String::from_utf8(Stored::new(Sample(vec![0.5])).to_bytes().unwrap()).unwrap();
    assert!(text.starts_with(r#"{"kind":"sample","format_version":1,"rfcal_version":"#));
    let parse = |text: &str| Stored::<Sample>::parse("c.json", text.as_bytes(), &ReadOptions::default());
    let other_data = text.replace("[0.5]", "{}");
    assert_refused(parse(&other_data), &["c.json", "invalid contents"]);
    assert_refused(parse(&other_data.replace(":1,", ":2,")), &["c.json", "newer"]);
    assert_refused(parse(&text.replace("sample", "other")), &["c.json", "\"other\"", "\"sample\""]);
    assert_refused(parse(&text[..text.len() - 4]), &["c.json", "cut off"]);
    assert_refused(parse(&"[".repeat(100)), &["c.json", "nesting"]);
}
