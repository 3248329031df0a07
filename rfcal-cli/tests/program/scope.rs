use crate::support::Sample;

#[test]
fn the_sample_job_finds_the_pulse_and_its_budget() {
    let sample = Sample::new("scope");
    assert_eq!(sample.run("out"), "");
    let (values, truth) = (sample.column("out/waveform.csv", "value"), sample.column("truth.csv", "value"));
    let noise = sample.column("out/budget.csv", "noise").into_iter().zip(sample.column("out/budget.csv", "response"));
    let allowed = noise.map(|(own, reference)| 5.0 * own.hypot(reference));
    assert!(values.iter().zip(&truth).zip(allowed).all(|((got, want), allowed)| (got - want).abs() < allowed));
    let level = sample.column("out/budget.csv", "photodiode level");
    assert!(level.iter().zip(&values).all(|(u, value)| (u - 0.005 * value.abs()).abs() < 1e-8));
    assert!(sample.column("out/budget.csv", "response").iter().all(|&u| u > 0.0));
    sample.is_in_the_help();
}

#[test]
fn a_stored_response_brings_its_uncertainty() {
    let sample = Sample::new("scope");
    sample.run("first");
    let job = "calibration = 'first/calibration.json'\nbandwidth_hz = 60e9\n[device]\nmeasured = 'device_raw.csv'\nreflection = 'device.s1p'\nnoise = 1e-4";
    sample.write("job.toml", job).run("second");
    assert_eq!(sample.read("first/budget.csv"), sample.read("second/budget.csv"));
}

#[test]
fn several_records_are_aligned_and_averaged() {
    let sample = Sample::new("scope");
    sample.run("one");
    let several = "measured = ['device_raw.csv', 'device_raw.csv', 'device_raw.csv', 'device_raw.csv']\ntimebase = { align = true }\n#";
    sample.edit("job.toml", "measured = \"device_raw.csv\"", several).run("four");
    let pairs = sample.column("one/budget.csv", "noise").into_iter().zip(sample.column("four/budget.csv", "noise"));
    assert!(pairs.into_iter().all(|(one, four)| (one / four - 2.0).abs() < 1e-6));
}

#[test]
fn bad_input_says_where_and_what_to_do() {
    let fault = |from, to, words: &[&str]| Sample::new("scope").edit("job.toml", from, to).refuses(words);
    fault("60e9", "70e9", &[".s1p", "GHz", "lower the bandwidth"]);
    fault("file = \"photodiode.csv\"", "file = \"truth.csv\"", &["photodiode level", "truth.csv", "does not use"]);
    fault("noise = 1e-4", "noise = -1e-4", &["response", "negative"]);
    let sample = Sample::new("scope");
    let moved = sample.read("photodiode_moved.csv");
    sample
        .write("photodiode_moved.csv", moved.trim_end().rsplit_once('\n').unwrap().0)
        .refuses(&["photodiode level", "shape"]);
}

#[test]
fn estimated_jitter_and_drift_join_the_budget() {
    let sample = Sample::new("scope");
    let (times, volts) = (sample.column("device_raw.csv", "time_s"), sample.column("device_raw.csv", "value"));
    // Each sample is taken a fifth of a step early or late, in turns.
    for (name, turn) in [("early.csv", 0), ("late.csv", 1)] {
        let row = |k: usize| {
            let slope = (volts[(k + 1).min(volts.len() - 1)] - volts[k.saturating_sub(1)]) / 2.0;
            format!("{},{}\n", times[k], volts[k] + if k % 2 == turn { 0.2 * slope } else { -0.2 * slope })
        };
        sample.write(name, (0..volts.len()).map(row).fold("time_s,value\n".to_owned(), |text, row| text + &row));
    }
    let several = "measured = ['early.csv', 'late.csv']\ntimebase = { align = true, jitter_s = 'estimate' }\n#";
    sample.edit("job.toml", "measured = \"device_raw.csv\"", several).run("out");
    assert!(sample.column("out/budget.csv", "jitter").iter().any(|&u| u > 0.0));
    assert_eq!(sample.column("out/budget.csv", "drift").len(), volts.len());
}
