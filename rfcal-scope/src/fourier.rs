//! The real transform of any length, with its plans kept for each thread.

use std::cell::RefCell;

use realfft::RealFftPlanner;
use rfcal_core::{Complex64, Grid};

thread_local! {
    static PLANS: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
}

/// The frequencies of the bins of `length` samples, from 0 Hz to Nyquist.
pub(crate) fn bins(length: usize, step_s: f64) -> rfcal_core::Result<Grid> {
    Grid::from_hz((0..=length / 2).map(|bin| bin as f64 / (length as f64 * step_s)))
}

/// The plain sums `Σ x[k]·exp(−j2πnk/N)` of the samples, padded with zeros to `length`, at bins 0 to `length/2`.
pub(crate) fn forward(samples: impl IntoIterator<Item = f64>, length: usize) -> Vec<Complex64> {
    let mut samples: Vec<f64> = samples.into_iter().collect();
    samples.resize(length, 0.0);
    let plan = PLANS.with_borrow_mut(|plans| plans.plan_fft_forward(length));
    let mut bins = plan.make_output_vec();
    plan.process(&mut samples, &mut bins).expect("the buffers have the plan's lengths");
    bins
}

/// The inverse of [`forward`], with its `1/N`. Missing bins are zero. At 0 Hz and Nyquist only the real part counts.
pub(crate) fn inverse(bins: impl IntoIterator<Item = Complex64>, length: usize) -> Vec<f64> {
    let scale = (length as f64).recip();
    let mut bins: Vec<Complex64> = bins.into_iter().map(|bin| bin * scale).collect();
    bins.resize(length / 2 + 1, Complex64::ZERO);
    bins[0].im = 0.0;
    if length.is_multiple_of(2) {
        bins[length / 2].im = 0.0;
    }
    let plan = PLANS.with_borrow_mut(|plans| plans.plan_fft_inverse(length));
    let mut samples = plan.make_output_vec();
    // realfft also refuses a NaN in an edge bin, which the lines above rule out.
    plan.process(&mut bins, &mut samples).expect("the buffers have the plan's lengths");
    samples
}

/// Whether a bin is 0 Hz or Nyquist, which have no mirror image and are real.
#[inline]
pub(crate) fn is_edge(bin: usize, length: usize) -> bool {
    bin == 0 || 2 * bin == length
}
