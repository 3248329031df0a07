//! `rfcal convert`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use rfcal_core::files::{ReadOptions, Repeats, Touchstone};

use crate::output::Report;

#[derive(Debug, Args)]
pub(crate) struct Arguments {
    /// The file to read
    input: PathBuf,
    /// The file to write: .sNp for Touchstone 1, .ts for Touchstone 2
    output: PathBuf,
    /// What to do where a frequency repeats with different data
    #[arg(long, value_enum, default_value_t)]
    repeats: RepeatChoice,
    /// Keep data with complex or varying port impedances as they stand
    #[arg(long)]
    no_renormalize: bool,
}

#[derive(Clone, Copy, Debug, Default, ValueEnum)]
enum RepeatChoice {
    #[default]
    Refuse,
    First,
    Last,
    Mean,
}

/// The report, and the folder that it goes to.
pub(crate) fn run(arguments: &Arguments) -> Result<(Report, PathBuf)> {
    let name = arguments.output.file_name().context("the output needs a file name")?.to_string_lossy();
    let folder = arguments.output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut options = ReadOptions::default();
    options.renormalize = !arguments.no_renormalize;
    options.repeats = match arguments.repeats {
        RepeatChoice::Refuse => Repeats::Refuse,
        RepeatChoice::First => Repeats::First,
        RepeatChoice::Last => Repeats::Last,
        RepeatChoice::Mean => Repeats::Mean,
    };

    let file = Touchstone::read_with(&arguments.input, &options)?;
    let mut report = Report::default();
    report.say(format!("{} port(s), {} point(s)", file.network.ports(), file.network.grid().points()));
    report.warn(&file.notices);
    report.file(name.as_ref(), file.to_bytes(&name)?);
    report.protect([arguments.input.clone()]);
    Ok((report, folder.into()))
}
