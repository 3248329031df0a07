use crate::support::Sample;

#[test]
fn the_sample_job_recovers_the_simulated_drain_voltage() {
    let sample = Sample::new("waveform");
    assert_eq!(sample.run("out"), "");
    let volts = sample.column("out/waveforms.csv", "v2_v");
    assert_eq!(volts.len(), 128);
    assert!(volts.iter().zip(sample.column("truth.csv", "v2_v")).all(|(got, want)| (got - want).abs() < 1e-9));
    sample.is_in_the_help();
}

#[test]
fn a_stored_calibration_gives_the_same_waveforms() {
    let sample = Sample::new("waveform");
    sample.run("first");
    let job = sample.read("job.toml");
    sample.write(
        "job.toml",
        format!("calibration = 'first/calibration.json'\n{}", &job[job.find("[device]").unwrap()..]),
    );
    sample.run("second");
    assert_eq!(sample.read("first/waveforms.csv"), sample.read("second/waveforms.csv"));
}

#[test]
fn a_missing_harmonic_is_named() {
    for file in ["device.csv", "cable_readings.csv"] {
        let sample = Sample::new("waveform");
        let text = sample.read(file);
        let kept: Vec<&str> = text.lines().enumerate().filter(|(line, _)| *line != 3).map(|(_, text)| text).collect();
        sample.write(file, kept.join("\n")).refuses(&["device.csv", "3 GHz"]);
    }
}
