//! `rfcal scope`.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use rfcal_core::files::{Csv, Stored, Table};
use rfcal_core::uncertainty::Uncertain;
use rfcal_core::{Frequency, Network, TimeRecord, Trace};
use rfcal_plot::Chart;
use rfcal_scope::{
    Band, Corrected, PulseParameters, RecordCorrection, Reference, ScopeCalibration, Source, bandwidth_3db,
};
use serde::Deserialize;

use super::scope_records::RecordKeys;
use crate::inputs::Inputs;
use crate::job::{self, refuse_unused, required};
use crate::mechanism::MechanismKeys;
use crate::output::Report;
use crate::repeats::RepeatChoice;
use crate::spread::{self, MonteCarloKeys, Propagation, Spread};

/// The budget's columns for the device's record, and for whatever went into the response.
const NOISE: &str = "noise";
const RESPONSE: &str = "response";

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    calibration: Option<String>,
    scope: Option<ScopeKeys>,
    reference: Option<SourceKeys>,
    device: Option<SourceKeys>,
    bandwidth_hz: Option<f64>,
    filter: Option<String>,
    length: Option<usize>,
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
struct ScopeKeys {
    reflection: Option<String>,
    response: Option<String>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct SourceKeys {
    measured: Files,
    channel: Option<usize>,
    step_s: Option<f64>,
    spectrum: Option<String>,
    reflection: Option<String>,
    adapter: Option<String>,
    noise: Option<f64>,
    #[serde(default)]
    timebase: RecordKeys,
}

#[derive(Debug, Deserialize)]
#[serde(untagged, expecting = "a file, or a list of files to average")]
enum Files {
    One(String),
    Several(Vec<String>),
}

fn network(name: &Option<String>, inputs: &Inputs) -> Result<Option<Uncertain<Network>>> {
    name.as_deref().map(|name| inputs.uncertain_network(name)).transpose()
}

impl SourceKeys {
    /// The mended and averaged record with its noise under `label`, and how the source is connected.
    fn read(&self, label: &str, inputs: &Inputs, report: &mut Report) -> Result<(Uncertain<TimeRecord>, Source)> {
        let names = match &self.measured {
            Files::One(name) => std::slice::from_ref(name),
            Files::Several(names) => names,
        };
        ensure!(!names.is_empty(), "`measured` names no file");
        let records =
            names.iter().map(|name| inputs.record(name, self.channel, self.step_s)).collect::<Result<Vec<_>>>()?;
        let reference = |name: &str| inputs.record(name, None, self.step_s);
        let prepare = |at: &rfcal_core::uncertainty::Draw| {
            let records = records.iter().map(|record| at.get(record).into_owned()).collect();
            self.timebase.prepare(records, label, self.noise, &|name| {
                reference(name).map(|record: Uncertain<TimeRecord>| at.get(&record).into_owned())
            })
        };
        let prepared = prepare(&rfcal_core::uncertainty::Draw::nominal())?;
        prepared.summary.into_iter().for_each(|line| report.say(line));
        // The files' own mechanisms go through the same steps, and join the noise and the drift.
        let record = rfcal_core::uncertainty::propagate(|at| prepare(at).map(|own| own.record.into_parts().0))?;
        let record = record.with(prepared.record.into_parts().1)?;
        let mut source = prepared.jitter_s.map_or_else(Source::new, |own| Source::new().with_jitter(inputs.drawn(own)));
        if let Some(reflection) = network(&self.reflection, inputs)? {
            source = source.with_reflection(reflection);
        }
        Ok((inputs.drawn(record), network(&self.adapter, inputs)?.into_iter().fold(source, Source::with_adapter)))
    }
}

fn known(response: Uncertain<Trace>, reflection: Option<Uncertain<Network>>) -> ScopeCalibration {
    match reflection {
        Some(reflection) => ScopeCalibration::from_response_and_reflection(response, reflection),
        None => ScopeCalibration::from_response(response),
    }
}

impl Job {
    fn band(&self) -> Result<Band> {
        let band = self.length.map_or_else(Band::new, |length| Band::new().padded_to(length));
        let Some(hz) = self.bandwidth_hz else { return Ok(band) };
        Ok(band.up_to(Frequency::from_hz(rfcal_core::Error::require_positive("`bandwidth_hz`", hz)?)))
    }

    fn correct(
        &self,
        device: &SourceKeys,
        calibration: &ScopeCalibration,
        inputs: &Inputs,
        report: &mut Report,
    ) -> Result<Corrected> {
        let (record, source) = device.read(NOISE, inputs, report)?;
        let mut correction = RecordCorrection::new(calibration, source, self.band()?);
        if let Some(filter) = &self.filter {
            correction = correction.with_filter(inputs.uncertain_response(filter, "filter")?);
        }
        correction.correct(&record).with_context(|| format!("correcting {}", record.value().name()))
    }

    fn calibration(&self, inputs: &Inputs, report: &mut Report) -> Result<ScopeCalibration> {
        if let Some(stored) = &self.calibration {
            refuse_unused(
                "a job with a stored calibration",
                &[("scope", self.scope.is_some()), ("reference", self.reference.is_some())],
            )?;
            let stored: ScopeCalibration = inputs.stored_whole(stored)?;
            report.warn(stored.warnings());
            let reflection = stored.reflection().map(|reflection| inputs.drawn(reflection.clone()));
            return Ok(known(inputs.drawn(stored.response().clone()), reflection));
        }
        let reflection = self.scope.as_ref().map_or(Ok(None), |scope| network(&scope.reflection, inputs))?;
        match (self.scope.as_ref().and_then(|scope| scope.response.as_ref()), &self.reference) {
            (Some(response), None) => Ok(known(inputs.uncertain_response(response, RESPONSE)?, reflection)),
            (None, Some(reference)) => {
                let name = required(&reference.spectrum, "spectrum", "`[reference]`")?;
                let spectrum =
                    inputs.uncertain_table(name, "spectrum", &["frequency_hz", "spectrum"], |table: &Table| {
                        table.trace("spectrum").map(Uncertain::from)
                    })?;
                let (record, source) = reference.read(RESPONSE, inputs, report)?;
                let reference = Reference::new(spectrum, record).with_source(source);
                let reference = reflection.into_iter().fold(reference, Reference::with_scope_reflection);
                Ok(ScopeCalibration::solve(&reference, self.band()?)?)
            }
            _ => bail!("the job needs exactly one of `[scope] response`, `[reference]` and a stored `calibration`"),
        }
    }
}

fn show(name: &str, value: &Uncertain<f64>, unit: &str) -> String {
    format!("{name} {:.5e} ± {:.1e} {unit}", value.value(), value.standard())
}

fn add_response(report: &mut Report, response: &Uncertain<Trace>) -> Result<()> {
    let polar = response.polar()?;
    report.file("response.svg", rfcal_plot::response("The oscilloscope's response", &polar).to_svg());
    // A response that is no low-pass has no bandwidth, and is none the worse for it.
    if let Ok(Some(bandwidth)) = bandwidth_3db(response) {
        report.say(show("3 dB bandwidth", &bandwidth, "Hz"));
    }
    report.table("response.csv", &polar.to_table())
}

fn add_waveform(
    report: &mut Report,
    waveform: &Uncertain<TimeRecord>,
    drawn: Option<Spread<TimeRecord>>,
) -> Result<()> {
    let spread = drawn.unwrap_or_else(|| Spread { standard: waveform.standard(), interval: None, budget: Vec::new() });
    let (value, standard) = (waveform.value(), &spread.standard);
    let times = || value.time_s().iter().copied();
    let table = value.to_table();
    report.table(
        "waveform.csv",
        &spread::columns(table, Some(&spread), |table, prefix, own| {
            table.real(prefix.trim_end_matches('_'), own.values().to_vec())
        }),
    )?;
    let chart = Chart::new("Corrected waveform").x_axis("Time", "s").y_axis("Voltage across 50 Ω", "V");
    report.file(
        "waveform.svg",
        chart.band("with ±2u", times(), value.values().to_vec(), standard.values().iter().map(|u| 2.0 * u)).to_svg(),
    );

    let budget = waveform.budget();
    let mut table = Csv::new().real("time_s", times());
    let others = budget.iter().map(|row| row.0.as_str()).filter(|label| ![NOISE, RESPONSE].contains(label));
    for label in [NOISE, RESPONSE].into_iter().chain(others) {
        let row = budget.iter().find(|row| row.0 == label);
        table = table.real(label, row.map_or_else(|| vec![0.0; value.samples()], |row| row.1.values().to_vec()));
    }
    report.table("budget.csv", &table)?;
    if !budget.is_empty() {
        let chart = Chart::new("Budget").x_axis("Time", "s").y_axis("Standard uncertainty", "V");
        let chart =
            budget.iter().fold(chart, |chart, (label, part)| chart.line(label, times(), part.values().to_vec()));
        report.file("budget.svg", chart.dashed("total", times(), standard.values().to_vec()).to_svg());
    }

    // Not every record is a pulse, so missing parameters are no fault of the correction.
    match PulseParameters::of(waveform) {
        Ok(pulse) => {
            report.say(show("peak", &pulse.peak, "V"));
            let times = [("width at half maximum", &pulse.width_s), ("10–90 % transition", &pulse.transition_s)];
            times
                .into_iter()
                .filter_map(|(name, time)| Some(show(name, time.as_ref()?, "s")))
                .for_each(|line| report.say(line));
            report.warn(&pulse.warnings);
        }
        Err(why) => report.say(format!("no pulse parameters: {why}")),
    }
    Ok(())
}

pub(crate) fn run(path: &Path) -> Result<Report> {
    let job: Job = job::read(path)?;
    let inputs = Inputs::new(path, &job.mechanism).with_repeats(job.repeats);
    let mut report = Report::default();
    let calibration = job.calibration(&inputs, &mut report)?;
    report.warn(calibration.warnings());
    if let Some(device) = &job.device {
        refuse_unused("`[device]`", &[("spectrum", device.spectrum.is_some())])?;
        let corrected = job.correct(device, &calibration, &inputs, &mut report)?;
        let draw = |inputs: &Inputs| {
            let unheard = &mut Report::default();
            Ok(job.correct(device, &job.calibration(inputs, unheard)?, inputs, unheard)?.waveform.into_parts().0)
        };
        let drawn =
            job.monte_carlo.map(|keys| Propagation::MonteCarlo(keys).spread(&inputs, &mut report, draw)).transpose()?;
        report.say(format!(
            "corrected {} samples, with a noise gain of {:.3}",
            corrected.waveform.value().samples(),
            corrected.noise_gain
        ));
        report.warn(&corrected.warnings);
        add_waveform(&mut report, &corrected.waveform, drawn.flatten())?;
        add_response(&mut report, &corrected.response)?;
    } else {
        refuse_unused("a job without `[device]`", &[("filter", job.filter.is_some())])?;
        add_response(&mut report, calibration.response())?;
    }
    if job.calibration.is_none() {
        report.calibration(Stored::new(calibration), &job.notes)?;
    }
    inputs.close(report)
}
