//! Taking records on the simulated oscilloscope, and correcting their time base.

use rfcal::TimeRecord;
use rfcal::bench::Bench;
use rfcal::instrument::ErrorKind;
use rfcal::scope::acquire::MeasureRecords;
use rfcal::scope::{Error, timebase};
use rfcal::sim::ScopeSimulator;

pub(crate) fn records(simulator: &ScopeSimulator, source: &str, count: usize) -> Vec<TimeRecord> {
    simulator.bench().run(&MeasureRecords::new(source, [1], count)).unwrap().channel(1).unwrap().to_vec()
}

pub(crate) fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |largest, value| value.abs().max(largest))
}

pub(crate) fn rms(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn the_references_give_the_true_sample_times() {
    let simulator = ScopeSimulator::new(5).with_noise(1e-3).with_jitter(3e-13).with_distortion(2e-12);
    let channels = simulator.bench().run(&MeasureRecords::new("device", [1, 2, 3], 1)).unwrap();
    let channels = crate::stored::reloaded(&channels);
    let [signal, first, second] = [1, 2, 3].map(|number| &channels.channel(number).unwrap()[0]);
    let frequency = simulator.reference_frequency();
    let found = timebase::correct_times(signal, [first, second], frequency, 3).unwrap();
    assert_eq!(channels.retimed(1, [2, 3], frequency, 3).unwrap(), std::slice::from_ref(&found.record));
    assert_eq!(second.name(), "record 1 of the device on channel 3");
    assert!(channels.channel(4).unwrap_err().to_string().contains("[1, 2, 3]"));
    let truth = simulator.last_times_s().unwrap();
    let left: Vec<f64> = (0..truth.len()).map(|k| signal.time_s()[k] + found.time_errors_s[k] - truth[k]).collect();
    let mean = left.iter().sum::<f64>() / left.len() as f64;
    let ratio = rms(&left.iter().map(|left| left - mean).collect::<Vec<_>>()) / (1e-3 / (frequency.angular() * 0.4));
    assert!((0.8..1.2).contains(&ratio), "{ratio}");
}

#[test]
fn alignment_undoes_the_drift() {
    let simulator = ScopeSimulator::new(6).with_drift(3e-12);
    let drifting = records(&simulator, "device", 8);
    let spread = |records: &[TimeRecord]| largest(timebase::average("noise", records).unwrap().standard().values());
    assert!(spread(&drifting) > 0.01);
    assert!(spread(&timebase::align(&drifting).unwrap().records) < 1e-5);
}

#[test]
fn what_the_oscilloscope_cannot_do_is_refused_by_kind() {
    let kind = |simulator: ScopeSimulator, source, channel| match simulator
        .bench()
        .run(&MeasureRecords::new(source, [channel], 1))
        .unwrap_err()
        .cause
    {
        Error::Core(rfcal::Error::Instrument { cause, .. }) => cause.kind(),
        other => panic!("{other}"),
    };
    assert_eq!(kind(ScopeSimulator::new(7).with_range(0.1), "device", 1), ErrorKind::Overload);
    assert_eq!(kind(ScopeSimulator::new(7), "device", 4), ErrorKind::OutOfRange);
    assert_eq!(kind(ScopeSimulator::new(7), "comb", 1), ErrorKind::Unsupported);
    assert_eq!(kind(ScopeSimulator::new(7).with_jitter(f64::NAN), "device", 1), ErrorKind::Fault);
}

#[test]
fn a_plan_that_cannot_run_says_why() {
    let simulator = ScopeSimulator::new(8);
    let message = |mut bench: Bench<'_>, channels: &[usize], count| {
        bench.run(&MeasureRecords::new("device", channels.to_vec(), count)).unwrap_err().to_string()
    };
    for channels in [&[][..], &[0], &[1, 2, 1]] {
        assert!(message(simulator.bench(), channels, 1).contains("different channels, counted from 1"));
    }
    assert!(message(simulator.bench(), &[1], 0).contains("number of records"));
    assert!(message(Bench::new().with_operator(simulator.operator()), &[1], 1).contains("oscilloscope"));
}
