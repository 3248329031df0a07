//! `rfcal loadpull`.

use std::path::Path;

use anyhow::{Context, Result};
use rfcal_core::files::Table;
use rfcal_core::{Complex64, DcPoint, Frequency, Grid, Network, Power, Raw, Z0};
use rfcal_loadpull::{Flag, LoadPoint, OutputCalibration, OutputStandard, SensorReading, Sweep};
use serde::Deserialize;

use super::meter::MeterReads;
use super::{drive_levels, load_report};
use crate::inputs::Inputs;
use crate::job::{self, refuse_unused, required};
use crate::mechanism::MechanismKeys;
use crate::output::Report;
use crate::repeats::RepeatChoice;
use crate::spread::{self, MonteCarloKeys, Propagation};
use crate::standard::Definition;

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    frequency_hz: f64,
    calibration: Option<String>,
    fixture: Option<String>,
    standards: Option<Vec<StandardKeys>>,
    power: Option<PowerKeys>,
    sweep: Option<String>,
    drive_dbm: Option<f64>,
    #[serde(default)]
    interpolate: bool,
    #[serde(default)]
    repeats: RepeatChoice,
    #[serde(default)]
    mechanism: Vec<MechanismKeys>,
    monte_carlo: Option<MonteCarloKeys>,
    #[serde(default)]
    notes: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct StandardKeys {
    definition: Definition,
    analyzer: String,
    coupler: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct PowerKeys {
    meter_dbm: f64,
    meter_reads: MeterReads,
    meter_reflection: String,
    incident_magnitude: f64,
}

impl PowerKeys {
    fn reading(&self, grid: &Grid, inputs: &Inputs) -> Result<SensorReading> {
        let sensor = inputs.network(&self.meter_reflection)?;
        sensor.require_ports(1)?;
        inputs.notice(sensor.interpolation_warning(grid));
        let reflection = sensor.interpolate(grid)?.renormalize(&[Z0])?.s(1, 1)?[0];
        Ok(SensorReading::new(self.meter_reads.reading(self.meter_dbm), reflection, self.incident_magnitude))
    }
}

impl Job {
    fn measured(&self, name: &str, grid: &Grid, inputs: &Inputs) -> Result<Network> {
        let network = inputs.network(name)?;
        if !self.interpolate {
            return Ok(network.select(grid)?);
        }
        inputs.notice(network.interpolation_warning(grid));
        Ok(network.interpolate(grid)?)
    }

    fn calibration(&self, grid: &Grid, inputs: &Inputs) -> Result<OutputCalibration> {
        if let Some(stored) = &self.calibration {
            let unused = [
                ("fixture", self.fixture.is_some()),
                ("standards", self.standards.is_some()),
                ("power", self.power.is_some()),
                ("interpolate", self.interpolate),
            ];
            refuse_unused("a job with a stored calibration", &unused)?;
            required(&self.sweep, "sweep", "a job with a stored calibration")?;
            let calibration: OutputCalibration = inputs.stored(stored)?;
            calibration.grid().positions(stored, grid)?;
            return Ok(calibration);
        }
        let context = "a load-pull calibration";
        let standard = |keys: &StandardKeys| {
            let (definition, analyzer) =
                (keys.definition.standard(inputs)?, self.measured(&keys.analyzer, grid, inputs)?);
            Ok(OutputStandard::new(definition, analyzer, Raw::new(self.measured(&keys.coupler, grid, inputs)?)?))
        };
        let standards: Vec<_> =
            required(&self.standards, "standards", context)?.iter().map(standard).collect::<Result<_>>()?;
        let fixture = inputs.network(required(&self.fixture, "fixture", context)?)?;
        let sensor = required(&self.power, "power", context)?.reading(grid, inputs)?;
        Ok(OutputCalibration::solve(&standards, &fixture, &[sensor])?)
    }
}

type Column<T> = Vec<Option<T>>;

/// The two raw waves; then the drive in dBm, the volts and the amperes.
type SweepColumns = ((Column<Complex64>, Column<Complex64>), (Column<f64>, Column<f64>, Column<f64>));

fn sweep_columns(table: &Table) -> rfcal_core::Result<SweepColumns> {
    let waves = (table.optional_complex("incident")?, table.optional_complex("reflected")?);
    Ok((waves, (table.optional_real("pin_dbm")?, table.optional_real("vds_v")?, table.optional_real("ids_a")?)))
}

fn points(columns: &SweepColumns, calibration: &OutputCalibration, frequency: Frequency) -> Result<Vec<LoadPoint>> {
    let ((incident, reflected), (drive, volts, amps)) = columns;
    let point = |row: usize| {
        let dc = volts[row].zip(amps[row]).map(|(volts, amps)| DcPoint::new(volts, amps).power());
        let waves = incident[row].zip(reflected[row]);
        let measured = waves.map(|(toward, back)| calibration.point(frequency, toward, back, dc));
        let mut point = measured.transpose()?.unwrap_or_default();
        point.dc = dc;
        point.available_input = drive[row].map(Power::from_dbm);
        if waves.is_none() || dc.is_none() || drive[row].is_none() {
            point.flags.push(Flag::MissingReading);
        }
        Ok(point)
    };
    (0..incident.len()).map(point).collect()
}

pub(crate) fn run(path: &Path) -> Result<Report> {
    let job: Job = job::read(path)?;
    let inputs = Inputs::new(path, &job.mechanism).with_repeats(job.repeats);
    let mut report = Report::default();
    let grid = Grid::from_hz([job.frequency_hz]).context("the key `frequency_hz`")?;
    refuse_unused("a job without `sweep`", &[("drive_dbm", job.drive_dbm.is_some() && job.sweep.is_none())])?;
    let solve = |inputs: &Inputs| job.calibration(&grid, inputs);
    let calibration = inputs.propagate(solve)?;
    report.say(format!("load-pull at {}", grid.first()));
    report.diagnostics(calibration.value().diagnostics());
    if let Some(name) = &job.sweep {
        let read = |inputs: &Inputs| {
            inputs.table(name, "sweep", &["incident", "reflected", "pin_dbm", "vds_v", "ids_a"], sweep_columns)
        };
        let columns = read(&inputs)?;
        let sweep = Sweep::new(points(&columns, calibration.value(), grid.first())?, Z0)?;
        let (_, (drives, ..)) = columns;
        let chosen = drive_levels::choose(
            &mut report,
            sweep.points().iter().map(|point| point.load).zip(drives),
            job.drive_dbm,
        )?;
        let part = |sweep: &Sweep| sweep.filter(|row, _| chosen.as_ref().is_none_or(|level| level.contains(row)));
        let spread = Propagation::new(job.monte_carlo).after(
            &inputs,
            &mut report,
            &calibration,
            solve,
            |calibration, inputs| {
                let sweep = Sweep::new(points(&read(inputs)?, calibration, grid.first())?, Z0)?;
                Ok(load_report::figures(&sweep, &part(&sweep)))
            },
        )?;
        load_report::add(&mut report, &sweep, &part(&sweep), spread.as_ref())?;
        spread::rank(&mut report, spread.as_ref(), "pout_dbm", |own| {
            own.0.iter().filter_map(|point| point.1[0]).fold(0.0, f64::max)
        });
    }
    if job.calibration.is_none() {
        report.calibration(calibration.into(), &job.notes)?;
    }
    inputs.close(report)
}
