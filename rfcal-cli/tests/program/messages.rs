//! A refusal says what to change.

use crate::support::Sample;

#[test]
fn every_job_that_reads_networks_offers_the_choice_for_repeats() {
    for (command, file, result) in [
        ("vna", "load1.s1p", "dut.s2p"),
        ("waveform", "load1.s1p", "waves.csv"),
        ("loadpull", "meter.s1p", "points.csv"),
        ("multisource", "port1.s1p", "gains.csv"),
        ("scope", "device.s1p", "waveform.csv"),
    ] {
        let sample = Sample::new(command);
        sample.run("plain");
        let (text, job) = (sample.read(file), sample.read("job.toml"));
        let hz = text.lines().last().unwrap().split(' ').next().unwrap();
        sample.write(file, format!("{text}{hz} 0.3 0.1\n")).refuses(&[file, "a repeat of", "repeats = \"first\""]);
        let said = sample.rfcal(&["convert", file, "x.ts"]).stderr;
        assert!(String::from_utf8_lossy(&said).contains("--repeats"));
        for (choice, is_as_before) in [("first", true), ("last", false)] {
            sample.write("job.toml", format!("repeats = '{choice}'\n{job}")).run(choice);
            let [chosen, plain] = [choice, "plain"].map(|out| sample.read(&format!("{out}/{result}")));
            assert_eq!(chosen == plain, is_as_before, "{command}, {choice}");
        }
    }
}

#[test]
fn a_misspelt_key_gets_the_nearest_at_any_depth() {
    for (command, right, wrong, meant) in [
        ("vna", "capacitance", "capacitence", "capacitance"),
        ("vna", "{ measured", "{ mesured", "measured"),
        ("vna", "\"solt\"", "\"SOLT\"", "solt"),
        ("vna", "[\"dut.s2p\"]", "[{ forwrd = 'dut.s2p' }]", "forward"),
        ("vna", "correct =", "repeats = 'frist'\ncorrect =", "first"),
        ("waveform", "v2_v", "v2", "v2_v"),
        ("waveform", "[absolute]", "[absolut]", "absolute"),
        ("loadpull", "analyzer =", "analyser =", "analyzer"),
        ("loadpull", "meter_dbm", "meter_db", "meter_dbm"),
        ("lsf", "[{ port", "[{ prot", "port"),
        ("multisource", "sensor_port", "sensor-port", "sensor_port"),
        ("scope", "moved =", "move =", "moved"),
        ("scope", "noise =", "timebase.allign = true\nnoise =", "align"),
    ] {
        let advice = format!("did you mean `{meant}`");
        Sample::new(command).edit("job.toml", right, wrong).refuses(&["job.toml, line", &advice]);
    }
}

#[test]
fn a_misspelt_column_gets_the_nearest_even_if_it_is_optional() {
    Sample::new("loadpull").edit("sweep.csv", "vds_v", "vsd_v").refuses(&["sweep.csv, line 1", "nearest is \"vsd_v\""]);
    let sample = Sample::new("waveform");
    let response = sample.read("response.csv").replace('\n', ",0.01\n").replacen("0.01", "u_magnitdue", 1);
    sample.write("response.csv", response).refuses(&["response.csv", "did you mean `u_magnitude`"]);
}

#[test]
fn a_backslash_in_double_quotes_gets_advice() {
    for path in [r#""data\dut.s2p""#, r#""data\thru.s2p""#] {
        Sample::new("vna").edit("job.toml", "\"dut.s2p\"", path).refuses(&["job.toml", "single quotes"]);
    }
}
