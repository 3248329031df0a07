//! rfcal's side of the comparison that `run.py` makes: `peers --row NAME DIRECTORY PROGRAM`.
//!
//! A row reads its inputs from the directory, writes `result.bin` there, and prints its best time in seconds.
//! Each `.bin` file holds complex numbers as pairs of little-endian doubles, one trace after another.

mod reading;
mod scale;
mod two_port;

use std::hint::black_box;
use std::path::PathBuf;
use std::time::{Duration, Instant};
use std::{env, fs};

use rfcal::lsf::{Fit, Record, Records, Tone};
use rfcal::scope::{Band, RecordCorrection, ScopeCalibration, Source};
use rfcal::uncertainty::{Polar, Uncertain};
use rfcal::{Complex64, Frequency, Grid, Network, PortWaves, Raw, TimeRecord, Trace};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The best time, and the numbers to compare with the peer's.
type Outcome = (Duration, Vec<Complex64>);

const LEAST_RUNS: usize = 3;
const LEAST_TIME: Duration = Duration::from_millis(300);

fn main() -> Result<()> {
    let arguments: Vec<String> = env::args().skip(1).collect();
    match arguments.as_slice() {
        [flag, case] if flag == "--scale" => return scale::run(case),
        [flag, file] if flag == "--read" => return reading::read(file.as_ref()),
        _ => {}
    }
    // `cargo bench` and `cargo test` start every bench target, and bring no data.
    let [flag, row, directory, program] = arguments.as_slice() else { return Ok(()) };
    if flag != "--row" {
        return Ok(());
    }
    let data = Data(directory.into());
    let (time, result) = match row.as_str() {
        "solt" | "solt-skrf" => two_port::solt(&data)?,
        "solr" => two_port::unknown_thru(&data)?,
        "correct" => two_port::correction(&data)?,
        "copy" => two_port::copy(&data)?,
        "trl" => two_port::multiline_trl(&data)?,
        "read" => two_port::read_touchstone(&data)?,
        "write" => two_port::write_touchstone(&data)?,
        "job" => two_port::whole_job(&data, program)?,
        "lsf" | "lsf-long" => linearization(&data)?,
        "deconvolve" => deconvolution(&data)?,
        _ => return Err(format!("there is no row named {row}").into()),
    };
    data.write("result", &result)?;
    println!("{:e}", time.as_secs_f64());
    Ok(())
}

fn linearization(data: &Data) -> Result<Outcome> {
    let (a, b) = (data.read("a")?, data.read("b")?);
    let wave = |k: usize| (Tone::new(1, Frequency::from_ghz((1 + k % 30) as f64)), PortWaves::new(a[k], b[k]));
    let records =
        Records::new((0..a.len() / 30).map(|record| Record::new(record, (30 * record..).take(30).map(wave))))?;
    let (time, fitted) = best(|| Fit::new().solve(black_box(&records)))?;
    let (s, s_prime) = fitted.linearization.matrices();
    Ok((time, [s.entries(), s_prime.entries()].concat()))
}

/// The result is the waveform and then its covariance, in units of the noise, two reals to a complex number.
fn deconvolution(data: &Data) -> Result<Outcome> {
    let record = TimeRecord::new(0.0, 1e-12, data.read("record")?.iter().map(|volts| volts.re).collect::<Vec<_>>())?;
    let (bins, noise) = (Band::new().bins(&record)?, data.read("noise")?[0].re);
    let polar = |name| -> Result<Polar> {
        let (magnitude, phase_rad) = data.read(name)?.iter().map(|pair| (pair.re, pair.im)).unzip();
        Ok(Polar::new(&bins, magnitude, phase_rad)?)
    };
    let (response, standard) = (polar("response")?, polar("standard")?);
    let low_pass = Trace::new(&bins, data.read("low-pass")?)?;
    let (time, (waveform, covariance)) = best(|| -> Result<_> {
        let record = Uncertain::from(record.clone()).with_noise("noise", noise)?;
        let response =
            Uncertain::from(response.clone()).with_independent("response", &standard)?.complex("response")?;
        let correction = RecordCorrection::new(&ScopeCalibration::from_response(response), Source::new(), Band::new());
        let waveform = correction.with_filter(low_pass.clone()).correct(&record)?.waveform;
        let covariance = waveform.covariance()?;
        Ok((waveform, covariance))
    })?;
    let paired = |reals: &[f64], unit: f64| -> Vec<Complex64> {
        reals.as_chunks::<2>().0.iter().map(|&[re, im]| Complex64::new(re, im) / unit).collect()
    };
    Ok((time, [paired(waveform.value().values(), noise), paired(covariance.entries(), noise * noise)].concat()))
}

/// The shortest of many runs, since other load on the machine only ever adds time.
fn best<T, E>(mut work: impl FnMut() -> std::result::Result<T, E>) -> std::result::Result<(Duration, T), E> {
    let (begun, mut shortest, mut runs) = (Instant::now(), Duration::MAX, 0);
    loop {
        let start = Instant::now();
        let result = black_box(work()?);
        shortest = shortest.min(start.elapsed());
        runs += 1;
        if runs >= LEAST_RUNS && begun.elapsed() >= LEAST_TIME {
            return Ok((shortest, result));
        }
    }
}

/// The directory that both sides share.
struct Data(PathBuf);

impl Data {
    fn path(&self, name: &str) -> PathBuf {
        self.0.join(format!("{name}.bin"))
    }

    fn read(&self, name: &str) -> Result<Vec<Complex64>> {
        let path = self.path(name);
        let bytes = fs::read(&path).map_err(|error| format!("{}: {error}", path.display()))?;
        let (pairs, _) = bytes.as_chunks::<8>().0.as_chunks::<2>();
        Ok(pairs.iter().map(|&[re, im]| Complex64::new(f64::from_le_bytes(re), f64::from_le_bytes(im))).collect())
    }

    fn write(&self, name: &str, values: &[Complex64]) -> Result<()> {
        let bytes: Vec<u8> = values.iter().flat_map(|value| [value.re, value.im]).flat_map(f64::to_le_bytes).collect();
        Ok(fs::write(self.path(name), bytes)?)
    }

    fn network(&self, name: &str) -> Result<Network> {
        let grid = Grid::from_hz(self.read("hz")?.iter().map(|hz| hz.re))?;
        Ok(Network::from_traces(&grid, self.read(name)?.chunks(grid.points()).map(<[_]>::to_vec))?.named(name))
    }

    fn raw(&self, name: &str) -> Result<Raw<Network>> {
        Ok(Raw::new(self.network(name)?)?)
    }
}
