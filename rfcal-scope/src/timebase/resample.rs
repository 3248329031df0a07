//! From samples at uneven times, in any order, to even ones.

/// The nodes of the polynomial that joins the even samples.
const NODES: usize = 8;
const FOURTH_DIFFERENCE: [f64; 5] = [1.0, -4.0, 6.0, -4.0, 1.0];
/// The weight of roughness. It bridges gaps, and costs 2·10⁻⁵ of a tone at a tenth of the sample rate.
const STIFFNESS: f64 = 1e-3;

/// The values at 0, 1, 2, … whose interpolation best fits `values` at `positions`. Past the ends they are held.
///
/// A fit, because a curve forced through two samples that nearly coincide magnifies their noise without bound.
pub(super) fn resample(positions: &[f64], values: &[f64]) -> Vec<f64> {
    let low = positions.iter().copied().fold(f64::INFINITY, f64::min);
    let high = positions.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let before = (NODES / 2 - 1) as f64;
    let origin = low.floor() - before;
    let size = (high.floor() - low.floor()) as usize + NODES;
    // The normal equations. `band[i][d]` is the entry in row `i` and column `i + d`.
    let (mut band, mut even) = (vec![[0.0; NODES]; size], vec![0.0; size]);
    let mut observe = |first: usize, row: &[f64], value: f64| {
        for (i, a) in row.iter().enumerate() {
            even[first + i] += a * value;
            band[first + i].iter_mut().zip(&row[i..]).for_each(|(entry, b)| *entry += a * b);
        }
    };
    let product = |node: usize, x: f64| (0..NODES).filter(|&j| j != node).map(|j| x - j as f64).product::<f64>();
    let scales: [f64; NODES] = std::array::from_fn(|node| product(node, node as f64).recip());
    for (position, &value) in positions.iter().zip(values) {
        let first = position.floor() - before;
        let row: [f64; NODES] = std::array::from_fn(|node| product(node, position - first) * scales[node]);
        observe((first - origin) as usize, &row, value);
    }
    for first in 0..=size - FOURTH_DIFFERENCE.len() {
        observe(first, &FOURTH_DIFFERENCE.map(|weight| weight * STIFFNESS.sqrt()), 0.0);
    }
    solve_banded(&mut band, &mut even);
    (0..values.len()).map(|k| even[((k as f64).clamp(low.round(), high.round()) - origin) as usize]).collect()
}

/// Gaussian elimination in place. The matrix is positive definite, so it needs no pivoting.
fn solve_banded(band: &mut [[f64; NODES]], right: &mut [f64]) {
    let size = right.len();
    for i in 0..size {
        let row = band[i];
        for d in 1..NODES.min(size - i) {
            let factor = row[d] / row[0];
            band[i + d].iter_mut().zip(&row[d..]).for_each(|(entry, above)| *entry -= factor * above);
            right[i + d] -= factor * right[i];
        }
    }
    for i in (0..size).rev() {
        let known: f64 = band[i][1..].iter().zip(&right[i + 1..]).map(|(a, x)| a * x).sum();
        right[i] = (right[i] - known) / band[i][0];
    }
}
