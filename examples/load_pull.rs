//! The load-pull paper's whole procedure on the simulated transistor: coaxial SOLT, TRL of the fixture,
//! the couplers and the power, then sweeps with a tuner that repeats only to 0.02 in Γ.

mod support;

use std::cell::RefCell;

use rfcal::loadpull::acquire::{
    CharacterizeTuner, FindOptimum, MeasureCouplers, SweepLoads, SweepWithMeter, TuneLoads, TunerMap, pattern,
};
use rfcal::loadpull::{self, Metric, Sweep};
use rfcal::plot::{Chart, SmithChart};
use rfcal::sim::Simulator;
use rfcal::twoport::acquire::{MeasureStandards, Stimulus};
use rfcal::twoport::{self, ReflectKind, Trl};
use rfcal::{Angle, Complex64, Frequency, Grid, Matrix2, Network, Port, Power, Raw, Standard};

const FUNDAMENTAL: Frequency = Frequency::from_ghz(1.0);
const LINE_M: f64 = 0.02;
const PERMITTIVITY: f64 = 2.8;

/// A bench with a microstrip fixture, and that fixture's TRL standards.
fn simulator() -> support::Result<Simulator> {
    let band = Grid::harmonics(FUNDAMENTAL, 7)?;
    let launch = Network::line(&band, 20e-12, 0.05)?.with_reference(&[42.0])?.renormalize(&[50.0])?;
    let input = launch.cascade(&Network::line(&band, 90e-12, 0.1)?)?;
    let output = input.flip()?;
    let mounted = |inner: Network| input.cascade(&inner)?.cascade(&output);
    Ok(Simulator::new(3)
        .with_tuner_repeatability(0.02)
        .with_two_port("fixture thru", mounted(Network::line(&band, 0.0, 0.0)?)?)
        .with_two_port("fixture line", mounted(Network::line(&band, 112e-12, 0.1)?)?)
        .with_two_port("fixture open", mounted(Network::two_port(&band, [Matrix2::IDENTITY; 7])?)?)
        .with_fixture(input, output))
}

fn main() -> support::Result {
    let folder = support::output_folder("load_pull")?;
    let harmonics = Grid::harmonics(FUNDAMENTAL, 2)?;
    let (level, drive, kit) = (Power::from_dbm(0.0), Power::from_dbm(20.0), Standard::ideal_kit());
    let simulator = simulator()?;

    // Only a simulator can tell the true load after each point.
    let (true_loads, mut bar) = (RefCell::new(Vec::new()), support::progress_bar());
    let mut bench = simulator.bench().on_progress(|progress| {
        bar(progress);
        let mut loads = true_loads.borrow_mut();
        loads.truncate(progress.done.saturating_sub(1));
        loads.extend(
            simulator.last_waves().filter(|_| progress.done > 0).map(|w| w.port(Port::Two)[0].load_reflection()),
        );
    });
    let rms_error = |sweep: &Sweep| {
        let loads = true_loads.borrow();
        let errors = sweep.points().iter().zip(&*loads).filter_map(|(point, truth)| Some(point.load? - (*truth)?));
        (errors.map(|error| error.norm_sqr()).sum::<f64>() / loads.len() as f64).sqrt()
    };

    // SOLT at the connectors, then TRL as a second tier, which leaves the fixture's halves.
    let plan = MeasureStandards::both_ports(Stimulus::analyzer(&harmonics, level), &kit);
    let standards = bench.run(&plan.two_port("fixture thru").two_port("fixture line").two_port("fixture open"))?;
    let coaxial = twoport::solt(standards.port(Port::One), standards.port(Port::Two), &standards.thru()?)?;
    let mounted = |name| -> support::Result<_> { Ok(Raw::second_tier(coaxial.correct(&standards.two_port(name)?)?)) };
    let trl = Trl::new(mounted("fixture open")?, ReflectKind::Open, PERMITTIVITY)
        .line(mounted("fixture thru")?, 0.0)
        .line(mounted("fixture line")?, LINE_M);
    let fixture = trl.solve()?.calibration.fixture_halves()?;

    // Real time: the couplers measure each load.
    let couplers = bench.run(&MeasureCouplers::new(&harmonics, level, &kit))?;
    let correction = couplers.solve_through_fixture(&fixture.input, &fixture.output)?;
    let codes = TunerMap::polar().codes_for_each(&pattern::rings(Complex64::ZERO, 0.8, 8)?);
    let sweep = bench.run(&SweepLoads::new(&correction, drive, codes.clone()))?;
    println!("rms error of {} loads, real time:         {:.1e}", codes.len(), rms_error(&sweep));

    // Pre-characterised: the tuner is trusted to repeat, once for its table and once for the sweep.
    let table = bench.run(&CharacterizeTuner::new(FUNDAMENTAL, level, codes, |raw| {
        coaxial.interpolate(raw.uncorrected().grid())?.correct(raw)
    }))?;
    let metered = bench.run(&SweepWithMeter::new(
        &table.behind(&fixture.output)?,
        &simulator.sensor_reflection(&harmonics)?,
        drive,
    ))?;
    println!("rms error of {} loads, pre-characterised: {:.1e}\n", metered.points().len(), rms_error(&metered));

    let (power, pae) = (sweep.map(Metric::OutputPower)?, sweep.map(Metric::Pae)?);
    let mut chart = SmithChart::new("Load-pull at 1 GHz and 20 dBm").points("measured loads", power.loads().to_vec());
    for map in [&power, &pae] {
        let best = map.optimum();
        let text = format!(
            "best {}: {:.2} at Γ = {:.2}∠{}",
            map.name(),
            best.value,
            best.reflection.norm(),
            Angle::of(best.reflection)
        );
        println!("{text}");
        chart = chart.contours(map.name(), map.contours(6)).marker(text, best.reflection);
    }
    chart.save(folder.join("contours.svg"))?;

    let found = bench.run(&FindOptimum::new(&correction, drive, Metric::OutputPower, Complex64::new(-0.5, -0.3)))?;
    let best = found.best.value(Metric::OutputPower).ok_or("no output")?;
    println!("a search finds {best:.2} dBm in {} measurements", found.sweep.points().len());

    // The second harmonic goes round while feedback holds the fundamental.
    let targets = Angle::circle(24).map(|phase| [pae.optimum().reflection, phase.phasor(0.8)]);
    let tuned = bench.run(&TuneLoads::harmonics(&correction, drive, targets).with_tolerance(0.03))?;
    let phase_and_pae =
        |point: &loadpull::LoadPoint| Some((Angle::of(point.harmonic_loads[0]?).degrees(), point.value(Metric::Pae)?));
    let (phases, efficiencies): (Vec<f64>, Vec<f64>) = tuned.sweep.points().iter().filter_map(phase_and_pae).unzip();
    let chart = Chart::new("Second-harmonic load at |Γ| = 0.8").x_axis("Phase", "°").y_axis("PAE", "%");
    Ok(chart.points("measured", phases, efficiencies).save(folder.join("second_harmonic.svg"))?)
}
