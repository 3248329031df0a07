//! Whether one-port standards differ enough to fix an error box.

use crate::Complex64;

/// Two standards closer than this share of the kit's spread are the same standard.
pub(super) const INDISTINCT: f64 = 1e-3;

/// No passive error box brings standards that lie [`FAR_APART`] closer than this share of the readings' spread.
pub(super) const IMPLAUSIBLY_CLOSE: f64 = 0.02;

/// A distance between two definitions, in the unit circle.
pub(super) const FAR_APART: f64 = 0.6;

/// Readings that spread over less than this share of their size show no standard at all.
pub(super) const NO_RESPONSE: f64 = 1e-4;

/// Two standards that cannot be told apart.
pub(super) struct Alike {
    pub(super) pair: (usize, usize),
    pub(super) measured: bool,
}

/// The conditioning of the best three standards: 2 for an open, a short and a load behind a matched box.
/// Distances are kept squared, so that the whole test takes one root.
pub(super) fn conditioning(defined: &[Complex64], read: &[Complex64]) -> Result<f64, Alike> {
    let count = defined.len();
    let mut spread = NO_RESPONSE.powi(2) / INDISTINCT.powi(2) * read[0].norm_sqr() + f64::MIN_POSITIVE;
    for i in 0..count {
        for j in 0..i {
            spread = spread.max((read[i] - read[j]).norm_sqr());
        }
    }
    let per_spread = spread.recip();
    let in_definition = |i: usize, j: usize| (defined[i] - defined[j]).norm_sqr() / 4.0;
    let in_reading = |i: usize, j: usize| (read[i] - read[j]).norm_sqr() * per_spread;
    let apart = |i: usize, j: usize| in_definition(i, j).min(in_reading(i, j));

    let (mut best, mut triple) = (-1.0, [0, 1, 2]);
    for j in 0..count {
        for i in 0..j {
            if in_reading(i, j) < IMPLAUSIBLY_CLOSE.powi(2) && in_definition(i, j) > FAR_APART.powi(2) / 4.0 {
                return Err(Alike { pair: (i, j), measured: true });
            }
            for k in j + 1..count {
                let closest = apart(i, j).min(apart(i, k)).min(apart(j, k));
                if closest > best {
                    (best, triple) = (closest, [i, j, k]);
                }
            }
        }
    }
    if best >= INDISTINCT.powi(2) {
        return Ok(best.sqrt().recip());
    }
    let [i, j, k] = triple;
    let (i, j) = [(i, j), (i, k), (j, k)].into_iter().find(|&(i, j)| apart(i, j) <= best).unwrap_or((i, j));
    Err(Alike { pair: (i, j), measured: in_definition(i, j) >= INDISTINCT.powi(2) })
}
