//! One source's gain at one frequency, from `|u + v·G|² = |b|²` at three or more phases.

use rfcal_core::linalg::LeastSquares;
use rfcal_core::{Complex64, Matrix};

/// Enough for the steps to reach rounding error from the linear solution. A fixed count keeps the result smooth.
const STEPS: usize = 6;

/// A sensor's noise is a share of its reading, down to about this share of the mean reading.
const NOISE_FLOOR: f64 = 0.02;

pub(crate) struct Equation {
    /// The reference's wave at the sensor, `u`.
    pub(crate) reference: Complex64,
    /// The other source's, if its gain were 1: `v`.
    pub(crate) commanded: Complex64,
    /// `|b|²`.
    pub(crate) measured: f64,
}

pub(crate) struct GainFit {
    pub(crate) gain: Complex64,
    pub(crate) residual: f64,
    pub(crate) consistency: f64,
    pub(crate) conditioning: f64,
    pub(crate) standard_error: Option<f64>,
}

/// `None` if the phases do not determine the gain.
pub(crate) fn fit(equations: &[Equation]) -> Option<GainFit> {
    let design = Matrix::from_fn(equations.len(), 3, |row, column| {
        let Equation { reference, commanded, .. } = equations[row];
        let cross = 2.0 * reference.conj() * commanded;
        [commanded.norm_sqr(), cross.re, -cross.im][column]
    });
    let excess =
        Matrix::from_fn(equations.len(), 1, |row, _| equations[row].measured - equations[row].reference.norm_sqr());
    let linear = LeastSquares::solve(&design, &excess, 1e-9).ok()?;
    let (squared, first) = (linear.solution[(0, 0)], Complex64::new(linear.solution[(1, 0)], linear.solution[(2, 0)]));

    let count = equations.len() as f64;
    let floor = NOISE_FLOOR * equations.iter().map(|equation| equation.measured).sum::<f64>() / count;
    let gain = (0..STEPS).fold(first, |gain, _| gain + Normal::at(equations, gain, floor).step());
    let (mut missed, mut swing) = (0.0, 0.0);
    for Equation { reference, commanded, measured } in equations {
        missed += ((reference + commanded * gain).norm_sqr() - measured).powi(2);
        swing += 4.0 * (reference * commanded * gain).norm_sqr();
    }
    let consistency = (squared - first.norm_sqr()) / squared.abs().max(first.norm_sqr());
    // Two of the readings' degrees of freedom went into the gain.
    Some(GainFit {
        gain,
        residual: (missed / swing * count / (count - 2.0)).sqrt(),
        consistency,
        conditioning: linear.conditioning,
        standard_error: Normal::at(equations, gain, floor).standard_error(count - 2.0),
    })
}

/// The normal equations of the two real unknowns, with each reading weighted by its own noise.
#[derive(Default)]
struct Normal {
    plain: f64,
    conjugate: Complex64,
    right: Complex64,
    /// The sum of the squared misses.
    missed: f64,
}

impl Normal {
    fn at(equations: &[Equation], gain: Complex64, floor: f64) -> Self {
        let mut sums = Self::default();
        for Equation { reference, commanded, measured } in equations {
            let (wave, weight) = (reference + commanded * gain, (measured + floor).recip());
            let (gradient, miss) = (2.0 * wave * commanded.conj() * weight, (measured - wave.norm_sqr()) * weight);
            sums.plain += gradient.norm_sqr();
            sums.conjugate += gradient * gradient;
            sums.right += gradient * miss;
            sums.missed += miss * miss;
        }
        sums
    }

    fn determinant(&self) -> f64 {
        (self.plain * self.plain - self.conjugate.norm_sqr()) / 4.0
    }

    /// A Gauss–Newton step.
    fn step(&self) -> Complex64 {
        let step = (self.plain * self.right - self.conjugate * self.right.conj()) / (2.0 * self.determinant());
        if step.is_finite() { step } else { Complex64::ZERO }
    }

    /// The rms error of the gain, from the trace of the inverse matrix and the misses of `spare` readings.
    fn standard_error(&self, spare: f64) -> Option<f64> {
        Some((self.missed / spare * self.plain / self.determinant()).sqrt()).filter(|error| error.is_finite())
    }
}
