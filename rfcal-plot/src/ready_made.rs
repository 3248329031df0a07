//! The plots that most benches want.

use rfcal_core::contour::Contour;
use rfcal_core::uncertainty::{Polar, Uncertain};
use rfcal_core::{Complex64, Network, TimeRecord};

use crate::{Chart, Figure, SmithChart};

/// Every S-parameter's magnitude in decibels and phase, and the reflections on a Smith chart.
/// An entry of exactly zero has neither decibels nor a phase, and leaves a gap in both.
pub fn network(title: impl ToString, network: &Network) -> Figure {
    let mut magnitude = Chart::new("Magnitude").x_axis("Frequency", "Hz").y_axis("Magnitude", "dB");
    let mut phase = Chart::new("Phase").x_axis("Frequency", "Hz").y_axis("Phase", "°");
    let mut smith = SmithChart::new("Reflection");
    let hz = || network.grid().hz().iter().copied();
    let single = network.grid().points() == 1;
    for (to, from, values) in network.traces() {
        let name = if network.ports() > 9 { format!("S{to},{from}") } else { format!("S{to}{from}") };
        // Dashes let S12 show from under an equal S21.
        let add = |chart: Chart, ys: Vec<f64>| match (single, to > from) {
            (true, _) => chart.points(&name, hz(), ys),
            (false, true) => chart.dashed(&name, hz(), ys),
            (false, false) => chart.line(&name, hz(), ys),
        };
        let degrees = values.iter().map(|s| if s.norm_sqr() > 0.0 { s.arg().to_degrees() } else { f64::NAN });
        magnitude = add(magnitude, values.iter().map(|s| 10.0 * s.norm_sqr().log10()).collect());
        phase = add(phase, degrees.collect());

        // Empty series keep each reflection in the colour that it has in the other panels.
        let reflections = values.iter().copied();
        smith = match to == from {
            false => smith.line("", []),
            true if values.iter().all(|s| *s == values[0]) => smith.points(&name, reflections),
            true => smith.line(&name, reflections),
        };
    }
    Figure::new(title).panel(magnitude).panel(phase).panel(smith).columns(3)
}

/// Voltage on the left axis and current on the right, against time.
pub fn waveforms(title: impl ToString, time_s: &[f64], volts: &[f64], amps: &[f64]) -> Chart {
    Chart::new(title)
        .x_axis("Time", "s")
        .y_axis("Voltage", "V")
        .line("v(t)", time_s.iter().copied(), volts.iter().copied())
        .right_axis("Current", "A")
        .line("i(t)", time_s.iter().copied(), amps.iter().copied())
}

/// Current against voltage over whole periods, as a closed loop with its direction.
pub fn load_line(title: impl ToString, volts: &[f64], amps: &[f64]) -> Chart {
    let samples = volts.len().min(amps.len());
    let closed = |values: &[f64]| values[..samples].iter().chain(values.first()).copied().collect::<Vec<_>>();
    Chart::new(title).x_axis("Voltage", "V").y_axis("Current", "A").arrow_heads().line("", closed(volts), closed(amps))
}

/// One metric's contours on a Smith chart, with the measured loads and the optimum.
pub fn load_pull(metric: &str, loads: &[Complex64], contours: Vec<Contour>, optimum: Complex64) -> SmithChart {
    SmithChart::new(metric)
        .contours(metric, contours)
        .marker("optimum", optimum)
        .points("measured loads", loads.iter().copied())
}

/// A voltage against time, in a band of two standard uncertainties.
pub fn time_record(title: impl ToString, record: &Uncertain<TimeRecord>) -> Chart {
    let (value, expanded) = (record.value(), record.expanded(2.0));
    let [times, volts, widths] = [value.time_s(), value.values(), expanded.values()].map(|own| own.iter().copied());
    Chart::new(title).x_axis("Time", "s").y_axis("Voltage", "V").band("with ±2u", times, volts, widths)
}

/// The magnitude and the phase of a response, each in a band of two standard uncertainties.
pub fn response(title: impl ToString, response: &Uncertain<Polar>) -> Figure {
    let (value, expanded) = (response.value(), response.expanded(2.0));
    let chart = |title: &str, unit: &str, scale: f64, pick: fn(&Polar) -> &[f64]| {
        let [values, widths] = [value, &expanded].map(|own| pick(own).iter().map(move |x| x * scale));
        let hz = value.grid().hz().iter().copied();
        Chart::new(title).x_axis("Frequency", "Hz").y_axis(title, unit).band("with ±2u", hz, values, widths)
    };
    Figure::new(title).panel(chart("Magnitude", "", 1.0, Polar::magnitude)).panel(chart(
        "Phase",
        "°",
        1f64.to_degrees(),
        Polar::phase_rad,
    ))
}
