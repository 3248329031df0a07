//! `rfcal contours`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;
use rfcal_core::files::{Csv, Mdif, Table};
use rfcal_core::{Warning, WarningKind, Z0};
use rfcal_loadpull::{Flag, LoadMap, LoadPoint, RecordedSweep, Sweep, WaveScale};

use super::drive_levels;
use super::load_report::{self, STANDARD};
use crate::output::Report;

#[derive(Debug, Args)]
pub(crate) struct Arguments {
    /// A table of gamma and any metrics, or a load-pull MDIF of waves (.mdf or .mdif)
    file: PathBuf,
    /// The folder for the results. A failed run writes nothing
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The drive level of an MDIF file, as its index iPower [default: the highest drive]
    #[arg(long, value_name = "INDEX")]
    drive: Option<usize>,
    /// The drive level of a table, as its pin_dbm [default: the highest drive]
    #[arg(long, value_name = "DBM", allow_negative_numbers = true)]
    drive_dbm: Option<f64>,
    /// The waves of an MDIF file are rms, not peak
    #[arg(long)]
    rms: bool,
}

/// The report, and the folder that it goes to.
pub(crate) fn run(arguments: &Arguments) -> Result<(Report, PathBuf)> {
    let mut report = Report::default();
    let extension = arguments.file.extension().unwrap_or_default();
    if ["mdf", "mdif"].iter().any(|known| extension.eq_ignore_ascii_case(known)) {
        ensure!(arguments.drive_dbm.is_none(), "--drive-dbm applies only to tables; an MDIF file takes --drive");
        from_mdif(&mut report, arguments)?;
    } else {
        ensure!(
            arguments.drive.is_none() && !arguments.rms,
            "--drive and --rms apply only to .mdf and .mdif files; a table takes --drive-dbm"
        );
        let wanted: Vec<&str> = ["gamma"].into_iter().chain(STANDARD).collect();
        from_table(&mut report, &Table::read(&arguments.file, &wanted)?, arguments.drive_dbm)?;
    }
    report.protect([arguments.file.clone()]);
    Ok((report, arguments.out.clone()))
}

fn from_mdif(report: &mut Report, arguments: &Arguments) -> Result<()> {
    let scale = if arguments.rms { WaveScale::Rms } else { WaveScale::Peak };
    let recorded = RecordedSweep::from_mdif(&Mdif::read(&arguments.file)?, scale)?;
    let drive = arguments.drive.unwrap_or(recorded.highest_drive());
    let (part, drives) = (recorded.at_drive(drive)?, recorded.drives());
    if drives.len() == 1 {
        return load_report::add(report, &part, &part, None);
    }
    report.say(format!("contours at drive level {drive} of {drives:?}"));
    load_report::add(report, recorded.all(), &part, None)
}

fn from_table(report: &mut Report, table: &Table, drive_dbm: Option<f64>) -> Result<()> {
    let loads = table.optional_complex("gamma")?;
    let mut metrics = Vec::new();
    for name in STANDARD.into_iter().filter(|name| table.has(name)) {
        metrics.push((name, table.optional_real(name)?));
    }
    for name in table.other_columns(&["gamma"], &STANDARD).into_iter().filter(|name| *name != "flags") {
        match table.optional_real(name) {
            Ok(values) => metrics.push((name, values)),
            Err(error) => {
                report.warn([&Warning::new(WarningKind::Converted, format!("a column is left out: {error}"))])
            }
        }
    }
    if metrics.is_empty() {
        return Err(table.error(0, "no metric", "a column of numbers beside gamma, such as pout_dbm").into());
    }

    let point = |row: usize| {
        let mut point = LoadPoint::default();
        let is_missing = loads[row].is_none() || metrics.iter().any(|(_, values)| values[row].is_none());
        point.flags.extend(loads[row].filter(|load| load.norm_sqr() >= 1.0).map(|_| Flag::ActiveLoad));
        point.flags.extend(is_missing.then_some(Flag::MissingReading));
        point
    };
    let flagged = Sweep::new((0..table.rows()).map(point).collect(), Z0)?;
    let mut points = Csv::new().optional_complex("gamma", loads.iter().copied());
    for (name, values) in &metrics {
        points = points.optional_real(name, values.iter().copied());
    }
    report.table("points.csv", &points.text("flags", flagged.points().iter().map(load_report::flags)))?;
    report.say(format!("{} point(s), with reflections taken to be on {Z0} Ω", table.rows()));
    report.warn(&flagged.warnings());
    let drives = table.optional_real("pin_dbm").unwrap_or_else(|_| vec![None; table.rows()]);
    let chosen = drive_levels::choose(report, loads.iter().copied().zip(drives), drive_dbm)?;
    let counts = |row| chosen.as_ref().is_none_or(|level| level.contains(row));
    let loads: Vec<_> = loads.into_iter().enumerate().map(|(row, load)| load.filter(|_| counts(row))).collect();

    let maps = metrics.iter().map(|(name, values)| {
        let pairs = loads.iter().zip(values).filter_map(|(load, value)| load.zip(*value));
        (*name, LoadMap::new(name, pairs.filter(|(load, _)| load.norm_sqr() < 1.0), Z0))
    });
    load_report::add_maps(report, maps, None)
}
