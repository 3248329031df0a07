use crate::support::Sample;

#[test]
fn the_sample_job_recovers_the_simulated_gains() {
    let sample = Sample::new("multisource");
    assert_eq!(sample.run("out"), "");
    for part in ["gain_re", "gain_im"] {
        let second = sample.column("out/gains.csv", part).into_iter().skip(1).step_by(2);
        assert!(second.zip(sample.column("truth.csv", part)).all(|(got, want)| (got - want).abs() < 1e-9));
    }
    sample.is_in_the_help();
}

#[test]
fn a_frequency_outside_the_standard_names_its_source() {
    let sample = Sample::new("multisource");
    sample.write("readings.csv", sample.read("readings.csv").replace("2800000000", "2900000000"));
    sample.refuses(&["source 2", "combiner.s3p", "2.9 GHz"]);
}
