//! Calibrates the simulated two-channel bench as the two-port paper does, and measures a transistor's
//! waveforms at the three loads of its table 1.

mod support;

use rfcal::plot::{self, Chart, Figure};
use rfcal::sim::Simulator;
use rfcal::twoport::acquire::{MeasureCable, MeasureDevice, MeasurePower, MeasureStandards, Stimulus};
use rfcal::twoport::{self, Cable, Waveforms};
use rfcal::{Angle, Frequency, Grid, Port, Power, Standard};

/// Magnitude and degrees of the load's reflection at five harmonics.
const LOADS: [[(f64, f64); 5]; 3] = [
    [(0.63, 41.9), (0.788, 110.8), (0.347, -61.1), (0.234, 92.4), (0.736, -0.4)],
    [(0.26, -15.5), (0.78, 110.3), (0.58, -128.5), (0.196, 78.8), (0.75, -1.5)],
    [(0.786, -70.4), (0.805, -3.4), (0.33, 11.52), (0.207, 98.9), (0.21, 12.8)],
];

const SAMPLES: usize = 256;

fn main() -> support::Result {
    let folder = support::output_folder("waveforms")?;
    let harmonics = Grid::harmonics(Frequency::from_ghz(1.0), 5)?;
    let level = Power::from_dbm(10.0);
    let simulator = Simulator::new(7).with_noise(1e-6);
    let mut bench = simulator.two_channel_bench().on_progress(support::progress_bar());

    // The relative step: open, short and load at port 1, then a thru.
    let plan = MeasureStandards::new(Stimulus::receiver(&harmonics, level));
    let standards = bench.run(&plan.one_ports(Port::One, &Standard::ideal_kit()).two_port("thru"))?;
    let relative = twoport::sol_thru(standards.port(Port::One), &standards.thru()?)?;

    // The absolute step, with the paper's cable and, to compare, with a power meter alone.
    let cable = Cable::new(simulator.cable(&harmonics)?, simulator.receiver_reflection(&harmonics)?)
        .with_receiver_response(simulator.receiver_response(&harmonics)?);
    let enhanced = relative.with_cable(&cable, &bench.run(&MeasureCable::new(&harmonics, level))?)?;
    let power_only = relative.with_power_meter(&bench.run(&MeasurePower::new(Port::One, &harmonics, level))?)?;

    println!("Largest error of the drain voltage, against the simulator's truth");
    println!("case   output  efficiency  peak v2    enhanced  relative");
    let mut figure = Figure::new("Drain waveforms at the three loads of table 1").columns(3);
    for (case, loads) in (1..).zip(LOADS) {
        let loads = loads.map(|(magnitude, degrees)| Angle::from_degrees(degrees).phasor(magnitude));
        simulator.present_loads(harmonics.first(), &loads)?;
        let reading = bench.run(&MeasureDevice::new(&enhanced, [Power::from_dbm(20.0)]))?[0].clone();

        let waves = enhanced.correct(&reading.waves)?;
        let measured = Waveforms::new(&waves, reading.bias, SAMPLES)?;
        let unphased =
            Waveforms::new(&power_only.with_arbitrary_phase().correct(&reading.waves)?, reading.bias, SAMPLES)?;
        let truth = Waveforms::new(&simulator.last_waves().ok_or("no reading")?, simulator.last_bias(), SAMPLES)?;

        let performance = twoport::performance(&waves, reading.bias[1]);
        println!(
            "{case:4} {:5.1} dBm {:8.1} % {:6.1} V {:9.4} V {:7.2} V",
            performance.output_dbm().ok_or("no output")?,
            performance.drain_efficiency_pct().ok_or("no bias")?,
            measured.peak_volts(Port::Two),
            largest_error(&measured, &truth),
            largest_error(&unphased, &truth),
        );

        let (time, volts, amps) = (measured.time_s(), measured.volts(Port::Two), measured.amps(Port::Two));
        let comparison = Chart::new("Enhanced and relative")
            .x_axis("Time", "s")
            .y_axis("Voltage", "V")
            .line("truth", time.to_vec(), truth.volts(Port::Two).to_vec())
            .dashed("enhanced", time.to_vec(), volts.to_vec())
            .line("relative", time.to_vec(), unphased.volts(Port::Two).to_vec());
        figure = figure
            .panel(plot::waveforms(format!("Case {case}"), time, volts, amps))
            .panel(plot::load_line("Load line", volts, amps))
            .panel(comparison);
    }
    Ok(figure.save(folder.join("waveforms.svg"))?)
}

fn largest_error(measured: &Waveforms, truth: &Waveforms) -> f64 {
    measured.volts(Port::Two).iter().zip(truth.volts(Port::Two)).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}
