//! Every accessor of a table gives a value for each row or an error, and what it gives can be written back.
#![no_main]

use rfcal::files::{Csv, ReadOptions, Table};
use rfcal_fuzz::{in_proportion, options, sound, split};

const REALS: [&str; 8] = ["frequency_hz", "time_s", "bias_v", "bias_a", "phase_rad", "power_dbm", "gain_db", "pae_pct"];
const WANTED: [&[&str]; 4] = [&["frequency_hz", "a1"], &["frequency_hz", ""], &REALS, &["note", "port"]];

libfuzzer_sys::fuzz_target!(|input: &[u8]| in_proportion(input, || check(input)));

fn check(input: &[u8]) {
    let (bytes, choice) = split(input);
    let Some(table) = sound(Table::parse("t.csv", bytes, WANTED[choice & 3], &options(choice >> 2))) else { return };
    assert!((1..table.rows()).all(|row| table.line(row - 1) < table.line(row)));
    assert!(table.error(table.rows() - 1, "this", "that").to_string().contains(table.name()));
    assert!(table.other_columns(&["a1"], &REALS[..2]).len() <= table.column_names().len());

    // One name of each sort keeps a run short.
    for name in [REALS[choice >> 2 & 7], "port", table.column_names()[0]] {
        table.has(name);
        sound(table.index(name));
        let (required, optional) = (sound(table.real(name)), sound(table.optional_real(name)));
        if let Some(values) = required {
            assert!(values.len() == table.rows() && values.iter().all(|value| value.is_finite()));
            assert_eq!(Some(values.into_iter().map(Some).collect()), optional);
        }
        if let (Some(notes), Some(values)) = (sound(table.text(name)), optional) {
            let bytes = Csv::new().index("k", 0..table.rows()).text("note", &notes).optional_real("x", values.clone());
            let back = Table::parse("b", &bytes.to_bytes().unwrap(), &["note", "x"], &ReadOptions::default()).unwrap();
            assert_eq!(back.optional_real("x").unwrap(), values);
        }
    }
    let stem = ["a1", ""][choice & 1];
    sound(table.optional_complex(stem));
    assert!(sound(table.complex(stem)).iter().flatten().all(|value| value.is_finite()));
    if sound(table.grid()).is_some() {
        sound(table.trace(stem));
        sound(table.waves());
    }
}
