//! Aligning records that drift.

use rfcal_core::uncertainty::{Mechanism, Uncertain};
use rfcal_core::{Complex64, Error, TimeRecord};

use super::levelled::Levelled;
use super::mean::mean_and_noise;
use super::{average, require_repeats};
use crate::{Result, fourier};

/// A correlation counts if it is this many standard deviations above that of white noise.
const SIGNIFICANT: f64 = 5.0;

/// Records moved to their mean position in time.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Aligned {
    /// The moved records, at the same times as before.
    pub records: Vec<TimeRecord>,
    /// How late each record was, in seconds. The delays sum to zero.
    pub delays_s: Vec<f64>,
}

impl Aligned {
    /// The [`average`], with the mechanisms "`source` noise" and, from [`Aligned::drift`], "`source` drift".
    ///
    /// # Errors
    /// As [`average`].
    pub fn average(&self, source: &str) -> Result<Uncertain<TimeRecord>> {
        Ok(average(&format!("{source} noise"), &self.records)?.with([self.drift(&format!("{source} drift"))?])?)
    }

    /// The mechanism that shifts the records' mean in time. Alignment leaves the mean of the delays, which is as
    /// uncertain as any mean of independent values.
    ///
    /// # Errors
    /// As [`average`].
    pub fn drift(&self, label: &str) -> Result<Mechanism> {
        require_repeats("the drift's uncertainty", &self.records, 2)?;
        let (mean, count) = (mean_and_noise(&self.records)?.0, self.records.len() as f64);
        let squares: f64 = self.delays_s.iter().map(|delay| delay * delay).sum();
        let samples = (squares / (count * (count - 1.0))).sqrt() / mean.step_s();
        let spectrum = Levelled::new(mean.values());
        let rates = spectrum.bins.iter().enumerate().map(|(n, bin)| bin * Complex64::I * spectrum.omega(n));
        let slopes = fourier::inverse(rates, mean.samples());
        let moved = mean.values().iter().zip(slopes).map(|(value, slope)| value + samples * (slope + spectrum.ramp));
        let moved = mean.with_values(moved.collect())?;
        Ok(Uncertain::from(mean).mechanism_to(label, &moved)?)
    }
}

/// Aligns records of one pulse or step to a fraction of a sample, by the peak of their cross-correlation.
///
/// The signal should have settled at both ends: what leaves the record at one end comes back at the other.
///
/// # Errors
/// If there is no record, their times differ, or one has no signal in common with the first.
pub fn align(records: &[TimeRecord]) -> Result<Aligned> {
    require_repeats("the alignment", records, 1)?;
    if let [_] = records {
        return Ok(Aligned { records: records.to_vec(), delays_s: vec![0.0] });
    }
    let spectra: Vec<Levelled> = records.iter().map(|record| Levelled::new(record.values())).collect();
    let length = records[0].samples();
    // On the records as they are, since ramps drawn through noise correlate with each other.
    let plain = |k: usize| fourier::forward(records[k].values().iter().copied(), length);
    let first = plain(0);
    if let Some(k) = (1..records.len()).find(|&k| !share_signal(&plain(k), &first, length)) {
        let what = format!("record {} ({})", k + 1, records[k].name());
        let found = format!("no signal in common with record 1 ({})", records[0].name());
        return Err(Error::invalid(what, found, "the same pulse or step, above the noise").into());
    }
    let delay_behind = |k: usize, template: &[Complex64]| delay(&spectra[k], template, length);
    let mut delays = vec![0.0];
    let mut sum = spectra[0].bins.clone();
    let add = |sum: &mut [Complex64], k: usize, delay: f64, sign: f64| {
        sum.iter_mut().zip(spectra[k].advanced(delay)).for_each(|(sum, bin)| *sum += sign * bin);
    };
    for k in 1..records.len() {
        delays.push(delay_behind(k, &sum));
        add(&mut sum, k, delays[k], 1.0);
    }
    // Again, against all the others. A record's own noise in the template would hold it where it is.
    for (k, delay) in delays.iter_mut().enumerate() {
        add(&mut sum, k, *delay, -1.0);
        *delay = delay_behind(k, &sum);
        add(&mut sum, k, *delay, 1.0);
    }
    let centre = delays.iter().sum::<f64>() / delays.len() as f64;
    let mut aligned = Aligned { records: Vec::new(), delays_s: Vec::new() };
    for ((record, spectrum), delay) in records.iter().zip(&spectra).zip(delays) {
        let delay = delay - centre;
        aligned.records.push(record.with_values(spectrum.restore(spectrum.advanced(delay), delay))?);
        aligned.delays_s.push(delay * record.step_s());
    }
    Ok(aligned)
}

/// The cross-spectrum without its offset, and the lag and height of the correlation's peak.
fn correlate(a: &[Complex64], b: &[Complex64], length: usize) -> (Vec<Complex64>, usize, f64) {
    let mut cross: Vec<Complex64> = a.iter().zip(b).map(|(a, b)| a * b.conj()).collect();
    cross[0] = Complex64::ZERO;
    let correlation = fourier::inverse(cross.iter().copied(), length);
    let (lag, peak) = correlation.into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
    (cross, lag, peak)
}

fn share_signal(a: &[Complex64], b: &[Complex64], length: usize) -> bool {
    let size = |bins: &[Complex64]| bins[1..].iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
    // A constant leaves only rounding.
    let varies = |bins: &[Complex64]| size(bins) > 1e-12 * bins[0].norm();
    let coefficient = correlate(a, b, length).2 * length as f64 / (2.0 * size(a) * size(b));
    varies(a) && varies(b) && coefficient >= (SIGNIFICANT / (length as f64).sqrt()).min(0.7)
}

/// The delay in samples at which the record best matches the template.
fn delay(record: &Levelled, template: &[Complex64], length: usize) -> f64 {
    let (cross, lag, _) = correlate(&record.bins, template, length);
    let mut delay = if lag > length / 2 { lag as f64 - length as f64 } else { lag as f64 };
    // Newton's method on the correlation's slope, kept between the neighbouring lags by bisection.
    let (mut low, mut high) = (delay - 1.0, delay + 1.0);
    for _ in 0..50 {
        let (mut slope, mut bend) = (0.0, 0.0);
        for (n, bin) in cross.iter().enumerate() {
            let omega = record.omega(n);
            let turned = bin * Complex64::cis(omega * delay);
            slope -= omega * turned.im;
            bend += omega * omega * turned.re;
        }
        let step = slope / bend;
        if bend > 0.0 && step.abs() < 1e-9 {
            return delay + step;
        }
        if slope > 0.0 {
            low = delay
        } else {
            high = delay
        }
        delay = if low < delay + step && delay + step < high { delay + step } else { (low + high) / 2.0 };
    }
    delay
}
