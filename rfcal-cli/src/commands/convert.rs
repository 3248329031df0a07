//! `rfcal convert`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use rfcal_core::TimeRecord;
use rfcal_core::files::{ReadOptions, RecordOptions};

use crate::output::Report;
use crate::repeats::{RepeatChoice, read_touchstone};

#[derive(Debug, Args)]
pub(crate) struct Arguments {
    /// The file to read
    input: PathBuf,
    /// The file to write: .sNp for Touchstone 1, .ts for Touchstone 2, .csv for a time record
    output: PathBuf,
    /// What to do where a frequency repeats with different data
    #[arg(long, value_enum, default_value_t)]
    repeats: RepeatChoice,
    /// Keep data with complex or varying port impedances as they stand
    #[arg(long)]
    no_renormalize: bool,
    /// The data column of an oscilloscope's export, from 1
    #[arg(long)]
    channel: Option<usize>,
    /// The time step in seconds, for a record without times
    #[arg(long)]
    step_s: Option<f64>,
}

/// The report, and the folder that it goes to.
pub(crate) fn run(arguments: &Arguments) -> Result<(Report, PathBuf)> {
    let name = arguments.output.file_name().context("the output needs a file name")?.to_string_lossy();
    let folder = arguments.output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let is_record = arguments.output.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("csv"));
    let mut report = if is_record { record(arguments, &name) } else { network(arguments, &name) }?;
    report.protect([arguments.input.clone()]);
    Ok((report, folder.into()))
}

fn record(arguments: &Arguments, name: &str) -> Result<Report> {
    ensure!(
        matches!(arguments.repeats, RepeatChoice::Refuse) && !arguments.no_renormalize,
        "--repeats and --no-renormalize are for Touchstone files, but {name} is a time record"
    );
    let mut options = RecordOptions::default();
    options.channel = arguments.channel;
    options.step_s = arguments.step_s;
    let record = TimeRecord::read_with(&arguments.input, &ReadOptions::default(), &options)?;
    let mut report = Report::default();
    report.say(format!("{} samples, {:.4e} s apart", record.samples(), record.step_s()));
    report.table(name, &record.to_table())?;
    Ok(report)
}

fn network(arguments: &Arguments, name: &str) -> Result<Report> {
    ensure!(
        arguments.channel.is_none() && arguments.step_s.is_none(),
        "--channel and --step-s are for time records, whose output ends in .csv"
    );
    let mut options = arguments.repeats.options();
    options.renormalize = !arguments.no_renormalize;

    let file = read_touchstone(&arguments.input, &options, "add --repeats first, last or mean")?;
    let mut report = Report::default();
    report.say(format!("{} port(s), {} point(s)", file.network.ports(), file.network.grid().points()));
    report.warn(&file.warnings);
    report.file(name, file.to_bytes(name)?);
    Ok(report)
}
