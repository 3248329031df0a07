//! Writes a driver for a SCPI network analyzer, checks its conformance, and calibrates through it.
//!
//! `driver.rs` is the part to imitate. `server.rs` stands in for the hardware, and nothing else is contacted.

mod driver;
mod server;
#[path = "../support/mod.rs"]
mod support;

use rfcal::bench::Bench;
use rfcal::conformance::Conformance;
use rfcal::instrument::{Connection, Instrument, Operator};
use rfcal::plot::{Chart, Figure};
use rfcal::sim::Simulator;
use rfcal::twoport::acquire::{MeasureStandards, Stimulus, SweepDevice};
use rfcal::{Frequency, Grid, Network, Port, Power, Standard, twoport};

fn main() -> support::Result {
    let folder = support::output_folder("custom_driver")?;
    let grid = Grid::linear(Frequency::from_ghz(1.0), Frequency::from_ghz(6.0), 201)?;
    let level = Power::from_dbm(-10.0);

    // The device is 100 ps of a 25 Ω line, so it ripples. Without noise, the result must be exact.
    let truth = Network::line(&grid, 100e-12, 0.5)?.with_reference(&[25.0])?.renormalize(&[50.0])?;
    let simulator = Simulator::new(3).with_device(truth.clone());
    let mut analyzer = driver::MyAnalyzer::connect(server::start(simulator.analyzer())?)?;
    println!("Connected to: {}", analyzer.identity()?);

    // With hardware, a person is the operator: `Terminal::new(stdin().lock(), stderr())`.
    let mut operator = simulator.operator();
    operator.connect(&Connection::TwoPort { standard: "thru".into() })?;
    let mut check = Conformance::new(|plan| {
        println!("{plan}");
        true
    });
    check.network_analyzer(&mut analyzer, &grid, level)?;
    println!("The driver conforms.");

    let mut bench = Bench::new()
        .with_operator(operator)
        .with_analyzer(analyzer, Power::from_dbm(0.0))
        .on_progress(support::progress_bar());
    let stimulus = Stimulus::analyzer(&grid, level);
    let standards = bench.run(&MeasureStandards::both_ports(stimulus.clone(), &Standard::ideal_kit()))?;
    let calibration = twoport::solt(standards.port(Port::One), standards.port(Port::Two), &standards.thru()?)?;
    let raw = bench.run(&SweepDevice::new(stimulus))?;
    let corrected = calibration.correct(&raw)?;

    let error = largest_difference(&corrected, &truth);
    println!(
        "Largest error of any S-parameter: {:.2} raw, {error:.1e} corrected",
        largest_difference(raw.uncorrected(), &truth)
    );
    if error > 1e-9 {
        return Err("the corrected device is further from the truth than rounding explains".into());
    }

    let db = |network: &Network| {
        support::Result::Ok(network.s(2, 1)?.iter().map(|s| 20.0 * s.norm().log10()).collect::<Vec<_>>())
    };
    let chart = Chart::new("S21 through the driver")
        .x_axis("Frequency", "Hz")
        .y_axis("Magnitude", "dB")
        .line("truth", grid.hz().to_vec(), db(&truth)?)
        .dashed("corrected", grid.hz().to_vec(), db(&corrected)?)
        .line("raw", grid.hz().to_vec(), db(raw.uncorrected())?);
    Ok(Figure::new("A 25 Ω line").panel(chart).save(folder.join("s21.svg"))?)
}

fn largest_difference(first: &Network, second: &Network) -> f64 {
    let pairs = first.traces().zip(second.traces()).flat_map(|((.., a), (.., b))| a.iter().zip(b));
    pairs.map(|(a, b)| (a - b).norm()).fold(0.0, f64::max)
}
