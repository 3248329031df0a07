//! Gaussian jitter: its size, and the low-pass that it puts on a mean.

use std::f64::consts::TAU;

use rfcal_core::uncertainty::Uncertain;
use rfcal_core::{Complex64, Error, Frequency, Grid, TimeRecord, Trace};

use super::levelled::Levelled;
use super::mean::mean_and_noise;
use super::require_repeats;
use crate::{Result, fourier};

/// A bin of the mean is signal if it has this many times the power of the noise.
const ABOVE_NOISE: f64 = 9.0;

/// Beyond this gain, the result would be rounding error.
const LARGEST_GAIN: f64 = 1e12;

/// The standard deviation of the sample times in seconds, from how the records' variance grows with the mean's slope.
///
/// It fits `variance = noise² + σ²·m′² + σ⁴·m″²/2`, where `m` is the mean, which holds while the jitter is well below
/// the signal's transition time. Drift counts as jitter unless the records are aligned. The result is 0 if the
/// variance does not grow with the slope.
///
/// Its mechanism, "jitter", is the scatter of variances from so few records. Alignment takes some jitter for drift,
/// which lowers the estimate by about one part in twice the number of samples on the edges. That is not included.
///
/// # Errors
/// If there are fewer than two records, their times differ, or their mean has no slope above the noise.
pub fn estimate_jitter(records: &[TimeRecord]) -> Result<Uncertain<f64>> {
    require_repeats("the jitter estimate", records, 2)?;
    let (averaged, noise) = mean_and_noise(records)?;
    let (length, count) = (averaged.samples(), records.len() as f64);
    let mean = Levelled::new(averaged.values());
    // Differentiated noise would pass for slope, so only bins above the noise and the rounding are kept.
    let floor = ABOVE_NOISE * noise.iter().map(|u| u * u).sum::<f64>() + 1e-24 * mean.bins[0].norm_sqr();
    let derivative = |order: i32| {
        let kept = mean.bins.iter().map(|&bin| if bin.norm_sqr() > floor { bin } else { Complex64::ZERO });
        fourier::inverse(kept.enumerate().map(|(n, bin)| bin * (Complex64::I * mean.omega(n)).powi(order)), length)
    };
    let steepness: Vec<f64> = derivative(1).into_iter().map(|slope| (slope + mean.ramp).powi(2)).collect();
    // With the ramp left in, since one drawn through noise would count as signal.
    let plain = fourier::forward(averaged.values().iter().copied(), length);
    let signal = plain[1..].iter().map(Complex64::norm_sqr).fold(0.0, f64::max);
    let centre = steepness.iter().sum::<f64>() / length as f64;
    let along = |values: &mut dyn Iterator<Item = f64>| values.zip(&steepness).map(|(y, x)| y * (x - centre)).sum();
    let variance: f64 = along(&mut noise.iter().map(|u| u * u * count));
    let first: f64 = along(&mut steepness.iter().copied());
    let second: f64 = along(&mut derivative(2).into_iter().map(|bend| bend * bend / 2.0));
    if signal <= 3.0 * floor || !first.is_normal() {
        return Err(
            Error::invalid("the jitter estimate", "a mean without an edge above the noise", "a pulse or step").into()
        );
    }
    // The root of `first·σ² + second·σ⁴ = variance` that goes to zero with the variance.
    let ratio = (variance / first).max(0.0);
    let discriminant = 1.0 + 4.0 * ratio * second / first;
    if discriminant < 0.0 {
        let found = "scatter in time as long as the signal's edges";
        return Err(Error::invalid("the jitter estimate", found, "less; align the records first").into());
    }
    let squared = 2.0 * ratio / (1.0 + discriminant.sqrt());
    // A variance s² of n normal values has the variance 2·s⁴/(n + 1), as far as s² itself shows.
    let scatter: f64 = noise.iter().zip(&steepness).map(|(u, x)| (u * u * count * (x - centre) / first).powi(2)).sum();
    let of_squared = (2.0 * scatter / (count + 1.0) / discriminant).sqrt();
    // A whole step, since the root has no slope to follow at zero.
    let [sigma_s, moved_s] = [squared, squared + of_squared].map(|squared| squared.sqrt() * averaged.step_s());
    Ok(Uncertain::from(sigma_s).with_moved("jitter", &moved_s)?)
}

/// The filter `exp(+ω²σ²/2)`, which undoes what jitter of `sigma_s` seconds does to a mean. It raises the noise too.
///
/// # Errors
/// If `sigma_s` is negative or not finite, or the gain passes 10¹² on the grid.
pub fn jitter_filter(sigma_s: f64, grid: &Grid) -> Result<Trace> {
    Error::require_non_negative("the jitter in seconds", sigma_s)?;
    let gain = |hz: &f64| ((TAU * hz * sigma_s).powi(2) / 2.0).exp();
    if let Some(point) = grid.hz().iter().position(|hz| gain(hz) > LARGEST_GAIN) {
        let found = format!("a gain above {LARGEST_GAIN:e} from {}", grid.at(point));
        return Err(Error::invalid(format!("removing {sigma_s:e} s of jitter"), found, "a lower band limit").into());
    }
    Ok(Trace::new(grid, grid.hz().iter().map(|hz| gain(hz).into()))?.named("the jitter filter"))
}

/// Applies [`jitter_filter`] to a mean of records up to `bandwidth`, and drops what lies above.
///
/// # Errors
/// As [`jitter_filter`], or if the bandwidth is below the record's lowest frequency.
pub fn remove_jitter(record: &TimeRecord, sigma_s: f64, bandwidth: Frequency) -> Result<TimeRecord> {
    let bins = fourier::bins(record.samples(), record.step_s())?;
    let kept = bins.iter().take_while(|&frequency| frequency <= bandwidth || frequency.matches(bandwidth)).count();
    if kept < 2 {
        return Err(Error::invalid("the bandwidth", bandwidth, format!("at least {}", bins.at(1))).into());
    }
    let filter = jitter_filter(sigma_s, &Grid::new(bins.iter().take(kept))?)?;
    let spectrum = Levelled::new(record.values());
    let filtered = spectrum.bins.iter().zip(filter.values()).map(|(bin, gain)| bin * gain);
    Ok(record.with_values(spectrum.restore(filtered, 0.0))?)
}
