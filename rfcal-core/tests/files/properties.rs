use proptest::collection::vec;
use proptest::num::f64::{NEGATIVE, NORMAL, POSITIVE, SUBNORMAL, ZERO};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::RngSeed;
use rfcal_core::files::{Csv, Mdif, ReadOptions, RecordOptions, Stored, Table, Touchstone};
use rfcal_core::{Grid, Network, TimeRecord};

use crate::c;
use crate::storage::Sample;

const FILES: [&str; 10] = [
    "! é\n# MHz S DB R 50\n2 1 2 3 4 5 6 7 8\n! Port Impedance 40 1\n! 30 2\n1 0.5 0.3 90 0.2\n",
    "[Version] 2.0\n# Z RI\n[Number of Ports] 3\n[Number of Frequencies] 1\n[Reference] 50\n50 9\n\
     [Matrix Format] Lower\n[Mixed-Mode Order] D1,2 C1,2 S3\n[Network Data]\n1 1 2 3 4 5 6\n7 8 9 1 2 3\n[End]\n",
    "Title\nfreq;\"a1 (dB)\";a1_deg;é\nGHz;;;\n1,5;2;3;\"x\n\"\"y\"\n2;3;4;z\n",
    "# f (Hz) a1_re a1_im\n1 2 3\n4 5 6\n",
    "\"Record Length\",3,\"Points\",0,0.5\n\"Sample Interval\",2e-9,s,2e-9,-1\n,,,4e-9,2\n",
    "X,CH1,Start,Increment,\nSequence,Volt,-2e-9,2e-9,\n1,0.5,\n2,-1,\n3,2,\n",
    "x-axis,1\nsecond,Volt\n0,+500E-03\n2E-09,-1\n4E-09,\n",
    "VAR k(0) = 1\nBEGIN W ! é\n% harm(0) a2(3)\n% V2(1)\n1 2 3\n4\nEND\n",
    "VAR<> k(0)\nBEGIN<> W\n% harm(0) a2(3) V2(1)\nV V V\nV V M\nEND<>\n1\n1 2 3 4\n2 5 6\n",
    r#"{"kind":"sample","format_version":1,"rfcal_version":"0","notes":"\"","data":[1.5]}"#,
];

fn finite() -> impl Strategy<Value = f64> {
    prop_oneof![POSITIVE | NEGATIVE | NORMAL | SUBNORMAL | ZERO, -2.0..2.0]
}

/// Whatever a reader accepts must be usable.
fn read_with_every_reader(bytes: &[u8]) {
    let options = ReadOptions::default();
    for name in ["a.s2p", "a.ts"] {
        if let Ok(file) = Touchstone::parse(name, bytes, &options) {
            let back = Touchstone::parse("b.ts", &file.to_bytes("b.ts").unwrap(), &options).unwrap();
            assert_eq!(back.network, file.network);
        }
    }
    if let Ok(trace) = Table::parse("t", bytes, &["frequency_hz", "a1"], &options).and_then(|table| table.trace("a1")) {
        assert!(trace.values().iter().all(|value| value.is_finite()));
    }
    if let Ok(record) = TimeRecord::parse("r", bytes, &options, &RecordOptions::default()) {
        assert!(record.step_s() > 0.0 && record.time_s().iter().chain(record.values()).all(|value| value.is_finite()));
    }
    for block in Mdif::parse("m", bytes, &options).iter().flat_map(Mdif::blocks) {
        assert!((0..block.rows()).filter_map(|row| block.value(row, "a2")).all(|value| value.is_finite()));
    }
    if let Ok(stored) = Stored::<Sample>::parse("s", bytes, &options) {
        assert!(stored.value.0.iter().all(|value| value.is_finite()));
    }
}

#[test]
fn cut_off_files_never_panic() {
    for file in FILES {
        (0..=file.len()).for_each(|end| read_with_every_reader(&file.as_bytes()[..end]));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(9),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn networks_read_back_exactly(ports in 1..7usize, values in vec(finite(), 144), hz in 1e-3..1e12, ohms in 1.0..99.0) {
        let grid = Grid::from_hz([0.0, hz]).unwrap();
        let traces = values.chunks(4).take(ports * ports).map(|x| vec![c(x[0], x[1]), c(x[2], x[3])]);
        let network = Network::from_traces(&grid, traces).unwrap().with_reference(&[ohms]).unwrap();
        for name in [format!("a.s{ports}p"), "a.ts".into()] {
            let bytes = Touchstone::from(network.clone()).to_bytes(&name).unwrap();
            prop_assert_eq!(&Touchstone::parse(&name, &bytes, &ReadOptions::default()).unwrap().network, &network);
        }
    }

    #[test]
    fn tables_read_back_exactly(rows in vec((proptest::option::of(finite()), "[a-c=' ,;\"#\t\n1é-]{0,5}"), 1..9)) {
        let (values, notes): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let bytes = Csv::new().text("note", &notes).optional_real("x", values.clone()).to_bytes().unwrap();
        let table = Table::parse("t", &bytes, &["note", "x"], &ReadOptions::default()).unwrap();
        prop_assert_eq!(table.optional_real("x").unwrap(), values);
        prop_assert_eq!(table.text("note").unwrap(), notes);
    }

    #[test]
    fn records_read_back_exactly(values in vec(finite(), 2..20), start_s in -1e-6..1e-6, step_s in 1e-13..1e-6) {
        let record = TimeRecord::new(start_s, step_s, values.clone()).unwrap();
        let bytes = Csv::new().real("time_s", record.time_s().to_vec()).real("value", values).to_bytes().unwrap();
        let back = TimeRecord::parse("r", &bytes, &ReadOptions::default(), &RecordOptions::default()).unwrap();
        prop_assert_eq!((back.time_s(), back.values()), (record.time_s(), record.values()));
    }

    #[test]
    fn both_forms_of_mdif_read_back_exactly(records in vec([finite(), finite(), finite()], 1..6)) {
        let (mut plain, mut compact) = (String::new(), "VAR<> k(0)\nBEGIN<> W\n% a(3) v(1)\nV V\nEND<>\n".to_owned());
        for (k, [re, im, volts]) in records.iter().enumerate() {
            plain += &format!("VAR k(0) = {k}\nBEGIN W\n% a(3) v(1)\n{re:e} {im:e} {volts:e}\nEND\n");
            compact += &format!("{k}\n{re:e} {im:e} {volts:e}\n");
        }
        for text in [plain, compact] {
            let file = Mdif::parse("m", text.as_bytes(), &Default::default()).unwrap();
            prop_assert_eq!(file.blocks().len(), records.len());
            for (k, (block, &[re, im, volts])) in file.blocks().iter().zip(&records).enumerate() {
                prop_assert!(block.variables().eq([("k", k.to_string().as_str())]));
                prop_assert_eq!((block.value(0, "a"), block.value(0, "v")), (Some(c(re, im)), Some(c(volts, 0.0))));
            }
        }
    }

    #[test]
    fn stored_values_read_back_bit_for_bit(values in vec(finite(), 0..20)) {
        let bytes = Stored::new(Sample(values.clone())).to_bytes().unwrap();
        let back = Stored::<Sample>::parse("s", &bytes, &ReadOptions::default()).unwrap().value.0;
        prop_assert!(back.iter().map(|x| x.to_bits()).eq(values.iter().map(|x| x.to_bits())));
    }

    #[test]
    fn arbitrary_and_damaged_files_never_panic(noise in vec(any::<u8>(), 0..99), edits in vec(any::<[Index; 2]>(), 1..4)) {
        read_with_every_reader(&noise);
        for file in FILES {
            let mut bytes = file.as_bytes().to_vec();
            for [place, byte] in &edits {
                bytes[place.index(file.len())] = *byte.get(b"019-e.,; \t\r\n\"!#[]\0\xff");
            }
            read_with_every_reader(&bytes);
        }
    }
}
