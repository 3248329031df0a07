//! Each sample's true time, from two sinusoids that were sampled with the signal.

use std::f64::consts::{PI, TAU};

use rfcal_core::linalg::LeastSquares;
use rfcal_core::{Complex64, Error, Frequency, Matrix, TimeRecord};

use super::require_same_times;
use super::resample::resample;
use crate::Result;

/// References closer than this to being in phase or in antiphase are refused.
const LEAST_ANGLE_DEG: f64 = 15.0;
/// A phase error near half a turn could belong to the next period.
const LARGEST_ERROR_RAD: f64 = 0.8 * PI;
const SAMPLES_PER_TERM: usize = 4;
const ITERATIONS: usize = 50;
const BOTH: &str = "the reference sinusoids";

/// A record with its time errors removed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Retimed {
    /// The signal at the nominal times.
    pub record: TimeRecord,
    /// Each sample's true time less its nominal time, in seconds. A common delay cannot be seen, so the mean is zero.
    pub time_errors_s: Vec<f64>,
    /// The standard uncertainty that the references' noise leaves in a sample's time, in seconds.
    pub time_uncertainty_s: f64,
    /// The longest time in which no sample fell, in seconds. Detail shorter than this is lost there.
    pub largest_gap_s: f64,
}

/// Corrects distortion and jitter of the time base from two sinusoids near quadrature, sampled with the signal.
///
/// The references' offsets and `harmonics` (1 for pure sinusoids) are fitted together with each sample's time, at a cost
/// linear in the samples. Their noise is taken as the same share of each amplitude. With harmonics, the part of the
/// time errors that repeats with the reference cannot be told from them, so the record should span many periods.
///
/// The signal is then resampled, which is accurate up to about a fifth of the sample rate. Nominal times that lie
/// outside the true ones take the nearest value.
///
/// # Errors
/// If the three records differ in their times or are too short, a reference has no sinusoid at `frequency`, the two
/// are within 15° of being in phase or antiphase, a time error passes 0.4 periods, or the fit does not settle.
pub fn correct_times(
    signal: &TimeRecord,
    references: [&TimeRecord; 2],
    frequency: Frequency,
    harmonics: usize,
) -> Result<Retimed> {
    let omega = TAU * Error::require_positive("the reference frequency in hertz", frequency.hz())?;
    let (samples, step_s) = (signal.samples(), signal.step_s());
    if harmonics == 0 || harmonics >= samples / (2 * SAMPLES_PER_TERM) {
        let found = format!("{harmonics} harmonic(s) in {samples} samples");
        let expected = format!("at least 1, and {} samples for each and for the offset", 2 * SAMPLES_PER_TERM);
        return Err(Error::invalid(BOTH, found, expected).into());
    }
    require_same_times("reference 1", references[0], signal)?;
    require_same_times("reference 2", references[1], signal)?;
    let elapsed_s = signal.time_s().iter().map(|time| time - signal.time_s()[0]);
    let mut fit = Fit::start(references, elapsed_s.clone().map(|time| omega * time).collect(), frequency, harmonics)?;
    let noise = fit.settle()?;

    let centre = fit.errors.iter().sum::<f64>() / samples as f64;
    if let Some(k) = fit.errors.iter().position(|error| (error - centre).abs() > LARGEST_ERROR_RAD) {
        let found = format!("a time error above 0.4 periods at {:e} s", signal.time_s()[k]);
        return Err(Error::invalid(BOTH, found, "less; check the frequency, or use a lower one").into());
    }
    let time_errors_s: Vec<f64> = fit.errors.iter().map(|error| (error - centre) / omega).collect();
    let mut positions: Vec<f64> = elapsed_s.zip(&time_errors_s).map(|(time, error)| (time + error) / step_s).collect();
    let record = signal.with_values(resample(&positions, signal.values()))?;
    positions.sort_by(f64::total_cmp);
    let largest_gap_s = positions.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max) * step_s;
    Ok(Retimed { record, time_errors_s, time_uncertainty_s: noise / omega, largest_gap_s })
}

/// `1, cos θ, sin θ, cos 2θ, …`, each with its derivative.
fn basis(phase: f64) -> impl Iterator<Item = (f64, f64)> {
    let turn = Complex64::cis(phase);
    let powers = std::iter::successors(Some((1.0, turn)), move |(h, z)| Some((h + 1.0, z * turn)));
    std::iter::once((1.0, 0.0)).chain(powers.flat_map(|(h, z)| [(z.re, -h * z.im), (z.im, h * z.re)]))
}

/// The references as a closed curve in the complex plane: the first is the real part, the second the imaginary part.
/// A sample's place along the curve is its phase, and its distance from the curve is noise.
struct Fit {
    points: Vec<Complex64>,
    nominal: Vec<f64>,
    /// True less nominal phase.
    errors: Vec<f64>,
    /// The coefficients of [`basis`].
    curve: Vec<Complex64>,
}

impl Fit {
    /// From the fundamentals at the nominal phases, scaled to unit amplitude.
    fn start(references: [&TimeRecord; 2], nominal: Vec<f64>, frequency: Frequency, harmonics: usize) -> Result<Self> {
        let samples = nominal.len();
        let design = Matrix::from_fn(samples, 3, |k, term| match term {
            0 => 1.0,
            1 => nominal[k].cos(),
            _ => nominal[k].sin(),
        });
        let observed = Matrix::from_fn(samples, 2, |k, channel| references[channel].values()[k]);
        let solution = LeastSquares::solve(&design, &observed, 0.1).map_err(|_| too_few_phases())?.solution;
        let fundamental = |channel: usize| {
            let values = references[channel].values();
            let phasor = Complex64::new(solution[(1, channel)], solution[(2, channel)]);
            let offset = solution[(0, channel)];
            let power = values.iter().map(|value| (value - offset).powi(2)).sum::<f64>() / samples as f64;
            if phasor.norm_sqr() > power && phasor.norm() > 1e-9 * offset.abs() {
                return Ok((offset, phasor.norm(), phasor / phasor.norm()));
            }
            Err(Error::invalid(
                format!("reference {} ({})", channel + 1, references[channel].name()),
                format!("no sinusoid at {frequency}"),
                "one with at least half of the record's power; check the frequency and the channel",
            ))
        };
        let ((offset1, size1, first), (offset2, size2, second)) = (fundamental(0)?, fundamental(1)?);
        let sine = (first.conj() * second).im;
        let angle_deg = sine.abs().min(1.0).asin().to_degrees();
        if angle_deg < LEAST_ANGLE_DEG {
            let found = format!("{angle_deg:.1}° from being in phase or antiphase");
            return Err(Error::invalid(BOTH, found, format!("near quadrature, and at least {LEAST_ANGLE_DEG}°")).into());
        }
        let scaled =
            |k: usize| Complex64::new((observed[(k, 0)] - offset1) / size1, (observed[(k, 1)] - offset2) / size2);
        let points: Vec<Complex64> = (0..samples).map(scaled).collect();
        let error = |(point, phase): (&Complex64, &f64)| {
            let turn = Complex64::I * (first * point.im - second * point.re) / sine;
            (turn * Complex64::cis(-phase)).arg()
        };
        let errors = points.iter().zip(&nominal).map(error).collect();
        let mut curve = vec![Complex64::ZERO; 2 * harmonics + 1];
        (curve[1], curve[2]) = (Complex64::new(first.re, second.re), Complex64::new(first.im, second.im));
        Ok(Self { points, nominal, errors, curve })
    }

    /// A sample less the curve at its phase, and the curve's derivative there.
    fn miss(&self, k: usize) -> (Complex64, Complex64) {
        let terms = self.curve.iter().zip(basis(self.nominal[k] + self.errors[k]));
        terms.fold((self.points[k], Complex64::ZERO), |(miss, tangent), (c, (value, slope))| {
            (miss - c * value, tangent + c * slope)
        })
    }

    /// Moves each sample's phase to the nearest point of the curve. Returns the variances of noise and of a phase.
    fn project(&mut self) -> (f64, f64) {
        let (mut squares, mut slowness) = (0.0, 0.0);
        for k in 0..self.points.len() {
            let (mut miss, mut tangent) = self.miss(k);
            for _ in 0..10 {
                let step = (miss / tangent).re;
                if step.abs() < 1e-10 {
                    break;
                }
                self.errors[k] += step.clamp(-0.3, 0.3);
                (miss, tangent) = self.miss(k);
            }
            squares += miss.norm_sqr();
            slowness += tangent.norm_sqr().recip();
        }
        let noise = squares / (self.points.len() - 2 * self.curve.len()) as f64;
        (noise, noise * slowness / self.points.len() as f64)
    }

    /// Gauss-Newton steps on the curve, with the phases eliminated. Returns a phase's standard uncertainty.
    fn settle(&mut self) -> Result<f64> {
        let (samples, terms) = (self.points.len(), self.curve.len());
        let (mut noise, _) = self.project();
        for _ in 0..ITERATIONS {
            // The shape leaves open how the phase runs along the curve. The nominal phases settle that, each weighted
            // by the noise over the phase errors' size.
            let spread = self.errors.iter().map(|error| error * error).sum::<f64>() / samples as f64;
            let weight = (noise / spread.max(f64::MIN_POSITIVE)).clamp(1e-10, 1.0).sqrt();
            let mut design = Matrix::from_fn(2 * samples, 2 * terms, |_, _| 0.0);
            let mut observed = Matrix::from_fn(2 * samples, 1, |_, _| 0.0);
            for k in 0..samples {
                let (miss, tangent) = self.miss(k);
                let across = Complex64::I * tangent / tangent.norm();
                let along = tangent * weight / tangent.norm_sqr();
                for (row, direction) in [(2 * k, across), (2 * k + 1, along)] {
                    observed[(row, 0)] = (direction.conj() * (miss + tangent * self.errors[k])).re;
                    for (term, (value, _)) in basis(self.nominal[k] + self.errors[k]).take(terms).enumerate() {
                        design[(row, 2 * term)] = direction.re * value;
                        design[(row, 2 * term + 1)] = direction.im * value;
                    }
                }
            }
            let step = LeastSquares::solve(&design, &observed, 1e-9).map_err(|_| too_few_phases())?.solution;
            for (term, coefficient) in self.curve.iter_mut().enumerate() {
                *coefficient += Complex64::new(step[(2 * term, 0)], step[(2 * term + 1, 0)]);
            }
            let phase_variance;
            (noise, phase_variance) = self.project();
            let enough = 1e-9 + 0.01 * noise.sqrt();
            if phase_variance.is_finite() && step.entries().iter().all(|change| change.abs() < enough) {
                return Ok(phase_variance.sqrt());
            }
        }
        let found = format!("a fit that has not settled after {ITERATIONS} steps");
        Err(Error::invalid(BOTH, found, "cleaner sinusoids, more periods or fewer harmonics").into())
    }
}

fn too_few_phases() -> Error {
    Error::invalid(BOTH, "samples at too few phases", "whole periods, at a frequency unrelated to the sample rate")
}
