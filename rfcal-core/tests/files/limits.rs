use rfcal_core::files::{Limits, Mdif, ReadOptions, RecordOptions, Stored, Table, Touchstone, read_text};
use rfcal_core::{Error, Result, TimeRecord};

use crate::assert_refused;
use crate::storage::Sample;

type Reader = fn(&[u8], &ReadOptions) -> Result<()>;

const TOUCHSTONE: Reader = |bytes, options| Touchstone::parse("file", bytes, options).map(drop);
const TWO_PORT: Reader = |bytes, options| Touchstone::parse("file.s2p", bytes, options).map(drop);
const TABLE: Reader = |bytes, options| Table::parse("file", bytes, &["time_s", "value"], options).map(drop);
const RECORD: Reader = |bytes, options| {
    let mut first = RecordOptions::default();
    first.channel = Some(1);
    TimeRecord::parse("file", bytes, options, &first).map(drop)
};
const MDIF: Reader = |bytes, options| Mdif::parse("file", bytes, options).map(drop);
const STORED: Reader = |bytes, options| Stored::<Sample>::parse("file", bytes, options).map(drop);

// Each has two ports and three points, or three columns and four rows.
const VERSION_1: &str = "#\n1 0 0 0 0 0 0 0 0\n2 0 0 0 0 0 0 0 0\n3 0 0 0 0 0 0 0 0\n";
const VERSION_2: &str = "[Version] 2.0\n#\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n\
    [Number of Frequencies] 3\n[Network Data]\n1 0 0 0 0 0 0 0 0\n2 0 0 0 0 0 0 0 0\n3 0 0 0 0 0 0 0 0\n[End]\n";
const NOISE: &str = "#\n9 0 0 0 0 0 0 0 0\n1 1 0 0 1\n2 1 0 0 1\n3 1 0 0 1\n";
const NAMED: &str = "time_s,value,other\n0,1,2\n1,1,2\n2,1,2\n3,1,2\n";
const BARE: &str = "0,1,2\n1,1,2\n2,1,2\n3,1,2\n";
const PLAIN: &str = "BEGIN A\n% x y z\n1 2 3\n1 2 3\nEND\nBEGIN B\n% x y z\n1 2 3\n1 2 3\nEND\n";
const COMPACT: &str = "VAR<> k\nBEGIN<> A\n% x y z\nV V V\nV M M\nEND<>\n1\n1 2 3\n1\n2\n1 2 3\n1\n";
const JSON: &str = r#"{"kind":"sample","format_version":1,"notes":"[[[","data":[1.5]}"#;

/// The file is read at a limit of `size`, and refused at one less.
#[track_caller]
fn assert_limit(read: Reader, text: &str, size: usize, set: fn(&mut Limits, usize)) {
    let mut options = ReadOptions::default();
    set(&mut options.limits, size);
    read(text.as_bytes(), &options).unwrap_or_else(|error| panic!("{error}\n{text}"));
    set(&mut options.limits, size - 1);
    let error = read(text.as_bytes(), &options).expect_err(text);
    let is_named =
        matches!(&error, Error::TooLarge { what, limit, .. } if what.starts_with("file") && limit + 1 == size as u64);
    assert!(is_named, "{error}\n{text}");
}

#[test]
fn every_reader_limits_the_bytes() {
    for (read, text) in [(TOUCHSTONE, VERSION_1), (TABLE, NAMED), (RECORD, BARE), (MDIF, PLAIN), (STORED, JSON)] {
        assert_limit(read, text, text.len(), |limits, size| limits.file_bytes = size as u64);
    }
}

#[test]
fn networks_are_limited_in_ports_and_points() {
    for (read, text) in [(TOUCHSTONE, VERSION_1), (TWO_PORT, VERSION_1), (TOUCHSTONE, VERSION_2), (TWO_PORT, NOISE)] {
        assert_limit(read, text, 2, |limits, size| limits.ports = size);
        assert_limit(read, text, 3, |limits, size| limits.points = size);
    }
}

#[test]
fn tables_records_and_mdif_are_limited_in_samples_and_columns() {
    let files = [(TABLE, NAMED, 4), (RECORD, NAMED, 4), (RECORD, BARE, 4), (MDIF, PLAIN, 12), (MDIF, COMPACT, 12)];
    for (read, text, samples) in files {
        assert_limit(read, text, samples, |limits, size| limits.samples = size);
        assert_limit(read, text, 3, |limits, size| limits.columns = size);
    }
}

#[test]
fn stored_files_are_limited_in_nesting() {
    assert_limit(STORED, JSON, 2, |limits, size| limits.nesting = size);
}

#[track_caller]
fn assert_refused_in_little_memory(read: impl FnOnce() -> Result<()>, phrases: &[&str]) {
    let allocated = allocation_counter::measure(|| assert_refused(read(), phrases)).bytes_max;
    assert!(allocated < 100_000, "{allocated} bytes for {phrases:?}");
}

#[test]
fn a_file_beyond_the_limit_is_not_read() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(2_000_000).unwrap();
    let (path, mut options) = (file.path(), ReadOptions::default());
    options.limits.file_bytes = 1_000_000;
    let refused = |read: &dyn Fn() -> Result<()>| assert_refused_in_little_memory(read, &["2000000 bytes", "limit"]);
    refused(&|| Touchstone::read_with(path, &options).map(drop));
    refused(&|| Table::read_with(path, &["x"], &options).map(drop));
    refused(&|| TimeRecord::read_with(path, &options, &RecordOptions::default()).map(drop));
    refused(&|| Mdif::read_with(path, &options).map(drop));
    refused(&|| read_text(path, &options.limits).map(drop));
}

#[test]
fn a_promise_of_more_than_the_file_holds_takes_no_memory() {
    let many_ports: Reader = |bytes, options| Touchstone::parse("file.s1000p", bytes, options).map(drop);
    let noise = VERSION_2.replace("[Network", "[Number of Noise Frequencies] 19000000\n[Network");
    for (read, text, phrase) in [
        (TOUCHSTONE, VERSION_2.replace("Frequencies] 3", "Frequencies] 19000000").as_str(), "19000000"),
        (TOUCHSTONE, &VERSION_2.replace("Ports] 2\n[Two-Port Data Order] 12_21", "Ports] 1000"), "1000"),
        (TOUCHSTONE, &noise, "19000000"),
        (many_ports, VERSION_1, "1000"),
        (RECORD, "Record Length,99000000,Points,0,1\n,,,1,1\n", "99000000"),
        (RECORD, "Segments,1,SegmentSize,99000000\nTime,Ampl\n0,1\n1,1\n", "99000000"),
    ] {
        assert_refused_in_little_memory(|| read(text.as_bytes(), &ReadOptions::default()), &["file", phrase]);
    }
}
