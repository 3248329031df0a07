//! The linearization paper's figures 2 to 4, and their tables.

use anyhow::Result;
use rfcal_core::files::Csv;
use rfcal_core::{Complex64, Power};
use rfcal_lsf::{Fitted, Linearization, PredictionError, Records, Tone};
use rfcal_plot::{Chart, Figure};

use crate::output::Report;

/// More panels than this make no figure.
const MOST_PANELS: usize = 12;

pub(super) fn tone_columns(table: Csv, prefix: &str, tones: impl Iterator<Item = Tone> + Clone) -> Csv {
    table
        .index(&format!("{prefix}port"), tones.clone().map(|tone| tone.port))
        .real(&format!("{prefix}frequency_hz"), tones.map(|tone| tone.frequency.hz()))
}

fn panels(title: &str, linearization: &Linearization, chart: impl Fn(Tone) -> Result<Chart>) -> Result<Figure> {
    let figure = Figure::new(title).columns(3);
    linearization.inputs().take(MOST_PANELS).try_fold(figure, |figure, tone| Ok(figure.panel(chart(tone)?)))
}

/// Figure 2: each output that answers a probed input of its own, with the fit.
pub(super) fn trajectories(fitted: &Fitted) -> Result<Figure> {
    let linearization = &fitted.linearization;
    panels("Outputs and their fit", linearization, |tone| {
        let centre = linearization.operating_point(tone)?.b;
        let parts = |waves: &[Complex64]| -> (Vec<f64>, Vec<f64>) {
            waves.iter().map(|b| b - centre).map(|b| (b.re, b.im)).unzip()
        };
        let path = linearization.trajectory(tone, tone, linearization.probed_range(tone)?.unwrap_or_default(), 90)?;
        let (measured, path) = (parts(fitted.records().outgoing(tone)?), parts(&path));
        Ok(Chart::new(format!("b − B0 at {tone}"))
            .x_axis("Real", "√W")
            .y_axis("Imaginary", "√W")
            .equal_axes()
            .points("records", measured.0, measured.1)
            .line("fit, for this input's largest probe alone", path.0, path.1)
            .arrow_heads())
    })
}

struct DriveRow {
    tone: Tone,
    drive_dbm: f64,
    gain_db: Option<f64>,
    s: Complex64,
    s_prime: Complex64,
}

/// Figure 3: each probed input's own S and S′, and the gain from the drive to its output.
pub(super) fn against_drive(report: &mut Report, levels: &[Linearization], drive: Tone) -> Result<()> {
    let mut rows = Vec::new();
    for level in levels {
        let drive_dbm = Power::of_wave(level.operating_point(drive)?.a).dbm();
        for tone in levels[0].inputs() {
            let (gain_db, s, s_prime) = (level.gain_db(tone, drive)?, level.s(tone, tone)?, level.s_prime(tone, tone)?);
            rows.push(DriveRow { tone, drive_dbm, gain_db, s, s_prime });
        }
    }
    rows.sort_by(|a, b| a.drive_dbm.total_cmp(&b.drive_dbm));
    let figure = panels("Gain, S and S′ against drive", &levels[0], |tone| {
        let column = |pick: fn(&DriveRow) -> f64| rows.iter().filter(move |row| row.tone == tone).map(pick);
        let drives = || column(|row| row.drive_dbm);
        Ok(Chart::new(tone)
            .x_axis("Drive", "dBm")
            .y_axis("Magnitude", "")
            .line("|S|", drives(), column(|row| row.s.norm()))
            .line("|S′|", drives(), column(|row| row.s_prime.norm()))
            .right_axis("Gain", "dB")
            .dashed("gain", drives(), column(|row| row.gain_db.unwrap_or(f64::NAN))))
    })?;
    report.file("drive.svg", figure.to_svg());
    let table = tone_columns(Csv::new(), "", rows.iter().map(|row| row.tone))
        .real("drive_dbm", rows.iter().map(|row| row.drive_dbm))
        .optional_real("gain_db", rows.iter().map(|row| row.gain_db))
        .complex("s", rows.iter().map(|row| row.s))
        .complex("s_prime", rows.iter().map(|row| row.s_prime));
    report.table("drive.csv", &table)
}

struct ProbeRow {
    tone: Tone,
    full: PredictionError,
    without_conjugate: PredictionError,
}

/// Figure 4: how well the output at each probed input is predicted in each set of records, with and without S′.
pub(super) fn against_probe(report: &mut Report, linearization: &Linearization, sets: &[Records]) -> Result<()> {
    let (hot, mut rows) = (linearization.without_conjugate(), Vec::new());
    for records in sets {
        for tone in linearization.inputs() {
            let (full, without_conjugate) =
                (linearization.prediction_error(records, tone)?, hot.prediction_error(records, tone)?);
            rows.push(ProbeRow { tone, full, without_conjugate });
        }
    }
    rows.sort_by(|a, b| a.full.probe.total_cmp(&b.full.probe));
    let figure = panels("Error of the prediction against the probe", linearization, |tone| {
        let column = |pick: fn(&ProbeRow) -> f64| rows.iter().filter(move |row| row.tone == tone).map(pick);
        let probes = || column(|row| Power::of_wave(row.full.probe.into()).dbm());
        Ok(Chart::new(tone)
            .x_axis("Probe", "dBm")
            .y_axis("Relative rms error", "")
            .log_y()
            .line("with S′", probes(), column(|row| row.full.relative.unwrap_or(f64::NAN)))
            .dashed("without S′", probes(), column(|row| row.without_conjugate.relative.unwrap_or(f64::NAN))))
    })?;
    report.file("prediction_error.svg", figure.to_svg());
    let table = tone_columns(Csv::new(), "", rows.iter().map(|row| row.tone))
        .real("probe", rows.iter().map(|row| row.full.probe))
        .real("error", rows.iter().map(|row| row.full.absolute))
        .optional_real("relative_error", rows.iter().map(|row| row.full.relative))
        .optional_real("relative_error_without_s_prime", rows.iter().map(|row| row.without_conjugate.relative));
    report.table("prediction_error.csv", &table)
}
