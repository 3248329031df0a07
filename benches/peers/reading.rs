//! How the cost of reading a file grows from 100,000 points to a million: `peers --scale reading`.
//!
//! Each read has a new process, so both sizes pay for their page faults, and the peak memory is the read's own.

use std::fmt::Write;
use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use rfcal::files::{Csv, Mdif, Storable, Table};
use rfcal::twoport::{OnePortCalibration, one_port};
use rfcal::{Complex64, Frequency, Grid, Matrix2, Network, Port, Raw, Standard, TimeRecord};

use crate::Result;
use crate::scale::peak_megabytes;

const FILES: [&str; 5] = ["network.s2p", "waves.csv", "record.csv", "loads.mdf", "calibration.json"];
const WAVES: [&str; 5] = ["frequency_hz", "a1", "b1", "a2", "b2"];
const SIZES: [usize; 2] = [100_000, 1_000_000];
const MOST_GROWTH: f64 = 12.0;
const RUNS: usize = 7;

pub(crate) fn compare() -> Result<()> {
    let folders = [tempfile::tempdir()?, tempfile::tempdir()?];
    folders.iter().zip(SIZES).try_for_each(|(folder, points)| write_files(folder.path(), points))?;
    println!("| File | 100,000 points | A million | Time | Memory |\n| --- | --- | --- | --- | --- |");
    let mut met = true;
    for file in FILES {
        let mut least = [[f64::INFINITY; 2]; 2];
        for _ in 0..RUNS {
            for (least, folder) in least.iter_mut().zip(&folders) {
                let [seconds, megabytes] = cost(&folder.path().join(file))?;
                *least = [least[0].min(seconds), least[1].min(megabytes)];
            }
        }
        let [small, large] = least.map(|[seconds, megabytes]| format!("{:.0} ms, {megabytes:.0} MB", 1e3 * seconds));
        let [time, memory] = [0, 1].map(|k| least[1][k] / least[0][k]);
        println!("| `{file}` | {small} | {large} | {time:.1} times | {memory:.1} times |");
        met &= time <= MOST_GROWTH && memory <= MOST_GROWTH;
    }
    if met { Ok(()) } else { Err(format!("the target is {MOST_GROWTH} times").into()) }
}

fn cost(file: &Path) -> Result<[f64; 2]> {
    let output = Command::new(env::current_exe()?).arg("--read").arg(file).output()?;
    let printed = String::from_utf8(output.stdout)?;
    let (seconds, megabytes) = printed.trim().split_once(' ').ok_or(String::from_utf8(output.stderr)?)?;
    Ok([seconds.parse()?, megabytes.parse()?])
}

/// Prints the seconds and the megabytes of one read.
pub(crate) fn read(file: &Path) -> Result<()> {
    let start = Instant::now();
    match file.file_stem().and_then(|stem| stem.to_str()) {
        Some("network") => drop(black_box(Network::read(file)?)),
        Some("waves") => drop(black_box(Table::read(file, &WAVES)?.waves()?)),
        Some("record") => drop(black_box(TimeRecord::read(file)?)),
        Some("loads") => drop(black_box(Mdif::read(file)?)),
        _ => drop(black_box(OnePortCalibration::load(file)?)),
    }
    println!("{} {}", start.elapsed().as_secs_f64(), peak_megabytes().ok_or("this system does not tell the memory")?);
    Ok(())
}

fn write_files(folder: &Path, points: usize) -> Result<()> {
    let [network, waves, record, loads, calibration] = FILES.map(|file| folder.join(file));
    let grid = Grid::from_hz((0..points).map(|k| 1e9 + 1e3 * k as f64))?;
    let wave = |f: Frequency, k: f64| Complex64::from_polar(0.7, -f.angular() * k * 1.1e-7);
    let matrices = grid.iter().map(|f| Matrix2::new(wave(f, 1.0), wave(f, 2.0), wave(f, 3.0), wave(f, 4.0)));
    let sweep = Network::two_port(&grid, matrices)?;
    sweep.write(network)?;

    let table = Csv::new().real(WAVES[0], grid.hz().iter().copied());
    let columns = WAVES[1..].iter().zip(sweep.traces());
    columns.fold(table, |table, (stem, (.., trace))| table.complex(stem, trace.iter().copied())).write(waves)?;

    let (times, volts) = ((0..points).map(|k| k as f64 * 1e-12), sweep.s(1, 1)?.iter().map(|wave| wave.re));
    Csv::new().real("time_s", times).real("value", volts).write(record)?;

    let mut text = String::from("VAR<> iGammaL1(0)\nBEGIN<> W\n% harm(1) a2(3) b2(3)\nV V V\nEND<>\n");
    for (load, wave) in sweep.s(1, 1)?.iter().enumerate() {
        writeln!(text, "{load}\n1 {} {} 1 0", wave.re, wave.im)?;
    }
    fs::write(loads, text)?;

    let measure = |standard: Standard| -> Result<_> {
        let reading = sweep.terminate(2, &standard.network(&grid, 50.0)?)?;
        Ok(standard.measured(Raw::new(reading)?))
    };
    let standards = Standard::ideal_kit().into_iter().map(measure).collect::<Result<Vec<_>>>()?;
    Ok(one_port(&standards, Port::One)?.save(calibration)?)
}
