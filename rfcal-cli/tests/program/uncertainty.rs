//! `[[mechanism]]` and `monte_carlo` in every job. The truth is a second run with the moved file in place.

use rfcal_core::Network;

use crate::support::Sample;

/// Turns every S-parameter of `file` a little, and names that as a mechanism.
fn with_mechanism(command: &'static str, file: &str) -> (Sample, String) {
    let sample = Sample::new(command);
    let network = Network::read(sample.path(file)).unwrap();
    let traces =
        network.traces().map(|trace| trace.2.iter().map(|s| s * rfcal_core::Complex64::new(1.0002, 0.0003)).collect());
    let moved = format!("moved.{}", file.rsplit('.').next().unwrap());
    Network::from_traces(network.grid(), traces).unwrap().write(sample.path(&moved)).unwrap();
    (sample, moved)
}

fn mechanism(file: &str, moved: &str) -> String {
    format!("\n[[mechanism]]\nname = 'test'\nfile = '{file}'\nmoved = '{moved}'\n")
}

fn assert_near(got: &[f64], want: &[f64], share: f64) {
    let peak = want.iter().copied().fold(0.0, f64::max);
    assert!(peak > 0.0 && got.len() == want.len());
    assert!(got.iter().zip(want).all(|(got, want)| (got - want).abs() < share * peak), "{got:?} against {want:?}");
}

fn check(sample: &Sample, file: &str, moved: &str, table: &str, column: &str) {
    let (job, original) = (sample.read("job.toml"), sample.read(file));
    sample.run("plain");
    sample.write(file, sample.read(moved)).run("moved");
    let [plain, shifted] = ["plain", "moved"].map(|out| sample.column(&format!("{out}/{table}"), column));
    let expected: Vec<f64> = plain.iter().zip(shifted).map(|(a, b)| (a - b).abs()).collect();

    let job = job + &mechanism(file, moved);
    sample.write(file, original).write("job.toml", &job).run("linear");
    assert_near(&sample.column(&format!("linear/{table}"), &format!("u_{column}")), &expected, 0.01);
    sample.write("job.toml", format!("monte_carlo = {{ draws = 200, seed = 1, coverage = 0.9 }}\n{job}")).run("drawn");
    // 200 draws know a standard deviation to 5 %.
    assert_near(&sample.column(&format!("drawn/{table}"), &format!("u_{column}")), &expected, 0.2);
    let [low, high] = ["low", "high"].map(|end| sample.column(&format!("drawn/{table}"), &format!("{end}_{column}")));
    assert!(
        plain
            .iter()
            .zip(low.iter().zip(high))
            .all(|(value, (low, high))| *low <= value + 1e-9 && *value <= high + 1e-9)
    );
}

#[test]
fn a_mechanism_reaches_waveforms_loads_optima_and_gains() {
    let cases = [
        ("waveform", "cable.s2p", "waveforms.csv", "v2_v"),
        ("loadpull", "fixture.s2p", "points.csv", "pout_dbm"),
        ("loadpull", "fixture.s2p", "optimum.csv", "gamma_re"),
        ("multisource", "combiner.s3p", "gains.csv", "gain_re"),
    ];
    for (command, file, table, column) in cases {
        let (sample, moved) = with_mechanism(command, file);
        check(&sample, file, &moved, table, column);
    }
}

#[test]
fn a_mechanism_reaches_an_embedding() {
    let sample = Sample::new("lsf");
    sample.write("moved.csv", sample.read("circuit.csv").replace("0.002", "0.0021"));
    check(&sample, "circuit.csv", "moved.csv", "embedded.csv", "b_re");
}

#[test]
fn a_stored_calibration_gives_the_same_uncertainty() {
    let (sample, moved) = with_mechanism("vna", "load_definition.s1p");
    sample.write("job.toml", sample.read("job.toml") + &mechanism("load_definition.s1p", &moved)).run("first");
    sample.write("job.toml", "calibration = 'first/calibration.json'\ncorrect = ['dut.s2p']").run("second");
    for column in ["u_s1_1_re", "u_s2_2_im"] {
        let [first, second] =
            ["first", "second"].map(|out| sample.column(&format!("{out}/dut.uncertainty.csv"), column));
        assert_near(&second, &first, 1e-4);
    }
}

#[test]
fn an_oscilloscope_job_draws_its_noise_too() {
    let sample = Sample::new("scope");
    sample.run("linear");
    sample.edit("job.toml", "bandwidth_hz", "monte_carlo = { draws = 400 }\nbandwidth_hz").run("drawn");
    assert_near(&sample.column("drawn/waveform.csv", "u"), &sample.column("linear/waveform.csv", "u"), 0.15);
}

#[test]
fn a_bad_mechanism_is_named() {
    let job = |file, moved| Sample::new("vna").read("job.toml") + &mechanism(file, moved);
    Sample::new("vna").write("job.toml", job("job.toml", "dut.s2p")).refuses(&["\"test\"", "does not use"]);
    Sample::new("vna").write("job.toml", job("open1.s1p", "dut.s2p")).refuses(&["\"test\"", "shape"]);
}
