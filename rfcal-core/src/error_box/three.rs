//! The box from exactly three standards, on vector lanes. `solve.rs` has the plain form.

use super::separation::{FAR_APART, IMPLAUSIBLY_CLOSE, INDISTINCT, NO_RESPONSE};
use crate::lanes::{Input, Kernel, Lanes, Reals, Simd};

/// From three definitions and their three readings to the directivity, source match and tracking, and the
/// conditioning. That is not finite where the plain form has an error to name.
pub(super) struct ThreeStandards;

impl Kernel<6, 3, 1> for ThreeStandards {
    #[inline(always)]
    fn at<S: Simd>(input: Input<'_, S, 6>) -> ([Lanes<S>; 3], [Reals<S>; 1]) {
        let (g0, g1, g2) = (input.get(0), input.get(1), input.get(2));
        let (raw0, raw1, raw2) = (input.get(3), input.get(4), input.get(5));
        let last = g2 * raw2;
        let (p0, q0, r0) = (g0 * raw0 - last, g2 - g0, raw0 - raw2);
        let (p1, q1, r1) = (g1 * raw1 - last, g2 - g1, raw1 - raw2);
        let scale = (p0 * q1 - p1 * q0).inv();
        let (source_match, delta) = ((r0 * q1 - r1 * q0) * scale, (p0 * r1 - p1 * r0) * scale);
        let directivity = raw2 - last * source_match + g2 * delta;
        let tracking = directivity * source_match - delta;

        let defined = [q0.norm_sqr(), q1.norm_sqr(), (g0 - g1).norm_sqr()];
        let read = [r0.norm_sqr(), r1.norm_sqr(), (raw0 - raw1).norm_sqr()];
        let floor = raw0.norm_sqr() * (NO_RESPONSE / INDISTINCT).powi(2) + f64::MIN_POSITIVE;
        let (zero, one) = (floor.constant(0.0), floor.constant(1.0));
        let per_spread = one / floor.max(read[0]).max(read[1]).max(read[2]);
        let mut closest = floor.constant(f64::INFINITY);
        for pair in 0..3 {
            let (in_definition, in_reading) = (defined[pair] * 0.25, read[pair] * per_spread);
            let apart = in_definition.min(in_reading);
            let if_far_apart = in_reading.if_below(IMPLAUSIBLY_CLOSE.powi(2), zero, apart);
            closest = closest.min(in_definition.if_below(FAR_APART.powi(2) / 4.0, apart, if_far_apart));
        }
        closest = tracking.norm_sqr().if_below(f64::MIN_POSITIVE, zero, closest);
        ([directivity, source_match, tracking], [one / closest.if_below(INDISTINCT.powi(2), zero, closest).sqrt()])
    }
}
