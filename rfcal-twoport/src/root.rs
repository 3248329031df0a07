//! Choosing the sign of a square root so that it is continuous over a sweep.

use std::f64::consts::{FRAC_PI_3, FRAC_PI_4, FRAC_PI_8, PI};

use rfcal_core::{Frequency, Grid};

/// How many earlier points vote on the next. Their median outvotes two bad ones.
const VOTERS: usize = 5;

/// How many steps on each side give the local slope. A bad point spoils two of them.
const SLOPE_REACH: usize = 4;

/// The nearest whole number, without the library call that `round` is on a baseline x86-64.
#[inline]
fn nearest(value: f64) -> i64 {
    (value + 0.5f64.copysign(value)) as i64
}

pub(crate) fn median(values: &mut [f64]) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0
}

/// The sign, ±1, that puts each root nearest a smooth phase, and the frequencies where that was a close call.
/// The roots' phases are in half turns, where the two roots are a whole number apart. With the delay taken out,
/// the true phase starts within 90° of zero.
pub(crate) fn choose_signs(grid: &Grid, mut principal: Vec<f64>, delay_s: f64) -> (Vec<f64>, Vec<Frequency>) {
    let hz = grid.hz();
    principal.iter_mut().zip(hz).for_each(|(phase, hz)| *phase += 2.0 * hz * delay_s);
    let mut unwrapped: Vec<f64> = Vec::with_capacity(hz.len());
    let mut signs = Vec::with_capacity(hz.len());
    let mut close_calls = Vec::new();
    let mut calm_steps = 0;
    for (point, &phase) in principal.iter().enumerate() {
        let previous = unwrapped.last().copied().unwrap_or(0.0);
        let step = phase - previous;
        calm_steps = if (step - nearest(step) as f64).abs() < FRAC_PI_8 / PI { calm_steps + 1 } else { 0 };
        let expected = if point == 0 || calm_steps >= VOTERS { previous } else { vote(hz, &principal, &unwrapped) };
        let half_turns = nearest(phase - expected);
        let chosen = phase - half_turns as f64;
        if (chosen - expected).abs() * PI > if point == 0 { FRAC_PI_3 } else { FRAC_PI_4 } {
            close_calls.push(grid.at(point));
        }
        unwrapped.push(chosen);
        signs.push(if half_turns % 2 == 0 { 1.0 } else { -1.0 });
    }
    (signs, close_calls)
}

/// The phase that the points so far predict for the next.
fn vote(hz: &[f64], principal: &[f64], unwrapped: &[f64]) -> f64 {
    let point = unwrapped.len();
    let slope_before = |k: usize| {
        let step = principal[k] - principal[k - 1];
        (step - nearest(step) as f64) / (hz[k] - hz[k - 1])
    };
    let steps = point.saturating_sub(SLOPE_REACH).max(1)..(point + SLOPE_REACH + 1).min(hz.len());
    let slope = median(&mut steps.map(slope_before).collect::<Vec<_>>());
    let mut votes: Vec<f64> =
        (point.saturating_sub(VOTERS)..point).map(|k| unwrapped[k] + slope * (hz[point] - hz[k])).collect();
    // Near the start the estimate itself votes, so that a bad first point is outvoted too.
    if point < VOTERS {
        votes.extend(std::iter::repeat_n(slope * (hz[point] - hz[0]), 1 + point % 2));
    }
    median(&mut votes)
}
