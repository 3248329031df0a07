//! Large problems that no peer can take: `peers --scale CASE`. Each has a process, and so a peak memory, of its own.

use std::fs;
use std::hint::black_box;
use std::time::Duration;

use realfft::RealFftPlanner;
use rfcal::multisource::acquire::MeasurePhases;
use rfcal::multisource::{Combiner, calibrate};
use rfcal::scope::{Band, Calibration, Correction, Source};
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
    let correction = Correction::new(&Calibration::from_response(response, None), Source::new(), Band::new());
    let (time, _) = best(|| correction.apply(black_box(&record)).map(|corrected| corrected.waveform.standard()))?;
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
    let (time, _) = best(|| calibrate(&combiner, black_box(&readings)))?;
    report(&format!("16 mismatched sources, {points} frequencies"), time, peak_megabytes());
    Ok(())
}

fn report(work: &str, time: Duration, megabytes: Option<f64>) {
    let memory = megabytes.map_or("not measured on this system".into(), |peak| format!("{peak:.0} MB"));
    println!("{work}: {time:.1?}, peak memory {memory}");
}

/// The most that the whole process has had resident, where the system tells it as Linux does.
fn peak_megabytes() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some(kibibytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}
