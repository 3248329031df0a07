use crate::support::Sample;

#[test]
fn the_sample_job_predicts_the_simulated_load_and_so_does_its_stored_form() {
    let sample = Sample::new("lsf");
    assert_eq!(sample.run("out"), "");
    // The load moves b2 by about 3e-3, and the second order leaves about a hundredth of that.
    for part in ["re", "im"] {
        let predicted = sample.column("out/embedded.csv", &format!("b_{part}"))[1];
        assert!((predicted - sample.column("truth.csv", &format!("b2_{part}"))[0]).abs() < 3e-5);
    }
    sample.is_in_the_help();
    sample.write("job.toml", "calibration = 'out/calibration.json'\nembed = 'circuit.csv'").run("again");
    assert_eq!(sample.read("again/embedded.csv"), sample.read("out/embedded.csv"));
}

#[test]
fn a_far_prediction_is_written_with_a_warning() {
    assert!(Sample::new("lsf").edit("circuit.csv", "0.002", "0.2").run("out").contains("outside the probed range"));
}

#[test]
fn a_bad_record_or_an_unprobed_input_is_named() {
    Sample::new("lsf").edit("records.csv", "\n3,2,", "\n3,1,").refuses(&["record 3", "line 6", "port 1, 1 GHz"]);
    Sample::new("lsf").edit("job.toml", "probed", "# probed").refuses(&["port 1, 1 GHz", "not probed"]);
}

#[test]
fn further_records_show_compression_and_the_limits_of_the_prediction() {
    let sample = Sample::new("lsf");
    sample.run("out");
    let drives = sample.column("out/drive.csv", "drive_dbm");
    assert!(drives.len() == 4 && drives.iter().zip([14.0, 18.0, 22.0, 26.0]).all(|(a, b)| (a - b).abs() < 1e-9));
    assert!(sample.column("out/drive.csv", "gain_db").is_sorted_by(|a, b| a > b));
    assert_eq!(
        sample.column("out/drive.csv", "s_prime_re")[3],
        sample.column("out/linearization.csv", "s_prime_re")[1]
    );
    // What is left is of second order, so three times the probe leaves nine times the error.
    let errors = sample.column("out/prediction_error.csv", "error");
    assert!((errors[3] / errors[2] / 9.0 - 1.0).abs() < 0.15, "{errors:?}");
    assert!(
        sample.read("out/drive.svg").contains("|S′|") && sample.read("out/prediction_error.svg").contains("without S′")
    );
    Sample::new("lsf").edit("job.toml", "align =", "# align =").refuses(&["other_drives", "align"]);
}
