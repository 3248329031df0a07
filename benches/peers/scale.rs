//! Large problems that no peer can take: `peers --scale CASE`. Each has a process, and so a peak memory, of its own.

use std::fs;
use std::hint::black_box;
use std::time::Duration;

use realfft::RealFftPlanner;
use rfcal::multisource::acquire::MeasurePhases;
use rfcal::multisource::{Combiner, MultiportCalibration};
use rfcal::scope::{Band, RecordCorrection, ScopeCalibration, Source};
use rfcal::sim::MultiSourceSimulator;
use rfcal_core::uncertainty::Uncertain;
use rfcal_core::{Complex64, Frequency, Grid, Power, TimeRecord, Trace};

use crate::{Result, best};

const SAMPLES: usize = 1 << 20;
const MECHANISMS: u32 = 20;
const MOST_FFTS: f64 = 150.0;
const MOST_MEGABYTES: f64 = 500.0;

pub(crate) fn run(case: &str) -> Result<()> {
    match case.strip_prefix("multiport-") {
        Some(points) => multiport(points.parse()?),
        None if case == "long-record" => long_record(),
        None if case == "reading" => crate::reading::compare(),
        None if case == "propagation" => propagation(),
        None => Err(format!("there is no case named {case}").into()),
    }
}

fn long_record() -> Result<()> {
    let pulse = (0..SAMPLES).map(|k| (-((k as f64 - 1e5) / 20.0).powi(2)).exp());
    let record = Uncertain::from(TimeRecord::new(0.0, 1e-12, pulse.collect::<Vec<_>>())?).with_noise("noise", 1e-3)?;
    let bins = Band::new().bins(record.value())?;
    let rippled = |size: f64, delay_s: f64| {
        let ripple = |hz: f64| 1.0 + Complex64::from_polar(size, -std::f64::consts::TAU * hz * delay_s);
        Trace::new(&bins, bins.hz().iter().map(|&hz| ripple(hz) / Complex64::new(1.0, hz / 2e11)))
    };
    let mut response = Uncertain::from(rippled(0.0, 0.0)?);
    for k in 1..=MECHANISMS {
        response = response.with_moved(&format!("echo {k}"), &rippled(1e-3, f64::from(k) * 5e-11)?)?;
    }
    let correction = RecordCorrection::new(&ScopeCalibration::from_response(response), Source::new(), Band::new());
    let (time, _) = best(|| correction.correct(black_box(&record)).map(|corrected| corrected.waveform.standard()))?;
    let megabytes = peak_megabytes();
    let fft = real_fft(record.value().values())?;
    let ffts = time.div_duration_f64(fft);
    report(&format!("2^20 samples, noise and {MECHANISMS} mechanisms"), time, megabytes);
    println!("  the time of {ffts:.0} real FFTs of {fft:.1?}");
    if ffts > MOST_FFTS || megabytes.is_some_and(|peak| peak > MOST_MEGABYTES) {
        return Err(format!("the target is {MOST_FFTS} FFTs and {MOST_MEGABYTES} MB").into());
    }
    Ok(())
}

/// One planned real-to-complex transform into buffers that exist. It destroys its input, so each run copies that in.
fn real_fft(samples: &[f64]) -> Result<Duration> {
    let plan = RealFftPlanner::new().plan_fft_forward(samples.len());
    let (mut input, mut bins, mut scratch) = (plan.make_input_vec(), plan.make_output_vec(), plan.make_scratch_vec());
    let (time, ()) = best(|| {
        input.copy_from_slice(samples);
        plan.process_with_scratch(&mut input, black_box(&mut bins), &mut scratch)
    })?;
    Ok(time)
}

fn multiport(points: usize) -> Result<()> {
    let grid = Grid::linear(Frequency::from_ghz(2.0), Frequency::from_ghz(3.0), points)?;
    let simulator = MultiSourceSimulator::new(1, 16).with_mismatch();
    let reference = Trace::from_fn(&grid, |frequency| simulator.gain(1, frequency).expect("source 1 exists"))?;
    let readings = simulator.bench().run(&MeasurePhases::new(&grid, &reference, Power::from_dbm(-10.0), 4))?;
    let combiner = Combiner::new(simulator.combiner(&grid)?, 17)?.with_terminations(&simulator.terminations(&grid)?)?;
    let (time, _) = best(|| MultiportCalibration::solve(&combiner, black_box(&readings)))?;
    report(&format!("16 mismatched sources, {points} frequencies"), time, peak_megabytes());
    Ok(())
}

fn report(work: &str, time: Duration, megabytes: Option<f64>) {
    let memory = megabytes.map_or("not measured on this system".into(), |peak| format!("{peak:.0} MB"));
    println!("{work}: {time:.1?}, peak memory {memory}");
}

/// The most that the whole process has had resident, where the system tells it as Linux does.
pub(crate) fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}

/// SOLT on 10,001 points, plain and with ten correlated mechanisms on the load's definition.
fn propagation() -> Result<()> {
    use rfcal::{Network, Port, Standard, twoport};
    const COUNT: u32 = 10;
    let grid = rfcal::Grid::linear(rfcal::Frequency::from_ghz(0.1), rfcal::Frequency::from_ghz(20.0), 10_001)?;
    let simulator = rfcal::sim::Simulator::new(1);
    let kit = |port| -> Result<Vec<_>> {
        let measure =
            |own: Standard| Ok(own.clone().measured(simulator.raw_reflection(port, &own.network(&grid, 50.0)?)?));
        Standard::ideal_kit().into_iter().map(measure).collect()
    };
    let (kits, thru) = (
        [kit(Port::One)?, kit(Port::Two)?],
        twoport::Thru::new(simulator.raw_two_port(&Network::line(&grid, 0.0, 0.0)?)?),
    );
    let mut load = Uncertain::from(Standard::load().network(&grid, 50.0)?);
    for k in 1..=COUNT {
        load = load.with_moved(
            &format!("error {k}"),
            &Standard::load_with_resistance(50.0 + 0.01 * f64::from(k)).network(&grid, 50.0)?,
        )?;
    }
    let solve = |at: &rfcal::uncertainty::Draw| {
        let (mut kits, load) = (kits.clone(), Standard::from_data(at.get(&load).into_owned()));
        kits.iter_mut().for_each(|kit| kit[2].standard = load.clone());
        twoport::solt(&kits[0], &kits[1], &thru)
    };
    let (plain, _) = best(|| solve(black_box(&rfcal::uncertainty::Draw::nominal())))?;
    // A propagation keeps a result for each mechanism, and new memory costs more than this solve does.
    let keeping = || {
        (0..=COUNT).map(|_| solve(black_box(&rfcal::uncertainty::Draw::nominal()))).collect::<twoport::Result<Vec<_>>>()
    };
    let kept = best(keeping)?.0 / (COUNT + 1);
    let (time, _) = best(|| rfcal::uncertainty::propagate(solve))?;
    let (solves, most) = (time.div_duration_f64(kept), f64::from(2 * (COUNT + 1)));
    report(&format!("SOLT with {COUNT} correlated mechanisms"), time, peak_megabytes());
    println!("  the time of {solves:.1} solves of {kept:.1?} whose results are kept");
    println!("  the time of {:.1} solves of {plain:.1?} that reuse their memory", time.div_duration_f64(plain));
    if solves > most { Err(format!("the target is {most} solves").into()) } else { Ok(()) }
}
