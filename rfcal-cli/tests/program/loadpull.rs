use crate::support::Sample;

#[test]
fn the_sample_job_recovers_the_simulated_loads_and_powers() {
    let sample = Sample::new("loadpull");
    sample.run("out");
    for column in ["gamma_re", "gamma_im", "pout_dbm"] {
        let got = sample.column("out/points.csv", column);
        assert_eq!(got.len(), 80);
        assert!(got.iter().zip(sample.column("truth.csv", column)).all(|(got, want)| (got - want).abs() < 1e-9));
    }
    sample.is_in_the_help();
}

#[test]
fn a_stored_calibration_gives_the_same_points_at_its_own_frequency_only() {
    let sample = Sample::new("loadpull");
    sample.run("first");
    sample.write("job.toml", "frequency_hz = 1e9\ncalibration = 'first/calibration.json'\nsweep = 'sweep.csv'");
    sample.run("second");
    assert_eq!(sample.read("first/points.csv"), sample.read("second/points.csv"));
    sample.edit("job.toml", "1e9", "2e9").refuses(&["calibration.json", "2 GHz"]);
}

#[test]
fn bad_rows_are_flagged_and_the_sweep_is_kept() {
    let sample = Sample::new("loadpull");
    sample.write("sweep.csv", sample.read("sweep.csv") + "0,0,0.01,0,20,28,0.2\n,,0.01,0,20,28,0.2\n");
    let warnings = sample.run("out");
    assert!(warnings.contains("is zero") && warnings.contains("missing"), "{warnings}");
    assert_eq!(sample.read("out/points.csv").lines().count(), 83);
}
