use rfcal_core::Result;
use rfcal_core::files::{Csv, Limits, ReadOptions, Table, nearest, read_text};

use crate::{assert_near, assert_refused, c, encodings};

const WANTED: [&str; 4] = ["frequency_hz", "a1", "pin_dbm", ""];

fn read(text: &str) -> Result<Table> {
    Table::parse("t.csv", text.as_bytes(), &WANTED, &ReadOptions::default())
}

#[test]
fn every_form_gives_the_same_numbers() {
    for text in [
        "frequency_hz,a1_re,a1_im\n1.1e9,0,0.1",
        "Frequency sweep, cable 3\nPoints,1\n\n A1_Imag , note, FREQ_MHZ ,a1_real,\n,,,\n0.1,\"x,\ny\",1100,0,\n",
        "sep=;\nFrequency (GHz);Re(a1);Im(a1)\n1,1;0;0,1\n",
        "\"f [kHz]\",\"|a1|\",\"a1 angle (°)\"\n\"1100000\",\"0,1\",\"90\"\n",
        "# a1 against frequency\n# freq (GHz)  a1_db  a1_deg\n  1.1   -20   90\n# end\n",
        "freq\ta1_mag\ta1_phase\tnote\nGHz\tdB\tdeg\t\n1.1\t-20\t90\n",
        "freq a1_re a1_im\n[MHz] [-] [-]\n1100 0 0.1\n",
    ] {
        for bytes in encodings(text) {
            let table = Table::parse("t.csv", &bytes, &WANTED, &ReadOptions::default()).expect(text);
            assert_eq!(table.real("frequency_hz").expect(text), [1.1e9]);
            assert_near(table.complex("a1").expect(text)[0], c(0.0, 0.1));
            assert!(table.has("a1") && !table.has("b1") && !table.has("pin_dbm"));
        }
    }
}

#[test]
fn units_are_converted_and_never_guessed() {
    let table =
        read("pin_w,ids_ma,phase_deg,magnitude_db,PAE (%),freq,u_magnitude_db\n0.1,250,180,20,55,1,1\n").unwrap();
    let expected = [
        ("pin_dbm", 20.0),
        ("ids_a", 0.25),
        ("phase_rad", std::f64::consts::PI),
        ("magnitude", 10.0),
        ("pae_pct", 55.0),
    ];
    for (name, value) in expected {
        assert_near(table.real(name).unwrap()[0].into(), value.into());
    }
    assert_near(table.complex("").unwrap()[0], c(-10.0, 0.0));
    assert_refused(table.real("frequency_hz"), &["line 1", "\"freq\"", "never guessed"]);
    assert_refused(table.real("u_magnitude"), &["u_magnitude_db"]);
    assert_refused(read("a1_mag,a1_phase\n1,2\n").unwrap().complex("a1"), &["a1_phase", "never guessed"]);
}

#[test]
fn faults_are_named_with_their_line() {
    let frequencies = |text| read(text).and_then(|table| table.grid());
    assert_refused(frequencies("frequncy_hz,x\n1,2\n"), &["nearest is \"frequncy_hz\""]);
    assert_refused(frequencies("freq_hz,freq_hz\n1,2\n"), &["one column"]);
    assert_refused(frequencies("freq_hz;x\n1,234;0.5\n"), &["line 2", "thousands"]);
    assert_refused(frequencies("freq_hz;x\n1.234;0,5\n"), &["line 2", "thousands"]);
    assert_refused(frequencies("freq_hz,x\n1,2\n1,5,2\n"), &["line 3", "3 cells"]);
    assert_refused(frequencies("freq_hz,x\n1,2\n2"), &["line 3", "1 cells"]);
    assert_refused(frequencies("freq_hz,x\n1,2\n#N/A,2\n"), &["line 3", "#N/A"]);
    assert_refused(frequencies("freq_hz,x\n1,2\n\n1,3\n"), &["line 4", "repeat"]);
    assert_refused(frequencies("freq_hz,x\n"), &["no rows"]);
    assert_refused(frequencies("1,2\n"), &["no header"]);
    assert_refused(read("port\n1.5\n").unwrap().index("port"), &["line 2", "whole"]);
    let mut options = ReadOptions::default();
    options.limits.samples = 1;
    assert_refused(Table::parse("t.csv", b"x\n1\n2\n", &["x"], &options), &["limit is 1"]);
}

#[test]
fn traces_and_waves_are_sorted_and_named() {
    let table =
        read("f_hz,a1_re,a1_im,b1_re,b1_im,a2_re,a2_im,b2_re,b2_im\n2,1,2,3,4,5,6,7,8\n1,0,0,0,0,0,0,0,9\n").unwrap();
    assert_eq!(table.trace("b2").unwrap().values(), [c(0.0, 9.0), c(7.0, 8.0)]);
    let waves = table.waves().unwrap();
    assert_eq!((waves.name(), waves.port(rfcal_core::Port::Two)[1].a), ("t.csv", c(5.0, 6.0)));
}

#[test]
fn written_text_stays_text() {
    let names = ["=1+1", "#1, \"x\"", "'-"];
    let csv =
        Csv::new().text("@name", names).index("port", 1..4).optional_complex("a1", [None, Some(c(-1.0, 0.5)), None]);
    let text = String::from_utf8(csv.to_bytes().unwrap()).unwrap();
    assert!(text.starts_with("'@name,port,a1_re,a1_im\n'=1+1,1,,\n"), "{text}");
    let table = read(&text).unwrap();
    assert_eq!(table.text("@name").unwrap(), names);
    assert_eq!(table.index("port").unwrap(), [1, 2, 3]);
    assert_eq!(table.optional_complex("a1").unwrap(), [None, Some(c(-1.0, 0.5)), None]);
    assert_refused(table.complex("a1"), &["line 2", "empty cell"]);
    assert_refused(csv.real("x", [1.0]).to_bytes(), &["\"x\"", "1 rows"]);
    assert_refused(Csv::new().real("x", [f64::NAN]).to_bytes(), &["finite"]);
}

#[test]
fn text_files_are_decoded_within_the_limit() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("job.toml");
    for bytes in encodings("a = \"90°\"\nb = 2\n") {
        std::fs::write(&path, bytes).unwrap();
        assert_eq!(read_text(&path, &Limits::default()).unwrap(), "a = \"90°\"\nb = 2\n");
    }
    let mut limits = Limits::default();
    limits.file_bytes = 3;
    assert_refused(read_text(&path, &limits), &["job.toml", "limit is 3"]);
    assert_eq!(nearest("Mesured", ["definition", "measured"]), Some("measured"));
    assert_eq!(nearest("xyz", ["definition", "measured"]), None);
}

#[test]
fn headers_and_cells_as_people_type_them() {
    for text in [
        "Frequency in GHz,a1 (real),a1 (imag)\n1.1,0,0.1",
        "f/GHz,ReA1,ImA1\n1.1,0,0.1",
        "Freq. [MHZ],a_1 mag,a_1 phi (deg)\n1100,0.1,90",
        "frequency_hz a1_re a1_im\n1.1D+09 0.0D+00 1.0d-01\n",
        "frequency_hz;a1_re;a1_im\n1\u{a0}100\u{202f}000\u{a0}000;\u{a0}−0;0,1\u{a0}\n",
    ] {
        let table = read(text).expect(text);
        assert_eq!(table.real("frequency_hz").expect(text), [1.1e9]);
        assert_near(table.complex("a1").expect(text)[0], c(0.0, 0.1));
    }
    let table = read("P_in (dBm),PAE (%),gain,s1_11\n3,55.5 %,5%,1\n").unwrap();
    assert_eq!([table.real("pin_dbm").unwrap(), table.real("pae_pct").unwrap()], [[3.0], [55.5]]);
    assert_refused(table.real("gain"), &["5%"]);
    assert!(!table.has("s11_1"));
}

#[test]
fn a_footer_is_skipped_but_a_damaged_row_is_not() {
    let frequencies = |last: &str| read(&format!("f_hz,x,y\n1,2,3\n2,2,3\n{last}\n"))?.real("frequency_hz");
    for footer in ["Mean,2,3\nMax:,2,3", "Written by LabTool 2", "-----\n\nPoints,2\n# end"] {
        assert_eq!(frequencies(footer).expect(footer), [1.0, 2.0]);
    }
    for damaged in ["oops,2,3", "n/a,n/a,n/a", "3x", ",2,3", "Mean,2,3\n3,2,3"] {
        assert_refused(frequencies(damaged), &["line 4"]);
    }
    let labels = ["1", "end"];
    let written = Csv::new().text("label", labels).optional_real("x", [None; 2]).to_bytes().unwrap();
    assert_eq!(read(str::from_utf8(&written).unwrap()).unwrap().text("label").unwrap(), labels);
    assert_refused(read("label,f_hz\na,1\nb,3\nAverage,2\n"), &["line 4", "summary"]);
}

#[test]
fn what_would_be_misread_is_refused() {
    assert_refused(read("f (mHz),x\n1,2\n").unwrap().grid(), &["mHz", "milli or mega"]);
    assert_refused(read("f,x\nmHz,\n1,2\n").unwrap().grid(), &["mHz", "milli or mega"]);
    assert_refused(read("magnitude,phase_deg\n0.1,0\n-3,0\n").unwrap().complex(""), &["line 3", "dB in the header"]);
    assert_refused(read("pin_dbm\n-9.9E+37\n").unwrap().real("pin_dbm"), &["line 2", "overload"]);
    assert_eq!(read("pin_dbm\n9.91E+37\n").unwrap().optional_real("pin_dbm").unwrap(), [None]);
}

#[test]
fn equal_rows_of_one_frequency_count_once() {
    assert_eq!(read("f_hz,x\n2,5\n1,4\n2,5\n").unwrap().grid().unwrap().1, [1, 0]);
}

#[test]
fn an_uncertainty_or_a_row_that_would_be_lost_is_refused() {
    let response = |columns: &str, rows: &str| {
        let text = format!("frequency_hz,{columns}\n{rows}\n");
        Table::parse("r.csv", text.as_bytes(), Table::RESPONSE_COLUMNS, &Default::default())?.response("r")
    };
    let row = "1e9,20,0,0.1,0.2";
    assert_refused(response("magnitude_db,phase_deg,u_db,u_deg", row), &["u_db", "u_magnitude"]);
    assert_refused(response("magnitude,phase_rad,sigma_magnitude,sigma_phase_rad", row), &["sigma_magnitude"]);
    assert_refused(response("magnitude_db,phase_deg,u_magnitude,u_phase_rad", row), &["in dB", "u_magnitude_lin"]);
    let linear = response("magnitude_db,phase_deg,u_magnitude_lin,u_phase_rad", row).unwrap();
    assert!((linear.standard().values()[0].re - 0.1).abs() < 1e-6);
    assert_refused(response("magnitude,phase_rad", "1e9,1,0\nErr:502,,"), &["line 3"]);
}
