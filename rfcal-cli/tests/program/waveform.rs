use rfcal_core::files::{Csv, Storable};
use rfcal_core::{Complex64, Network, Port, PortWaves, WaveCorrection, Waves};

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

#[test]
fn a_power_meter_and_a_comb_give_the_same_drain_voltage() {
    let sample = Sample::new("waveform");
    sample.run("cable");
    let bench = WaveCorrection::load(sample.path("cable/calibration.json")).unwrap();
    let (grid, zeros) = (bench.grid(), vec![PortWaves::default(); 5]);
    let frequencies = || Csv::new().real("frequency_hz", grid.hz().to_vec());
    let readings = |port1, port2| {
        let raw = bench.embed(&Waves::new(grid, port1, port2).unwrap()).unwrap();
        Port::BOTH.into_iter().fold(frequencies(), |table, port| {
            let (pairs, n) = (raw.uncorrected().port(port), port.number());
            let table = table.complex(&format!("a{n}"), pairs.iter().map(|pair| pair.a));
            table.complex(&format!("b{n}"), pairs.iter().map(|pair| pair.b))
        })
    };
    // 5 mW arrive at a sensor that reflects 4 % of them.
    let sensor = readings(vec![PortWaves::new(0.1.into(), 0.02.into()); 5], zeros.clone());
    sensor.real("meter_dbm", [10.0 * 4.8_f64.log10(); 5]).write(sample.path("power.csv")).unwrap();
    let (phases, returned) = ([0.3, -1.0, 2.0, 0.5, -2.5], Complex64::new(0.0, 0.004));
    let emitted = phases.map(|phase| PortWaves::new(returned, Complex64::from_polar(0.01, phase) + 0.3 * returned));
    readings(zeros, emitted.into()).write(sample.path("comb_readings.csv")).unwrap();
    frequencies().real("magnitude", [1.0; 5]).real("phase_rad", phases).write(sample.path("comb.csv")).unwrap();
    Network::one_port(grid, [0.3.into(); 5]).unwrap().write(sample.path("comb.s1p")).unwrap();

    let job = sample.read("job.toml");
    let (relative, device) = (&job[..job.find("[absolute]").unwrap()], &job[job.find("[device]").unwrap()..]);
    let power = "[power]\nport = 1\nreadings = 'power.csv'\nmeter_reads = 'absorbed'\n";
    let comb = "[comb]\nport = 2\nreadings = 'comb_readings.csv'\nwave = 'comb.csv'\nreflection = 'comb.s1p'\n";
    assert_eq!(sample.write("job.toml", [relative, power, comb, device].concat()).run("out"), "");
    let volts = sample.column("out/waveforms.csv", "v2_v");
    assert!(volts.iter().zip(sample.column("truth.csv", "v2_v")).all(|(got, want)| (got - want).abs() < 1e-9));
    assert!(WaveCorrection::load(sample.path("out/calibration.json")).is_ok());

    sample.write("job.toml", [relative, power, device].concat()).refuses(&["`comb`"]);
    sample.write("job.toml", [&job, power, comb].concat()).refuses(&["`absolute`", "`power`"]);
    sample.write("job.toml", [relative, &power.replace('1', "3"), comb].concat()).refuses(&["`port`", "1 or 2"]);
}
