use std::fmt::Write;

use rfcal_core::{Complex64, Power};

use crate::support::Sample;

const COLUMNS: &str = "% harm(1) a1(3) b1(3) a2(3) b2(3) V2(1) I2(1)";

/// Runs the command, and returns whether it succeeded and its messages.
fn contours(name: &str, text: &str, flags: &[&str]) -> (Sample, bool, String) {
    let sample = Sample::from_folder("vna", "contours");
    let output = sample.write(name, text).rfcal(&[&["contours", name, "--out", "out"], flags].concat());
    (sample, output.status.success(), String::from_utf8(output.stderr).unwrap())
}

fn loads() -> impl Iterator<Item = Complex64> {
    (0..49).map(|i| Complex64::new(f64::from(i % 7 - 3), f64::from(i / 7 - 3)) * 0.15)
}

fn dbm(load: Complex64) -> f64 {
    20.0 - 8.0 * (load - Complex64::new(0.1, -0.05)).norm_sqr()
}

/// Level 1 has twice the waves of level 2.
pub(crate) fn mdif(compact: bool) -> String {
    let template =
        format!("VAR<> iPower(0)\nVAR<> iGammaL1(0)\nBEGIN<> W\n{COLUMNS}\nV V V V V V V\nV V V V V M M\nEND<>\n");
    let mut text = format!("BEGIN HEADER\n% Z0(3)\n25 0\nEND\n{}", if compact { &template } else { "" });
    for (level, scale) in [(1, 1.0), (2, 0.5)] {
        for (index, load) in loads().enumerate() {
            let b = scale * (2.0 * Power::from_dbm(dbm(load)).watts() / (1.0 - load.norm_sqr())).sqrt();
            let (a1, a2) = (0.1 * scale, load * b);
            let rows = format!("1 {a1} 0 0 0 {} {} {b} 0 5 0.1\n2 0 0 0 0 0 0.01 0.02 0", a2.re, a2.im);
            if compact {
                writeln!(text, "{level}\n{index}\n{rows}").unwrap();
            } else {
                writeln!(text, "VAR iPower(0) = {level}\nVAR iGammaL1(0) = {index}\nBEGIN W\n{COLUMNS}\n{rows}\nEND")
                    .unwrap();
            }
        }
    }
    text
}

fn near(sample: &Sample, file: &str, column: &str, expected: f64, tolerance: f64) {
    let found = sample.column(&format!("out/{file}.csv"), column)[0];
    assert!((found - expected).abs() < tolerance, "{column}: {found} against {expected}");
}

#[test]
fn both_forms_of_mdif_give_the_optimum_at_the_chosen_drive() {
    let double = 10.0 * 2f64.log10();
    for (compact, flags, offset) in
        [(true, &[][..], 0.0), (false, &[], 0.0), (true, &["--drive", "2"], -2.0 * double), (false, &["--rms"], double)]
    {
        let (sample, succeeded, said) = contours("s.mdf", &mdif(compact), flags);
        assert!(succeeded, "{said}");
        assert_eq!(sample.column("out/points.csv", "gamma2_im"), [0.5; 98]);
        near(&sample, "optimum", "value", 20.0 + offset, 1e-6);
        near(&sample, "optimum", "gamma_im", -0.05, 1e-6);
        near(&sample, "optimum", "impedance_ohm_re", 25.0 * 0.9875 / 0.8125, 1e-4);
        assert!(sample.read("out/power_and_pae.svg").contains("PAE"));
    }
}

#[test]
fn one_load_gives_table_1_of_the_paper_and_a_warning() {
    let [a1, b2] = [10.008, 18.6907].map(|dbm| Power::from_dbm(dbm).wave_amplitude());
    let text = format!("BEGIN W\n{COLUMNS}\n1 {a1} 0 0 0 0 0 {b2} 0 3.5006 0.0367295\nEND\n");
    let (sample, succeeded, said) = contours("s.mdf", &text, &[]);
    assert!(succeeded && said.contains("no contours"), "{said}");
    near(&sample, "points", "gain_db", 8.6827, 1e-9);
    near(&sample, "points", "pae_pct", 49.74, 0.005);
}

#[test]
fn faulty_mdif_is_refused_with_its_place() {
    let good = mdif(true);
    for (text, flags, words) in [
        (good.replacen(" 5 0.1\n", " 5\n", 1), &[][..], "line 14: found 10 numbers; expected 11"),
        (format!("{good}1\n"), &[], "the end of the file"),
        (good.replace("iPower", "F1"), &[], "a second value of \"f1\""),
        (good.replace("25 0\nEND", "25 3\nEND"), &[], "Z0"),
        (good.clone(), &["--drive", "3"], "one of [1, 2]"),
    ] {
        let (sample, succeeded, said) = contours("s.mdf", &text, flags);
        assert!(!succeeded && said.contains(words) && !sample.path("out").exists(), "{said}");
    }
}

#[test]
fn a_table_keeps_bad_rows_and_puts_the_usual_metrics_first() {
    let mut text = String::from("gamma_re,gamma_im,slope,Pout (dBm)\n1.2,0,9,99\n0.01,0,,\n");
    loads().for_each(|load| writeln!(text, "{},{},{},{}", load.re, load.im, load.re + load.im, dbm(load)).unwrap());
    let (sample, succeeded, said) = contours("s.csv", &text, &[]);
    assert!(succeeded, "{said}");
    assert!(
        ["point 1: the load", "point 2: a reading", "slope is on the edge"].iter().all(|w| said.contains(w)),
        "{said}"
    );
    assert_eq!(sample.column("out/points.csv", "gamma_re").len(), 51);
    assert_eq!(sample.column("out/optimum.csv", "on_edge"), [0.0, 1.0]);
    near(&sample, "optimum", "value", 20.0, 1e-6);
}
