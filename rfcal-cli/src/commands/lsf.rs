//! `rfcal lsf`.

use std::path::Path;

use anyhow::{Context, Result};
use rfcal_core::files::Csv;
use rfcal_core::{Complex64, Frequency, PortWaves};
use rfcal_lsf::{Alignment, Circuit, Fit, Fitted, Linearization, Prediction, Records, Tone};

use serde::Deserialize;

use super::lsf_figures::{against_drive, against_probe, tone_columns, trajectories};
use crate::inputs::Inputs;
use crate::job::{self, refuse_unused, required};
use crate::mechanism::MechanismKeys;
use crate::output::Report;
use crate::spread::{self, MonteCarloKeys, Propagation, Solved};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    records: Option<String>,
    calibration: Option<String>,
    align: Option<ToneKeys>,
    align_second: Option<ToneKeys>,
    probed: Option<Vec<ToneKeys>>,
    embed: Option<String>,
    #[serde(default)]
    other_drives: Vec<String>,
    #[serde(default)]
    other_probes: Vec<String>,
    #[serde(default)]
    mechanism: Vec<MechanismKeys>,
    monte_carlo: Option<MonteCarloKeys>,
    #[serde(default)]
    notes: String,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct ToneKeys {
    port: usize,
    frequency_hz: f64,
}

impl ToneKeys {
    fn tone(self) -> Tone {
        Tone::new(self.port, Frequency::from_hz(self.frequency_hz))
    }
}

impl Job {
    fn alignment(&self) -> Option<Alignment> {
        let alignment = Alignment::to(self.align?.tone());
        Some(self.align_second.map_or(alignment, |second| alignment.with_second(second.tone())))
    }

    fn fit(&self, name: &str, inputs: &Inputs) -> Result<Fitted> {
        refuse_unused(
            "a job without `align`",
            &[("align_second", self.align_second.is_some() && self.align.is_none())],
        )?;
        let mut fit = self.alignment().map_or_else(Fit::new, |alignment| Fit::new().aligned(alignment));
        if let Some(probed) = &self.probed {
            fit = fit.probed(probed.iter().map(|keys| keys.tone()));
        }
        fit.solve(&records(name, inputs)?).with_context(|| format!("fitting {name}"))
    }

    /// The paper's figures 3 and 4, from the job's further records.
    fn compare(&self, fitted: &Fitted, inputs: &Inputs, report: &mut Report) -> Result<()> {
        if !self.other_drives.is_empty() {
            let drive = self.align.context("`other_drives` needs `align`, which names the drive")?.tone();
            let mut levels = vec![fitted.linearization.clone()];
            for name in &self.other_drives {
                let other = self.fit(name, inputs)?;
                report.warn(&other.warnings);
                levels.push(other.linearization);
            }
            against_drive(report, &levels, drive)?;
        }
        if !self.other_probes.is_empty() {
            let mut sets = vec![fitted.records().clone()];
            for name in &self.other_probes {
                let other = records(name, inputs)?;
                let aligned = self.alignment().map(|alignment| other.aligned(alignment)).transpose();
                sets.push(aligned.with_context(|| format!("aligning {name}"))?.unwrap_or(other));
            }
            against_probe(report, &fitted.linearization, &sets).context("comparing `other_probes` with the fit")?;
        }
        Ok(())
    }

    /// The linearization, and its fit unless it was stored.
    fn solve(&self, inputs: &Inputs) -> Result<Solved<Linearization, Option<Fitted>>> {
        let Some(stored) = &self.calibration else {
            let name = required(&self.records, "records", "a job without a stored linearization")?;
            return self.fit(name, inputs).map(|fitted| Solved(fitted.linearization.clone(), Some(fitted)));
        };
        let unused = [
            ("records", self.records.is_some()),
            ("align", self.align.is_some()),
            ("align_second", self.align_second.is_some()),
            ("probed", self.probed.is_some()),
            ("other_drives", !self.other_drives.is_empty()),
            ("other_probes", !self.other_probes.is_empty()),
        ];
        refuse_unused("a job with a stored linearization", &unused)?;
        Ok(Solved(inputs.stored(stored)?, None))
    }

    fn embedded(&self, linearization: &Linearization, inputs: &Inputs) -> Result<Option<Prediction>> {
        let Some(name) = &self.embed else { return Ok(None) };
        let circuit = inputs.table(name, "circuit", Circuit::COLUMNS, Circuit::from_table)?;
        Ok(Some(linearization.embed(&circuit).with_context(|| format!("embedding in {name}"))?))
    }
}

fn records(name: &str, inputs: &Inputs) -> Result<Records> {
    inputs.table(name, "records", Records::COLUMNS, Records::from_table)
}

fn wave_columns(table: Csv, prefix: &str, waves: impl Iterator<Item = PortWaves>) -> Csv {
    let (a, b): (Vec<Complex64>, Vec<Complex64>) = waves.map(|pair| (pair.a, pair.b)).unzip();
    table.complex(&format!("{prefix}a"), a).complex(&format!("{prefix}b"), b)
}

fn operating_point(linearization: &Linearization) -> impl Iterator<Item = PortWaves> {
    linearization.tones().iter().filter_map(|&tone| linearization.operating_point(tone).ok())
}

/// Each entry's output and input, output first.
fn entries(linearization: &Linearization) -> impl Iterator<Item = (Tone, Tone)> + Clone {
    linearization.tones().iter().flat_map(|&output| linearization.inputs().map(move |input| (output, input)))
}

fn entry_columns(table: Csv, prefix: &str, linearization: &Linearization) -> Csv {
    let (s, s_prime) = linearization.matrices();
    table
        .complex(&format!("{prefix}s"), s.transpose().entries().to_vec())
        .complex(&format!("{prefix}s_prime"), s_prime.transpose().entries().to_vec())
}

pub(crate) fn run(path: &Path) -> Result<Report> {
    let job: Job = job::read(path)?;
    let inputs = Inputs::new(path, &job.mechanism);
    let (uncertain, fitted) = Solved::split(inputs.propagate(|inputs| job.solve(inputs))?)?;
    let linearization = uncertain.value();
    let mut report = Report::default();
    let tones = || tone_columns(Csv::new(), "", linearization.tones().iter().copied());
    let mut point = wave_columns(tones(), "", operating_point(linearization));
    let table = tone_columns(Csv::new(), "out_", entries(linearization).map(|entry| entry.0));
    let mut table =
        entry_columns(tone_columns(table, "in_", entries(linearization).map(|entry| entry.1)), "", linearization);

    if let Some(fitted) = fitted {
        let worst = fitted.residual.iter().copied().fold(0.0, f64::max);
        report.say(format!(
            "fitted {} records: conditioning {:.1}, worst residual {worst:.2e} √W",
            fitted.records().count(),
            fitted.conditioning
        ));
        report.warn(&fitted.warnings);
        let errors = entries(linearization).map(|(output, input)| fitted.standard_error(output, input));
        table = table.optional_real("standard_error", errors.collect::<Result<Vec<_>, _>>()?);
        point = point.real("residual", fitted.residual.iter().copied());
        if let (None, Ok(error)) = (job.align, linearization.time_invariance_error()) {
            report.say(format!("time invariance holds to {error:.1e}"));
        }
        report.file("trajectories.svg", trajectories(&fitted)?.to_svg());
        job.compare(&fitted, &inputs, &mut report)?;
        report.calibration(uncertain.clone().into(), &job.notes)?;
    }
    let embedded = job.embedded(linearization, &inputs)?;
    let solve = |inputs: &Inputs| Ok(job.solve(inputs)?.0);
    let spread = Propagation::new(job.monte_carlo)
        .after(&inputs, &mut report, &uncertain, solve, |own, inputs| Ok((job.embedded(own, inputs)?, own.clone())))?;
    let spread = spread.as_ref();
    report.table(
        "operating_point.csv",
        &spread::columns(point, spread, |table, prefix, own| wave_columns(table, prefix, operating_point(&own.1))),
    )?;
    report.table(
        "linearization.csv",
        &spread::columns(table, spread, |table, prefix, own| entry_columns(table, prefix, &own.1)),
    )?;
    spread::rank(&mut report, spread, "an entry of S", |own| {
        own.1.matrices().0.entries().iter().map(|u| u.re.max(u.im)).fold(0.0, f64::max)
    });
    if let Some(embedded) = embedded {
        report.warn(embedded.warnings());
        let table = wave_columns(tones(), "", embedded.waves().map(|wave| wave.1));
        let table = spread::columns(table, spread, |table, prefix, own| {
            wave_columns(table, prefix, own.0.iter().flat_map(Prediction::waves).map(|wave| wave.1))
        });
        report.table("embedded.csv", &table)?;
    }
    inputs.close(report)
}
