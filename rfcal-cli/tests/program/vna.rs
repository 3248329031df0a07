use rfcal_core::Network;

use crate::support::Sample;

#[test]
fn the_sample_job_recovers_its_attenuator() {
    let sample = Sample::new("vna");
    assert_eq!(sample.run("out"), "");
    let result = Network::read(sample.path("out/dut.s2p")).unwrap();
    let truth = Network::line(result.grid(), 120e-12, 6.0).unwrap();
    for (got, want) in result.traces().zip(truth.traces()) {
        assert!(got.2.iter().zip(want.2).all(|(got, want)| (got - want).norm() < 1e-9));
    }
    assert!(sample.read("out/dut.s2p.svg").contains("<svg"));
    sample.is_in_the_help();
}

#[test]
fn a_stored_calibration_gives_the_same_file() {
    let sample = Sample::new("vna");
    sample.run("first");
    sample.write("job.toml", "calibration = 'first/calibration.json'\ncorrect = ['dut.s2p']").run("second");
    assert_eq!(sample.read("first/dut.s2p"), sample.read("second/dut.s2p"));
}

#[test]
fn a_result_is_corrected_again_only_as_a_second_tier() {
    let sample = Sample::new("vna");
    sample.run("first");
    sample.edit("job.toml", "\"dut.s2p\"", "\"first/dut.s2p\"").refuses(&["already corrected", "second_tier"]);
    sample.edit("job.toml", "correct =", "second_tier = true\ncorrect =").run("second");
}

#[test]
fn another_grid_needs_the_job_to_ask() {
    let sample = Sample::new("vna");
    let dut = sample.read("dut.s2p");
    sample.write("dut.s2p", dut.trim_end().rsplit_once('\n').unwrap().0).refuses(&["dut.s2p", "grid", "19 points"]);
    sample.edit("job.toml", "correct =", "interpolate = true\ncorrect =").run("out");
    let result = Network::read(sample.path("out/dut.s2p")).unwrap();
    assert!((result.s(2, 1).unwrap()[18].norm() - 10f64.powf(-0.3)).abs() < 1e-9);
}

#[test]
fn a_bad_job_names_its_fault() {
    let fault = |from, to, words: &[&str]| Sample::new("vna").edit("job.toml", from, to).refuses(words);
    fault("thru =", "trhu =", &["job.toml, line 15", "`trhu`", "did you mean `thru`"]);
    fault("capacitance", "inductance", &["`open`", "`inductance`"]);
    fault("short1.s1p", "open1.s1p", &["\"open\"", "\"short\"", "500 MHz"]);
    fault("\"solt\"", "\"solr\"", &["delay_s"]);
    fault("load1.s1p", "absent.s1p", &["absent.s1p"]);
    fault("\"dut.s2p\"", "\"open1.s1p\"", &["one-port", "port = 1"]);
    fault("\"dut.s2p\"", "\"dut.s2p\", \"./dut.s2p\"", &["dut.s2p", "different names"]);
}

#[test]
fn an_input_is_never_written_over() {
    let sample = Sample::new("vna");
    let before = sample.read("dut.s2p");
    assert!(!sample.rfcal(&["vna", "job.toml", "--out", "."]).status.success());
    assert!(!sample.rfcal(&["convert", "dut.s2p", "./dut.s2p"]).status.success());
    assert_eq!(sample.read("dut.s2p"), before);
    assert!(!sample.path("calibration.json").exists());
}

#[test]
fn trl_writes_its_lines_and_the_fixture_halves() {
    let sample = Sample::new("vna");
    let grid = Network::read(sample.path("dut.s2p")).unwrap().grid().clone();
    let [input, output] =
        [(40e-12, 0.5), (70e-12, 0.8)].map(|(delay_s, loss)| Network::line(&grid, delay_s, loss).unwrap());
    let short =
        Network::two_port(&grid, vec![rfcal_core::Matrix2::IDENTITY * -rfcal_core::Complex64::ONE; 20]).unwrap();
    let line = |length_m: f64| Network::line(&grid, 2.0 * length_m / 299_792_458.0, 0.0).unwrap();
    for (name, inner) in [("thru.s2p", line(0.0)), ("line.s2p", line(0.006)), ("short.s2p", short)] {
        input.cascade(&inner).unwrap().cascade(&output).unwrap().write(sample.path(name)).unwrap();
    }
    let job = "fixture_halves = true\n[calibration]\nmethod = 'trl'\npermittivity_estimate = 3.5\n\
        reflect = { measured = 'short.s2p', estimate = 'short' }\n\
        lines = [{ measured = 'thru.s2p', length_m = 0 }, { measured = 'line.s2p', length_m = 0.006 }]";
    assert!(sample.write("job.toml", job).run("out").contains("the lines are weak"));
    assert!(sample.column("out/propagation.csv", "permittivity_re").iter().all(|value| (value - 4.0).abs() < 1e-9));
    let found = Network::read(sample.path("out/fixture_output.s2p")).unwrap();
    assert!(found.s(2, 1).unwrap().iter().zip(output.s(2, 1).unwrap()).all(|(got, want)| (got - want).norm() < 1e-9));
    sample.edit("job.toml", "line.s2p", "thru.s2p").refuses(&["thru.s2p", "told apart", "500 MHz"]);
}

#[test]
fn convert_takes_one_channel_of_an_export() {
    let sample = Sample::new("vna");
    sample.write("export.csv", "CH1,CH2\n1,3\n2,4\n");
    assert!(sample.rfcal(&["convert", "export.csv", "out.csv", "--channel", "2", "--step-s", "0.5"]).status.success());
    assert_eq!(sample.read("out.csv"), "time_s,value\n0,3\n0.5,4\n");
    assert!(!sample.rfcal(&["convert", "dut.s2p", "dut.ts", "--channel", "2"]).status.success());
}

#[test]
fn the_exported_terms_give_back_the_raw_thru() {
    let sample = Sample::new("vna");
    sample.edit("job.toml", "correct =", "error_terms = true\ncorrect =").run("out");
    let term = |name: &str| Network::read(sample.path(&format!("out/reverse_{name}.s1p"))).unwrap().s(1, 1).unwrap()[3];
    let expected = term("leakage") + term("transmission_tracking") / (1.0 - term("source_match") * term("load_match"));
    assert!((Network::read(sample.path("thru.s2p")).unwrap().s(1, 2).unwrap()[3] - expected).norm() < 1e-12);
}

#[test]
fn convert_keeps_every_number() {
    let sample = Sample::new("vna");
    assert!(sample.rfcal(&["convert", "dut.s2p", "dut.ts"]).status.success());
    assert!(sample.read("dut.ts").contains("[Version]"));
    assert_eq!(Network::read(sample.path("dut.ts")).unwrap(), Network::read(sample.path("dut.s2p")).unwrap());
}
