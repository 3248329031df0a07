//! `rfcal multisource`.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use rfcal_core::files::Csv;
use rfcal_multisource::{Combiner, MultiportCalibration, PhaseReadings, SourceGain};
use rfcal_plot::{Chart, Figure};
use serde::Deserialize;

use crate::inputs::Inputs;
use crate::job;
use crate::mechanism::MechanismKeys;
use crate::output::Report;
use crate::repeats::RepeatChoice;
use crate::spread::{self, MonteCarloKeys, Propagation};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    standard: String,
    sensor_port: usize,
    readings: String,
    terminations: Option<Vec<String>>,
    #[serde(default)]
    repeats: RepeatChoice,
    #[serde(default)]
    mechanism: Vec<MechanismKeys>,
    monte_carlo: Option<MonteCarloKeys>,
    #[serde(default)]
    notes: String,
}

impl Job {
    fn solve(&self, inputs: &Inputs) -> Result<MultiportCalibration> {
        let mut combiner = Combiner::new(inputs.network(&self.standard)?, self.sensor_port)?;
        if let Some(names) = &self.terminations {
            combiner = combiner
                .with_terminations(&names.iter().map(|name| inputs.network(name)).collect::<Result<Vec<_>>>()?)?;
        }
        let readings = inputs.table(&self.readings, "readings", PhaseReadings::COLUMNS, PhaseReadings::from_table)?;
        Ok(rfcal_multisource::MultiportCalibration::solve(&combiner, &readings)?)
    }
}

fn plot(gains: &[SourceGain]) -> Figure {
    let sources: BTreeSet<usize> = gains.iter().map(|entry| entry.source).filter(|&source| source > 1).collect();
    let chart = |title: &str, unit: &str, value: fn(&SourceGain) -> f64| {
        sources.iter().fold(Chart::new(title).x_axis("Frequency", "Hz").y_axis(title, unit), |chart, &source| {
            let own = || gains.iter().filter(move |entry| entry.source == source);
            chart.points(format!("source {source}"), own().map(|entry| entry.frequency.hz()), own().map(value))
        })
    };
    Figure::new("Gains against source 1")
        .columns(3)
        .panel(chart("Magnitude", "dB", SourceGain::gain_db))
        .panel(chart("Phase", "°", |entry| entry.phase().degrees()))
        .panel(chart("Residual", "%", |entry| 100.0 * entry.residual))
}

pub(crate) fn run(path: &Path) -> Result<Report> {
    let job: Job = job::read(path)?;
    let inputs = Inputs::new(path, &job.mechanism).with_repeats(job.repeats);
    let mut report = Report::default();
    let solve = |inputs: &Inputs| job.solve(inputs);
    let uncertain = inputs.propagate(solve)?;
    let (calibration, gains) = (uncertain.value(), uncertain.value().gains());
    let table = Csv::new()
        .real("frequency_hz", gains.iter().map(|entry| entry.frequency.hz()))
        .index("source", gains.iter().map(|entry| entry.source))
        .complex("gain", gains.iter().map(|entry| entry.gain))
        .real("residual", gains.iter().map(|entry| entry.residual))
        .real("consistency", gains.iter().map(|entry| entry.consistency))
        .optional_real("standard_error", gains.iter().map(|entry| entry.standard_error));

    let spread =
        Propagation::new(job.monte_carlo).after(&inputs, &mut report, &uncertain, solve, |own, _| Ok(own.clone()))?;
    let table = spread::columns(table, spread.as_ref(), |table, prefix, own| {
        table.complex(&format!("{prefix}gain"), own.gains().iter().map(|entry| entry.gain))
    });
    spread::rank(&mut report, spread.as_ref(), "a gain", |own| {
        own.gains().iter().map(|entry| entry.gain.re.max(entry.gain.im)).fold(0.0, f64::max)
    });

    let worst = gains.iter().map(|entry| entry.residual).fold(0.0, f64::max);
    report.say(format!(
        "{} gains at {} frequencies, worst residual {worst:.2e}",
        gains.len(),
        calibration.grid().points()
    ));
    report.warn(calibration.warnings());
    report.table("gains.csv", &table)?;
    report.file("gains.svg", plot(gains).to_svg());
    report.calibration(uncertain.into(), &job.notes)?;
    inputs.close(report)
}
