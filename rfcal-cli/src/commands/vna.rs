//! `rfcal vna`.

use std::path::Path;

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use rfcal_core::files::Touchstone;
use rfcal_core::{Network, Port};
use serde::Deserialize;

use crate::inputs::Inputs;
use crate::job::{self, TextOr};
use crate::output::Report;
use crate::relative::{self, Relative, Sweeps};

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

pub(crate) fn run(path: &Path) -> Result<Report> {
    let job: Job = job::read(path)?;
    let inputs = Inputs::new(path);
    let sweeps = Sweeps { inputs: &inputs, interpolate: job.interpolate, second_tier: job.second_tier };
    let readings = job.correct.iter().map(Device::reading).collect::<Result<Vec<_>>>()?;
    let calibration = match &job.calibration {
        TextOr::Text(stored) => Relative::load(stored, &inputs)?,
        TextOr::Table(keys) => {
            inputs.prefetch(keys.measured().into_iter().chain(readings.first().map(Reading::file)).collect());
            keys.solve(sweeps)?
        }
    };

    let mut report = Report::default();
    let grid = calibration.grid();
    report.say(format!("calibrated at {} points from {} to {}", grid.points(), grid.first(), grid.last()));
    report.diagnostics(calibration.diagnostics());
    let correct = |reading: &Reading<'_>| -> Result<Report> {
        let corrected = reading.correct(&calibration, sweeps)?;
        let name = result_name(&inputs.path(reading.file()), corrected.ports());
        let mut report = Report::default();
        report.file(format!("{name}.svg"), rfcal_plot::network(&name, &corrected).to_svg());
        report.file(&name, Touchstone::from(corrected).to_bytes(&name)?);
        Ok(report)
    };
    let store = || match (&job.calibration, calibration.clone()) {
        (TextOr::Text(_), _) => Ok(()),
        (_, Relative::OnePort(calibration)) => report.calibration(calibration, &job.notes),
        (_, Relative::OnePath(calibration)) => report.calibration(calibration, &job.notes),
        (_, Relative::TwoPort(calibration)) => report.calibration(calibration, &job.notes),
    };
    let (stored, results) = rayon::join(store, || readings.par_iter().map(correct).collect::<Vec<_>>());
    stored?;
    for result in results {
        report.append(result?);
    }
    Ok(inputs.close(report))
}
