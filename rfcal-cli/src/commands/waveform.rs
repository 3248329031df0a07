//! `rfcal waveform`.

use std::path::Path;

use anyhow::{Result, bail};
use rfcal_core::files::{Csv, Table};
use rfcal_core::{DcPoint, Port, Raw, WaveCorrection, Waves};
use rfcal_plot::{Chart, Figure};
use rfcal_twoport::Waveforms;
use serde::Deserialize;

use super::waveform_absolute::{CableKeys, CombKeys, PowerKeys, WAVES};
use crate::inputs::Inputs;
use crate::job::{self, TextOr, refuse_unused, required};
use crate::mechanism::MechanismKeys;
use crate::output::Report;
use crate::relative::{self, Relative, Sweeps};
use crate::repeats::RepeatChoice;
use crate::spread::{self, MonteCarloKeys, Propagation};

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Job {
    calibration: TextOr<relative::Keys>,
    absolute: Option<CableKeys>,
    power: Option<PowerKeys>,
    comb: Option<CombKeys>,
    device: Option<Device>,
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
struct Device {
    readings: String,
    bias: Bias,
    #[serde(default = "default_samples")]
    samples: usize,
}

fn default_samples() -> usize {
    256
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Bias {
    v1_v: f64,
    i1_a: f64,
    v2_v: f64,
    i2_a: f64,
}

impl Job {
    fn has_absolute_step(&self) -> bool {
        self.absolute.is_some() || self.power.is_some() || self.comb.is_some()
    }

    fn correction(&self, inputs: &Inputs) -> Result<WaveCorrection> {
        let sweeps = Sweeps { inputs, interpolate: self.interpolate, second_tier: false };
        let relative = match &self.calibration {
            TextOr::Text(stored) if !self.has_absolute_step() => return inputs.stored(stored),
            TextOr::Text(stored) => Relative::load(stored, inputs)?,
            TextOr::Table(keys) => keys.solve(sweeps)?.0,
        };
        let Relative::TwoPort(relative) = relative else {
            bail!("waveforms need a calibration of both ports; `one-port` and `one-path` do not give one");
        };
        if self.absolute.is_some() || !self.has_absolute_step() {
            refuse_unused("a job with `absolute`", &[("power", self.power.is_some()), ("comb", self.comb.is_some())])?;
            let cable = required(&self.absolute, "absolute", "a waveform calibration without `power` and `comb`")?;
            return cable.solve(&relative, self.interpolate, inputs);
        }
        let context = "a waveform calibration without `absolute`";
        let (power, comb) = (required(&self.power, "power", context)?, required(&self.comb, "comb", context)?);
        comb.solve(&power.solve(&relative, self.interpolate, inputs)?, inputs)
    }
}

impl Device {
    fn bias(&self) -> [DcPoint; 2] {
        [DcPoint::new(self.bias.v1_v, self.bias.i1_a), DcPoint::new(self.bias.v2_v, self.bias.i2_a)]
    }

    fn measure(&self, correction: &WaveCorrection, inputs: &Inputs) -> Result<(Waves, Waveforms)> {
        let raw = inputs.table(&self.readings, "waves", &WAVES, Table::waves)?;
        let waves = correction.correct(&Raw::from_readings(raw))?.aligned()?;
        let waveforms = Waveforms::new(&waves, self.bias(), self.samples)?;
        Ok((waves, waveforms))
    }
}

fn wave_columns(mut table: Csv, prefix: &str, waves: &Waves) -> Csv {
    for port in Port::BOTH {
        let pairs = waves.port(port);
        table = table
            .complex(&format!("{prefix}a{}", port.number()), pairs.iter().map(|pair| pair.a))
            .complex(&format!("{prefix}b{}", port.number()), pairs.iter().map(|pair| pair.b));
    }
    table
}

fn waveform_columns(mut table: Csv, prefix: &str, waveforms: &Waveforms) -> Csv {
    for port in Port::BOTH {
        table = table
            .real(&format!("{prefix}v{}_v", port.number()), waveforms.volts(port).iter().copied())
            .real(&format!("{prefix}i{}_a", port.number()), waveforms.amps(port).iter().copied());
    }
    table
}

fn harmonics_table(waves: &Waves) -> Csv {
    let harmonics = rfcal_twoport::harmonics(waves);
    Csv::new()
        .real("frequency_hz", harmonics.iter().map(|harmonic| harmonic.frequency.hz()))
        .optional_complex("gamma_in", harmonics.iter().map(|harmonic| harmonic.input_reflection))
        .optional_complex("gamma_load", harmonics.iter().map(|harmonic| harmonic.load_reflection))
        .real("pin_w", harmonics.iter().map(|harmonic| harmonic.input_power.watts()))
        .real("pout_w", harmonics.iter().map(|harmonic| harmonic.output_power.watts()))
}

fn add_plots(report: &mut Report, waveforms: &Waveforms, standard: Option<&Waveforms>) {
    let time = waveforms.time_s();
    let chart = |title: &str, port: Port| {
        let (volts, amps) = (waveforms.volts(port), waveforms.amps(port));
        let Some(standard) = standard else { return rfcal_plot::waveforms(title, time, volts, amps) };
        let twice = |standard: &[f64]| standard.iter().map(|u| 2.0 * u).collect::<Vec<_>>();
        Chart::new(title)
            .x_axis("Time", "s")
            .y_axis("Voltage", "V")
            .band("v(t) ± 2u", time.to_vec(), volts.to_vec(), twice(standard.volts(port)))
            .right_axis("Current", "A")
            .band("i(t) ± 2u", time.to_vec(), amps.to_vec(), twice(standard.amps(port)))
    };
    report.file(
        "waveforms.svg",
        Figure::new("Waveforms").panel(chart("Port 1", Port::One)).panel(chart("Port 2", Port::Two)).to_svg(),
    );
    let load_line = rfcal_plot::load_line("Load line", waveforms.volts(Port::Two), waveforms.amps(Port::Two));
    report.file("load_line.svg", load_line.to_svg());
}

pub(crate) fn run(path: &Path) -> Result<Report> {
    let job: Job = job::read(path)?;
    let inputs = Inputs::new(path, &job.mechanism).with_repeats(job.repeats);
    let mut report = Report::default();
    let solve = |inputs: &Inputs| job.correction(inputs);
    let uncertain = inputs.propagate(solve)?;
    let correction = uncertain.value();
    report.say(format!("calibrated at {} frequencies from {}", correction.grid().points(), correction.grid().first()));
    report.warn(correction.warnings());

    if let Some(device) = &job.device {
        let (waves, waveforms) = device.measure(correction, &inputs)?;
        let measure = |correction: &WaveCorrection, inputs: &Inputs| device.measure(correction, inputs);
        let spread = Propagation::new(job.monte_carlo).after(&inputs, &mut report, &uncertain, solve, measure)?;
        let table = wave_columns(Csv::new().real("frequency_hz", waves.grid().hz().to_vec()), "", &waves);
        report.table(
            "waves.csv",
            &spread::columns(table, spread.as_ref(), |table, prefix, own| wave_columns(table, prefix, &own.0)),
        )?;
        let table = waveform_columns(Csv::new().real("time_s", waveforms.time_s().to_vec()), "", &waveforms);
        report.table(
            "waveforms.csv",
            &spread::columns(table, spread.as_ref(), |table, prefix, own| waveform_columns(table, prefix, &own.1)),
        )?;
        report.table("harmonics.csv", &harmonics_table(&waves))?;
        add_plots(&mut report, &waveforms, spread.as_ref().map(|spread| &spread.standard.1));
        spread::rank(&mut report, spread.as_ref(), "v2 in volts", |own| own.1.peak_volts(Port::Two));

        let performance = rfcal_twoport::performance(&waves, device.bias()[1]);
        let show = |figure: Option<f64>, unit| figure.map_or("undefined".into(), |value| format!("{value:.2} {unit}"));
        report.say(format!(
            "output {}, power gain {}, drain efficiency {}, peak v2 {:.2} V",
            show(performance.output_dbm(), "dBm"),
            show(performance.gain_db(), "dB"),
            show(performance.drain_efficiency_pct(), "%"),
            waveforms.peak_volts(Port::Two),
        ));
    }
    if job.has_absolute_step() {
        report.calibration(uncertain.into(), &job.notes)?;
    }
    inputs.close(report)
}
