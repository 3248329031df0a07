//! Calibrates the simulated sampling oscilloscope with a photodiode and corrects a device's pulse. As in figure 3
//! of the oscilloscope paper, the uncertainty is flat if correlations are ignored, and peaks at the pulse and at
//! the removed echo if they are kept.

mod support;

use std::ops::Range;

use rfcal::bench::Bench;
use rfcal::plot::{BarChart, Chart, Figure};
use rfcal::scope::acquire::MeasureRecords;
use rfcal::scope::{
    Band, PulseParameters, RecordCorrection, Reference, ScopeCalibration, Source, timebase, waveform_of,
};
use rfcal::sim::ScopeSimulator;
use rfcal::uncertainty::Uncertain;
use rfcal::{Complex64, Frequency, Grid, Network, TimeRecord, Trace};

const RECORDS: usize = 64;
/// Samples, which are 1 ps apart.
const SHOWN: Range<usize> = 0..600;
const PULSE: Range<usize> = 80..130;
const QUIET: Range<usize> = 200..350;
const ECHO: Range<usize> = 380..430;

fn main() -> support::Result {
    let folder = support::output_folder("scope_calibration")?;
    let simulator = ScopeSimulator::new(7).with_noise(5e-4).with_drift(3e-13).with_jitter(5e-13).with_distortion(2e-12);
    let mut bench = simulator.bench().on_progress(support::progress_bar());
    let known = measure(&mut bench, "photodiode", simulator.reference_frequency())?;
    let record = measure(&mut bench, "device", simulator.reference_frequency())?;

    // What the photodiode's certificate and a network analyzer would give, on a grid of their own.
    let grid = Grid::linear(Frequency::from_hz(0.0), Frequency::from_ghz(160.0), 3201)?;
    let spectrum = certified(&simulator.spectrum("photodiode", &grid)?)?;
    let scope_reflection = analyzed("scope", &simulator.scope_reflection(&grid)?)?;
    let source = |name| -> support::Result<Source> {
        Ok(Source::new().with_reflection(analyzed(name, &simulator.source_reflection(name, &grid)?)?))
    };

    let band = Band::new().up_to(Frequency::from_ghz(130.0));
    let reference =
        Reference::new(spectrum, known).with_source(source("photodiode")?).with_scope_reflection(scope_reflection);
    let calibration = ScopeCalibration::solve(&reference, band)?;
    let correction = RecordCorrection::new(&calibration, source("device")?, band);
    let corrected = correction.correct(&record)?;
    corrected.warnings.iter().for_each(|warning| println!("Warning: {warning}"));
    let (raw, waveform) = (record.value(), corrected.waveform.value());
    let kept = corrected.waveform.standard();
    let ignored = waveform_of(correction.spectrum(&record)?.without_correlation()?, raw, band)?.standard();

    let truth = simulator.waveform("device")?;
    println!("             peak      width   10-90 %       echo");
    for (name, pulse) in [("recorded", raw), ("corrected", waveform), ("true", &truth)] {
        let parameters = PulseParameters::of(&pulse.clone().into())?;
        let ps = |time_s: &Option<Uncertain<f64>>| time_s.as_ref().map(|s| 1e12 * s.value()).ok_or("no edge");
        println!(
            "{name:9} {:5.1} mV {:7.2} ps {:6.2} ps {:7.2} mV",
            1e3 * parameters.peak.value(),
            ps(&parameters.width_s)?,
            ps(&parameters.transition_s)?,
            1e3 * largest(pulse, ECHO),
        );
    }
    println!("\nLargest standard uncertainty  at the pulse   between  at the echo");
    for (name, standard) in [("correlations kept", &kept), ("correlations ignored", &ignored)] {
        let [pulse, quiet, echo] = [PULSE, QUIET, ECHO].map(|samples| 1e3 * largest(standard, samples));
        println!("{name:28} {pulse:10.3} mV {quiet:6.3} mV {echo:9.3} mV");
    }

    let times = || raw.time_s()[SHOWN].to_vec();
    let shown = |record: &TimeRecord| record.values()[SHOWN].to_vec();
    let against_time = |title: &str| Chart::new(title).x_axis("Time", "s").y_axis("Voltage", "V");
    let close_up = |title, samples: Range<usize>| {
        let times = || raw.time_s()[samples.clone()].to_vec();
        let part = |record: &TimeRecord| record.values()[samples.clone()].to_vec();
        against_time(title)
            .band("corrected, ±2u", times(), part(waveform), part(&kept).iter().map(|u| 2.0 * u))
            .line("recorded", times(), part(raw))
            .dashed("true", times(), part(&truth))
    };
    Figure::new("The device's voltage across 50 Ω")
        .panel(close_up("Pulse", PULSE))
        .panel(close_up("Echo", ECHO))
        .save(folder.join("waveform.svg"))?;
    against_time("Uncertainty with and without correlations")
        .line("corrected pulse", times(), shown(waveform))
        .right_axis("Standard uncertainty", "V")
        .dashed("correlations kept", times(), shown(&kept))
        .line("correlations ignored", times(), shown(&ignored))
        .save(folder.join("figure_3.svg"))?;

    let budget = corrected.waveform.budget();
    let bars = |title, samples: Range<usize>| {
        let chart = BarChart::new(title, "Largest standard uncertainty", "V");
        budget.iter().fold(chart, |chart, (name, share)| chart.bar(name, largest(share, samples.clone())))
    };
    Figure::new("Budget of the corrected waveform")
        .panel(bars("At the pulse", PULSE))
        .panel(bars("At the echo", ECHO))
        .save(folder.join("budget.svg"))?;

    let response = calibration.response().value();
    response_figure(response, &simulator.response(response.grid())?).save(folder.join("response.svg"))?;
    Ok(())
}

/// Puts each record on the time base of its two reference sinusoids, and averages.
fn measure(bench: &mut Bench<'_>, source: &str, reference: Frequency) -> support::Result<Uncertain<TimeRecord>> {
    let records = bench.run(&MeasureRecords::new(source, [1, 2, 3], RECORDS))?;
    Ok(timebase::align(&records.retimed(1, [2, 3], reference, 3)?)?.average(source)?)
}

/// Uncertain by 0.5 % in scale and 0.5° at 40 GHz.
fn certified(spectrum: &Trace) -> support::Result<Uncertain<Trace>> {
    let times = |factor: fn(Frequency) -> Complex64| {
        Trace::new(spectrum.grid(), spectrum.grid().iter().zip(spectrum.values()).map(|(f, value)| value * factor(f)))
    };
    Ok(Uncertain::from(spectrum.clone())
        .with_moved("photodiode scale", &times(|_| 1.005.into())?)?
        .with_moved("photodiode phase", &times(|f| Complex64::cis((0.5 * f.hz() / 40e9).to_radians()))?)?)
}

/// Uncertain by 2 % in magnitude and 2° at 40 GHz.
fn analyzed(name: &str, reflection: &Network) -> support::Result<Uncertain<Network>> {
    let (grid, values) = (reflection.grid(), reflection.s(1, 1)?);
    let times = |factor: fn(Frequency) -> Complex64| {
        Network::one_port(grid, grid.iter().zip(values).map(|(f, value)| value * factor(f)))
    };
    let turned = times(|f| Complex64::cis((2.0 * f.hz() / 40e9).to_radians()))?;
    Ok(Uncertain::from(reflection.clone())
        .with_moved(&format!("{name} |Γ|"), &times(|_| 1.02.into())?)?
        .with_moved(&format!("{name} ∠Γ"), &turned)?)
}

fn largest(record: &TimeRecord, samples: Range<usize>) -> f64 {
    record.values()[samples].iter().fold(0.0, |largest, value| value.abs().max(largest))
}

fn response_figure(solved: &Trace, truth: &Trace) -> Figure {
    let chart = |title, unit, part: fn(&Complex64) -> f64| {
        let hz = || solved.grid().hz().to_vec();
        Chart::new(title)
            .x_axis("Frequency", "Hz")
            .y_axis(title, unit)
            .line("solved", hz(), solved.values().iter().map(part))
            .dashed("true", hz(), truth.values().iter().map(part))
    };
    Figure::new("The oscilloscope's response")
        .panel(chart("Magnitude", "dB", |h| 20.0 * h.norm().log10()))
        .panel(chart("Phase", "°", |h| h.arg().to_degrees()))
}
