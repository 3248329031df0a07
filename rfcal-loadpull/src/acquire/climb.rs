//! The next place to measure in a search for a maximum: a local quadratic model in a shrinking trust region.

use rfcal_core::linalg::LeastSquares;
use rfcal_core::{Angle, Complex64, Matrix};

/// A quadratic in two variables has six terms.
const TERMS: usize = 6;
const FIRST_RADIUS: f64 = 0.25;
const LAST_RADIUS: f64 = 0.01;
/// What remains of the radius after a step that did not improve.
const SHRINK: f64 = 0.7;
/// The share of the radius within which a second sample would teach nothing.
const SPACING: f64 = 0.2;

fn terms(at: Complex64) -> [f64; TERMS] {
    [1.0, at.re, at.im, at.re * at.re, at.re * at.im, at.im * at.im]
}

/// The best sample, and the radius that the samples in their order lead to. One without a value is a failed step.
fn trust_region(samples: &[(Complex64, Option<f64>)]) -> Option<(Complex64, f64)> {
    let (mut best, mut radius) = (None::<(Complex64, f64)>, FIRST_RADIUS);
    for (index, &(at, value)) in samples.iter().enumerate() {
        match value.filter(|&value| best.is_none_or(|best| value > best.1)) {
            Some(value) => best = Some((at, value)),
            None if index >= TERMS => radius *= SHRINK,
            None => {}
        }
    }
    best.map(|best| (best.0, radius))
}

/// Where to measure next, among the places that are `allowed`. `None` ends the search.
pub(super) fn next(samples: &[(Complex64, Option<f64>)], allowed: impl Fn(Complex64) -> bool) -> Option<Complex64> {
    let (center, radius) = trust_region(samples).filter(|region| region.1 >= LAST_RADIUS)?;
    let local: Vec<_> = samples.iter().filter_map(|&(at, value)| Some(((at - center) / radius, value?))).collect();
    let weight = |row: usize| (0.25 + local[row].0.norm_sqr()).powi(-2);
    let design = Matrix::from_fn(local.len(), TERMS, |row, term| weight(row) * terms(local[row].0)[term]);
    let observed = Matrix::from_fn(local.len(), 1, |row, _| weight(row) * local[row].1);
    let model = (local.len() >= TERMS).then(|| LeastSquares::solve(&design, &observed, 1e-10).ok()).flatten();

    let gap = |at: Complex64| samples.iter().map(|sample| (sample.0 - at).norm()).fold(f64::INFINITY, f64::min);
    // Samples that fix no model are helped most by one far from them all.
    let merit = |at: Complex64| match &model {
        Some(model) => terms((at - center) / radius).iter().zip(model.solution.entries()).map(|(t, c)| t * c).sum(),
        None => gap(at),
    };
    let ring = |k: u8| Angle::circle(48).map(move |angle| center + angle.phasor(radius * f64::from(k) / 12.0));
    let candidates = (1..=12).flat_map(ring).filter(|&at| allowed(at) && gap(at) >= SPACING * radius);
    candidates.map(|at| (at, merit(at))).max_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
}
