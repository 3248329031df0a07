//! The `rfcal` program: read a job, call the library, write the results.

mod commands;
mod inputs;
mod job;
mod mechanism;
mod output;
mod relative;
mod repeats;
mod spread;
mod standard;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser};

use crate::output::Report;

/// Calibrates recorded RF measurements. `rfcal COMMAND --help` shows a sample job.
#[derive(Debug, Parser)]
#[command(name = "rfcal", version)]
enum Command {
    /// Calibrate a network analyzer, and correct S-parameters
    #[command(after_help = concat!("Sample job:\n\n", include_str!("samples/vna.toml")))]
    Vna(JobArguments),
    /// Turn raw receiver readings into voltage and current waveforms
    #[command(after_help = concat!("Sample job:\n\n", include_str!("samples/waveform.toml")))]
    Waveform(JobArguments),
    /// Draw load-pull contours and find the best loads, from a table or an MDIF file
    Contours(commands::contours::Arguments),
    /// Calibrate a real-time load-pull bench, and draw the contours of a sweep
    #[command(after_help = concat!("Sample job:\n\n", include_str!("samples/loadpull.toml")))]
    Loadpull(JobArguments),
    /// Fit S and S′ of a driven device, and embed it in a circuit
    #[command(after_help = concat!("Sample job:\n\n", include_str!("samples/lsf.toml")))]
    Lsf(JobArguments),
    /// Calibrate coherent generators from power readings on a combiner
    #[command(after_help = concat!("Sample job:\n\n", include_str!("samples/multisource.toml")))]
    Multisource(JobArguments),
    /// Correct an oscilloscope's record for its response and mismatch, with uncertainty
    #[command(after_help = concat!("Sample job:\n\n", include_str!("samples/scope.toml")))]
    Scope(JobArguments),
    /// Rewrite a Touchstone file as S-parameters in hertz, or an oscilloscope's export as times and values
    Convert(commands::convert::Arguments),
}

#[derive(Debug, Args)]
struct JobArguments {
    /// The job, in TOML. Paths in it are relative to it
    job: PathBuf,
    /// The folder for the results. A failed run writes nothing
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

fn run(command: Command) -> anyhow::Result<()> {
    let (report, folder): (Report, PathBuf) = match command {
        Command::Vna(arguments) => (commands::vna::run(&arguments.job)?, arguments.out),
        Command::Waveform(arguments) => (commands::waveform::run(&arguments.job)?, arguments.out),
        Command::Contours(arguments) => commands::contours::run(&arguments)?,
        Command::Loadpull(arguments) => (commands::loadpull::run(&arguments.job)?, arguments.out),
        Command::Lsf(arguments) => (commands::lsf::run(&arguments.job)?, arguments.out),
        Command::Multisource(arguments) => (commands::multisource::run(&arguments.job)?, arguments.out),
        Command::Scope(arguments) => (commands::scope::run(&arguments.job)?, arguments.out),
        Command::Convert(arguments) => commands::convert::run(&arguments)?,
    };
    report.deliver(&folder)
}

fn main() -> ExitCode {
    match run(Command::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}
