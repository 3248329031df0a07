//! Two simulated coherent generators, calibrated from 2.2 to 2.8 GHz and verified. They then drive a dual-input
//! Doherty amplifier by its control laws, and map a load-modulated balanced amplifier.

mod support;

use rfcal::multisource::acquire::{MeasurePhases, MeasureSource, SweepAmplifier, VerifyPhases, drive_grid};
use rfcal::multisource::{self, AmplifierPoint, Combiner, ControlLaw, Efficiency, MultiSource, SourceCalibration};
use rfcal::plot::{Chart, Figure};
use rfcal::sim::{Amplifier, MultiSourceSimulator};
use rfcal::{Angle, Frequency, Grid, Performance, Power};

const CARRIER: Frequency = Amplifier::DESIGN_FREQUENCY;
const FLAT_GAIN_DB: f64 = 13.0;

/// One seed gives the same generators, whatever amplifier they drive.
fn simulator() -> MultiSourceSimulator {
    MultiSourceSimulator::new(7, 2).with_sensor_noise_db(0.002)
}

fn main() -> support::Result {
    let folder = support::output_folder("multi_source")?;
    let (source, verification) = calibrate()?;
    verification.save(folder.join("verification.svg"))?;
    doherty(&source)?.save(folder.join("doherty.svg"))?;
    Ok(balanced(&source)?.save(folder.join("balanced.svg"))?)
}

fn calibrate() -> support::Result<(MultiSource, Chart)> {
    let grid = Grid::linear(Frequency::from_ghz(2.2), Frequency::from_ghz(2.8), 13)?;
    let (simulator, level) = (simulator(), Power::from_dbm(0.0));
    let mut bench = simulator.bench().on_progress(support::progress_bar());

    // Generator 1 is set absolutely, and generator 2 against it through the combiner.
    let levels = [-10.0, -5.0, 0.0, 5.0].map(Power::from_dbm);
    let reference = SourceCalibration::solve(&bench.run(&MeasureSource::new(&grid, levels))?)?;
    let combiner = Combiner::new(simulator.combiner(&grid)?, 3)?;
    let readings = bench.run(&MeasurePhases::new(&grid, reference.gain(), level, 8))?;
    let source = MultiSource::new(&multisource::MultiportCalibration::solve(&combiner, &readings)?, reference.gain());

    let check = bench.run(&VerifyPhases::new(&source, &combiner, CARRIER, level).with_phases(36))?;
    println!("verification at {CARRIER}: within {:.3} dB of the prediction", check.worst_error_db);
    if !check.passed() {
        return Err("the calibrated generators failed their verification".into());
    }
    let degrees = || check.phases.iter().map(|phase| phase.degrees());
    let dbm = |powers: &[Power]| powers.iter().map(|power| power.dbm()).collect::<Vec<_>>();
    let chart = Chart::new(format!("Verification at {CARRIER}"))
        .x_axis("Δφ", "°")
        .y_axis("Combined power", "dBm")
        .line("predicted", degrees(), dbm(&check.predicted))
        .points("calibrated", degrees(), dbm(&check.calibrated))
        .points("uncalibrated", degrees(), dbm(&check.uncalibrated));
    Ok((source, chart))
}

fn doherty(source: &MultiSource) -> support::Result<Figure> {
    let mut bench = simulator().with_amplifier(Amplifier::Doherty).bench().on_progress(support::progress_bar());
    let drives = drive_grid(
        (4..=23).map(|dbm| Power::from_dbm(dbm.into())),
        (-20..=10).map(|halves| f64::from(halves) / 2.0),
        (-120..=-60).step_by(10).map(|degrees| Angle::from_degrees(degrees.into())),
    );
    let sweep = bench.run(&SweepAmplifier::new(source, CARRIER, drives))?;
    let laws = [
        ("best efficiency", ControlLaw::best_efficiency(&sweep, Efficiency::PowerAdded)?),
        ("flat gain", ControlLaw::flat_gain(&sweep, FLAT_GAIN_DB, 0.25)?),
    ];
    let tables = laws.map(|(name, law)| (name, law.tabulate(80)));

    // The laws' drives fall between the swept levels.
    for (name, promises) in &tables {
        let driven = bench.run(&SweepAmplifier::new(source, CARRIER, promises.iter().map(|promise| promise.drive)))?;
        let worst = |figure: fn(Performance) -> Option<f64>| {
            promises.iter().zip(driven.points()).try_fold(0.0_f64, |worst, (promised, found)| {
                Some(worst.max((figure(promised.performance())? - figure(found.performance())?).abs()))
            })
        };
        let (db, points) =
            worst(Performance::output_dbm).zip(worst(Performance::drain_efficiency_pct)).ok_or("no output")?;
        println!("{name}: {} drives are within {db:.3} dB and {points:.2} points of the promise", promises.len());
        if db > 0.1 || points > 1.0 {
            return Err(format!("the law for {name} missed its promise").into());
        }
    }

    let panel = |title: &str, unit: &str, value: fn(&AmplifierPoint) -> Option<f64>| {
        let chart = Chart::new(title).x_axis("Output power", "dBm").y_axis(title, unit);
        tables.iter().fold(chart, |chart, (name, table)| {
            let (outputs, values): (Vec<_>, Vec<_>) =
                table.iter().filter_map(|point| Some((point.output.dbm(), value(point)?))).unzip();
            chart.line(name, outputs, values)
        })
    };
    Ok(Figure::new(format!("Control laws of a dual-input Doherty at {CARRIER}"))
        .panel(panel("Drain efficiency", "%", |point| point.performance().drain_efficiency_pct()))
        .panel(panel("Gain", "dB", |point| point.performance().gain_db()))
        .panel(panel("ΔP", "dB", |point| Some(point.drive.delta_db)))
        .panel(panel("Δφ", "°", |point| Some(point.drive.delta_phase.degrees())))
        .columns(2))
}

fn balanced(source: &MultiSource) -> support::Result<Chart> {
    let simulator = simulator().with_amplifier(Amplifier::LoadModulatedBalanced);
    let mut bench = simulator.bench().on_progress(support::progress_bar());
    let power = Power::from_dbm(20.0);
    let drives = drive_grid([power], (-10..=6).step_by(2).map(f64::from), Angle::circle(24));
    let sweep = bench.run(&SweepAmplifier::new(source, CARRIER, drives))?;
    let pae = sweep.map(power, Performance::pae_pct)?;
    let watts = sweep.map(power, |performance| performance.output.map(Power::watts))?;

    let best = pae.optimum();
    let edge = if best.on_edge { ", at the edge of the sweep" } else { "" };
    println!(
        "balanced amplifier: best PAE {:.1} % at ΔP = {:.1} dB and Δφ = {}{edge}",
        best.value, best.drive.delta_db, best.drive.delta_phase
    );
    let degrees: Vec<_> = (-180..=180).step_by(5).map(f64::from).collect();
    let ratios: Vec<_> = (-20..=12).map(|halves| f64::from(halves) / 2.0).collect();
    Ok(Chart::new(format!("Load-modulated balanced amplifier at {CARRIER} and {power}"))
        .x_axis("Δφ", "°")
        .y_axis("ΔP", "dB")
        .heat_map("PAE", "%", &degrees, &ratios, |i, j| pae.value_at(ratios[j], Angle::from_degrees(degrees[i])))
        .contours("output power in W", watts.contours(&[4.0, 5.0, 6.0, 7.0]))
        .marker("best PAE", best.drive.delta_phase.degrees(), best.drive.delta_db))
}
