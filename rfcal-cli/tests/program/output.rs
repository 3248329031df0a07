//! What the program promises about the files that it writes.

use std::fs;

use crate::support::Sample;

fn listing(sample: &Sample, folder: &str) -> Vec<(String, Vec<u8>)> {
    let entries = fs::read_dir(sample.path(folder)).unwrap().map(Result::unwrap);
    let file =
        |entry: fs::DirEntry| (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap_or_default());
    let mut files: Vec<_> = entries.map(file).collect();
    files.sort();
    files
}

fn fails(sample: &Sample, arguments: &[&str], words: &str) {
    let output = sample.rfcal(arguments);
    let said = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && said.contains(words), "{arguments:?}: {said}");
}

#[test]
fn a_metrics_name_is_no_formula_no_markup_and_no_path() {
    let sample = Sample::from_folder("loadpull", "contours");
    let names = ["=1+1", "+im3", "-im3", "@sum", "<b>&\u{1}", "../../up"];
    let mut table = format!("gamma_re,gamma_im,{}\n", names.join(","));
    for row in sample.read("truth.csv").lines().skip(1) {
        table += &format!("{row}{}\n", row[row.rfind(',').unwrap()..].repeat(names.len() - 1));
    }
    assert!(sample.write("t.csv", table).rfcal(&["contours", "t.csv", "--out", "a/b/out"]).status.success());
    assert!(sample.read("a/b/out/points.csv").starts_with("gamma_re,gamma_im,'=1+1,'+im3,'-im3,'@sum,"));
    assert!(sample.read("a/b/out/optimum.csv").lines().skip(1).take(4).all(|row| row.starts_with('\'')));
    let svg = sample.read("a/b/out/contours__b___.svg");
    assert!(svg.contains("&lt;b&gt;&amp;") && !svg.contains("<b>") && !svg.contains('\u{1}'));
    assert_eq!(["a", "a/b", "a/b/out"].map(|folder| listing(&sample, folder).len()), [1, 1, 2 + names.len()]);
}

#[test]
fn a_mechanisms_name_is_no_formula_and_no_markup() {
    let sample = Sample::new("scope");
    sample.edit("job.toml", "photodiode level", "=A1<i>\\n-2").run("out");
    assert!(sample.read("out/budget.csv").starts_with("time_s,noise,response,\"'=A1<i>\n-2\"\n"));
    assert!(sample.read("out/budget.svg").contains("=A1&lt;i&gt;"));
}

#[test]
fn a_line_break_stays_inside_a_comment() {
    let sample = Sample::empty("convert");
    sample.write("in.s1p", "! a\u{2028}2 0 0\u{85}3 0 0\x0c# GHz\n# Hz S RI R 50\n1 0.5 0\n");
    assert!(sample.rfcal(&["convert", "in.s1p", "out.s1p"]).status.success());
    assert_eq!(sample.read("out.s1p"), "! a\n! 2 0 0\n! 3 0 0\n! # GHz\n# Hz S RI R 50\n1 0.5 0\n");
}

#[test]
fn results_stay_in_the_folder_wherever_their_inputs_are() {
    let sample = Sample::new("vna");
    fs::create_dir(sample.path("sub")).unwrap();
    let devices = format!("'sub/../dut.s2p', '{}'", sample.path("thru.s2p").display());
    let before = listing(sample.edit("job.toml", "\"dut.s2p\"", &devices), "");
    sample.run("sub/out");
    assert_eq!(listing(&sample, ""), before);
    assert!(sample.path("sub/out/dut.s2p").exists() && sample.path("sub/out/thru.s2p").exists());
}

#[test]
fn no_spelling_of_a_path_reaches_an_input() {
    let sample = Sample::new("vna");
    let before = listing(&sample, "");
    fails(&sample, &["vna", "job.toml", "--out", "new/.."], "is an input");
    fails(&sample, &["vna", "job.toml", "--out", sample.path("").to_str().unwrap()], "is an input");
    fails(&sample, &["convert", "dut.s2p", "new/deeper/../../dut.s2p"], "is an input");
    assert_eq!(listing(&sample, ""), before);
    // Refused where the file system ignores case, and another file where it does not.
    sample.rfcal(&["convert", "dut.s2p", "DUT.S2P"]);
    assert!(before.iter().all(|(name, bytes)| fs::read(sample.path(name)).unwrap() == *bytes));
}

#[cfg(unix)]
#[test]
fn links_in_the_output_folder_are_not_written_through() {
    let sample = Sample::new("vna");
    let input = sample.write("other.txt", "mine").read("dut.s2p");
    fs::create_dir(sample.path("out")).unwrap();
    fs::hard_link(sample.path("dut.s2p"), sample.path("out/dut.s2p")).unwrap();
    std::os::unix::fs::symlink("../other.txt", sample.path("out/calibration.json")).unwrap();
    std::os::unix::fs::symlink("../absent.txt", sample.path("out/dut.s2p.svg")).unwrap();
    sample.run("out");
    assert_ne!(sample.read("out/dut.s2p"), input);
    assert_eq!([sample.read("dut.s2p"), sample.read("other.txt")], [input, "mine".into()]);
    assert!(!sample.path("absent.txt").exists());

    std::os::unix::fs::symlink(".", sample.path("here")).unwrap();
    fails(&sample, &["vna", "job.toml", "--out", "here"], "is an input");
}

#[test]
fn two_inputs_of_one_name_are_refused() {
    let sample = Sample::new("vna");
    fs::create_dir(sample.path("day2")).unwrap();
    sample.write("day2/DUT.s2p", sample.read("thru.s2p"));
    sample.edit("job.toml", "\"dut.s2p\"", "'dut.s2p', 'day2/DUT.s2p'").refuses(&["DUT.s2p", "different names"]);
}

#[test]
fn a_failed_run_leaves_earlier_results_whole() {
    let sample = Sample::new("vna");
    sample.run("out");
    let before = listing(&sample, "out");
    // The name fits the file system, but that of its plot does not, so the run fails only as it writes.
    let long = format!("{}.s2p", "x".repeat(250));
    sample.write(&long, sample.read("dut.s2p")).edit("job.toml", "50e-15", "60e-15");
    sample.edit("job.toml", "\"dut.s2p\"", &format!("'dut.s2p', '{long}'"));
    fails(&sample, &["vna", "job.toml", "--out", "out"], "writing");
    fails(&sample, &["vna", "job.toml", "--out", "new/out"], "writing");
    fails(sample.write(&long, "cut off"), &["vna", "job.toml", "--out", "out"], "line 1");
    assert_eq!(listing(&sample, "out"), before);
    assert!(!sample.path("new").exists());
}
