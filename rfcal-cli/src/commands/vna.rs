//! `rfcal vna`.

use std::path::Path;

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use rfcal_core::files::{Csv, Touchstone};
use rfcal_core::{Network, Port};
use rfcal_plot::{Chart, Figure};
use rfcal_twoport::TrlSolution;
use serde::Deserialize;

use super::vna_spread::{self, BothForms};
use crate::inputs::Inputs;
use crate::job::{self, TextOr};
use crate::mechanism::MechanismKeys;
use crate::output::Report;
use crate::relative::{self, Relative, Sweeps};
use crate::repeats::RepeatChoice;
use crate::spread::{MonteCarloKeys, Propagation, Solved};
use rfcal_core::uncertainty::{Uncertain, propagate_pointwise};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    calibration: TextOr<relative::Keys>,
    #[serde(default)]
    correct: Vec<Device>,
    #[serde(default)]
    interpolate: bool,
    #[serde(default)]
    second_tier: bool,
    #[serde(default)]
    fixture_halves: bool,
    #[serde(default)]
    error_terms: bool,
    #[serde(default)]
    repeats: RepeatChoice,
    #[serde(default)]
    mechanism: Vec<MechanismKeys>,
    monte_carlo: Option<MonteCarloKeys>,
    #[serde(default)]
    notes: String,
}

type Device = TextOr<DeviceKeys>;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct DeviceKeys {
    forward: Option<String>,
    reverse: Option<String>,
    measured: Option<String>,
    port: Option<usize>,
}

enum Reading<'a> {
    Whole(&'a str),
    TurnedRound(&'a str, &'a str),
    AtPort(&'a str, Port),
}

impl Device {
    fn reading(&self) -> Result<Reading<'_>> {
        Ok(match self {
            Self::Text(name)
            | Self::Table(DeviceKeys { measured: Some(name), port: None, forward: None, reverse: None }) => {
                Reading::Whole(name)
            }
            Self::Table(DeviceKeys { forward: Some(forward), reverse: Some(reverse), measured: None, port: None }) => {
                Reading::TurnedRound(forward, reverse)
            }
            Self::Table(DeviceKeys { measured: Some(name), port: Some(port), forward: None, reverse: None }) => {
                Reading::AtPort(name, Port::from_number(*port)?)
            }
            Self::Table(_) => bail!("an entry of `correct` is a file, {{ forward, reverse }} or {{ measured, port }}"),
        })
    }
}

impl<'a> Reading<'a> {
    fn file(&self) -> &'a str {
        let (Self::Whole(name) | Self::TurnedRound(name, _) | Self::AtPort(name, _)) = self;
        name
    }

    fn correct(&self, calibration: &Relative, sweeps: Sweeps<'_>) -> Result<Network> {
        let name = self.file();
        let raw = sweeps.raw(sweeps.inputs.network(name)?)?;
        let interpolated;
        let calibration = if sweeps.interpolate && !calibration.grid().matches(raw.uncorrected().grid()) {
            interpolated =
                calibration.interpolate(raw.uncorrected().grid()).with_context(|| format!("correcting {name}"))?;
            sweeps.inputs.notice(interpolated.diagnostics().warnings().to_vec());
            &interpolated
        } else {
            calibration
        };
        Ok(match (calibration, self) {
            (Relative::TwoPort(_), Self::Whole(_)) if raw.uncorrected().ports() == 1 => {
                bail!("{name} is a one-port; say where it was measured, as {{ measured = \"{name}\", port = 1 }}")
            }
            (Relative::TwoPort(calibration), Self::Whole(_)) => calibration.correct(&raw)?,
            (Relative::TwoPort(calibration), Self::AtPort(_, port)) => calibration.correct_reflection(&raw, *port)?,
            (Relative::OnePort(calibration), Self::Whole(_)) => calibration.correct(&raw)?,
            (Relative::OnePort(calibration), Self::AtPort(_, port)) if *port == calibration.port() => {
                calibration.correct(&raw)?
            }
            (Relative::OnePath(calibration), Self::AtPort(_, Port::One)) => {
                calibration.error_box().correct(&raw, Port::One)?
            }
            (Relative::OnePath(calibration), Self::TurnedRound(_, reverse)) => {
                calibration.correct(&raw, &sweeps.raw(sweeps.inputs.network(reverse)?)?)?
            }
            (Relative::OnePath(_), Self::Whole(_)) => {
                bail!("a one-path calibration needs {name} as {{ forward, reverse }}")
            }
            (_, Self::TurnedRound(..)) => bail!("only a one-path calibration takes {name} as {{ forward, reverse }}"),
            (_, Self::AtPort(_, port)) => bail!("{name} was measured at {port}, which is not calibrated"),
        })
    }
}

/// The input's own name, with the extension that the result needs.
fn result_name(input: &Path, ports: usize) -> String {
    let extension = input.extension().unwrap_or_default();
    let wanted = format!("s{ports}p");
    let fits = extension.eq_ignore_ascii_case("ts") || extension.eq_ignore_ascii_case(&wanted);
    let path = if fits { input.into() } else { input.with_extension(wanted) };
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

fn add_propagation(report: &mut Report, lines: &TrlSolution) -> Result<()> {
    let (hz, permittivity) = (lines.propagation.grid().hz(), lines.effective_permittivity());
    let diagnostics = lines.calibration.diagnostics();
    let table = Csv::new()
        .real("frequency_hz", hz.to_vec())
        .complex("gamma", lines.propagation.values().to_vec())
        .optional_complex("permittivity", permittivity.clone())
        .real("loss_db_per_m", lines.loss_db_per_m())
        .real("conditioning", diagnostics.conditioning().to_vec());
    let chart = |title: &str, unit: &str, values: Vec<f64>| {
        Chart::new(title).x_axis("Frequency", "Hz").y_axis(title, unit).line("", hz.to_vec(), values)
    };
    let figure = Figure::new("TRL lines")
        .columns(3)
        .panel(chart(
            "Effective permittivity",
            "",
            permittivity.iter().map(|at| at.map_or(f64::NAN, |at| at.re)).collect(),
        ))
        .panel(chart("Loss", "dB/m", lines.loss_db_per_m()))
        .panel(chart("Conditioning", "", diagnostics.conditioning().to_vec()).log_y());
    report.file("propagation.svg", figure.to_svg());
    report.table("propagation.csv", &table)
}

fn add_fixture_halves(report: &mut Report, calibration: &Relative) -> Result<()> {
    let Relative::TwoPort(calibration) = calibration else {
        bail!("`fixture_halves` needs a calibration of both ports")
    };
    let halves = calibration.fixture_halves()?;
    report.warn(&halves.warnings);
    for (name, half) in [("fixture_input.s2p", halves.input), ("fixture_output.s2p", halves.output)] {
        report.file(name, Touchstone::from(half).to_bytes(name)?);
    }
    Ok(())
}

impl Job {
    fn sweeps<'a>(&self, inputs: &'a Inputs<'a>) -> Sweeps<'a> {
        Sweeps { inputs, interpolate: self.interpolate, second_tier: self.second_tier }
    }

    fn solve(&self, inputs: &Inputs) -> Result<(Relative, Option<TrlSolution>)> {
        match &self.calibration {
            TextOr::Text(stored) => Ok((Relative::load(stored, inputs)?, None)),
            TextOr::Table(keys) => keys.solve(self.sweeps(inputs)),
        }
    }

    fn correct(&self, reading: &Reading<'_>, calibration: &Uncertain<Relative>, inputs: &Inputs) -> Result<Report> {
        let corrected = reading.correct(calibration.value(), self.sweeps(inputs))?;
        let name = result_name(&inputs.path(reading.file()), corrected.ports());
        let mut report = Report::default();
        if !(calibration.mechanisms().is_empty() && self.mechanism.is_empty()) {
            let propagation = if self.interpolate || self.monte_carlo.is_some() {
                Propagation::new(self.monte_carlo)
            } else {
                Propagation::Pointwise
            };
            let solve = |inputs: &Inputs| Ok(self.solve(inputs)?.0);
            let spread = propagation.after(inputs, &mut report, calibration, solve, |calibration, inputs| {
                BothForms::new(reading.correct(calibration, self.sweeps(inputs))?, &corrected)
            })?;
            let stem = name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem);
            spread.iter().try_for_each(|spread| vna_spread::add(&mut report, stem, &corrected, spread))?;
        } else {
            job::refuse_unused("a job without mechanisms", &[("monte_carlo", self.monte_carlo.is_some())])?;
        }
        report.file(format!("{name}.svg"), rfcal_plot::network(&name, &corrected).to_svg());
        report.file(&name, Touchstone::from(corrected).to_bytes(&name)?);
        Ok(report)
    }
}

pub(crate) fn run(path: &Path) -> Result<Report> {
    let job: Job = job::read(path)?;
    let inputs = Inputs::new(path, &job.mechanism).with_repeats(job.repeats);
    let mut report = Report::default();
    let readings = job.correct.iter().map(Device::reading).collect::<Result<Vec<_>>>()?;
    let is_stored = matches!(job.calibration, TextOr::Text(_));
    if let TextOr::Table(keys) = &job.calibration {
        inputs.prefetch(keys.measured().into_iter().chain(readings.first().map(Reading::file)).collect());
    }
    let solved = propagate_pointwise(|at| job.solve(&inputs.at(at)).map(|(relative, lines)| Solved(relative, lines)))?;
    let (calibration, lines) = Solved::split(solved)?;

    let grid = calibration.value().grid();
    report.say(format!("calibrated at {} points from {} to {}", grid.points(), grid.first(), grid.last()));
    report.diagnostics(calibration.value().diagnostics());
    if let Some(lines) = &lines {
        add_propagation(&mut report, lines)?;
    }
    if job.error_terms {
        for term in calibration.value().error_terms()? {
            let name = format!("{}.s1p", term.name());
            report.file(&name, Touchstone::from(term).to_bytes(&name)?);
        }
    }
    if job.fixture_halves {
        add_fixture_halves(&mut report, calibration.value())?;
    }
    let store = || if is_stored { Ok(()) } else { Relative::store(&calibration, &job.notes, &mut report) };
    let correct = || {
        readings
            .par_iter()
            .with_max_len(1)
            .map(|reading| job.correct(reading, &calibration, &inputs))
            .collect::<Vec<_>>()
    };
    let (stored, results) = rayon::join(store, correct);
    stored?;
    for result in results {
        report.append(result?);
    }
    inputs.close(report)
}
