//! The load matches and transmission trackings from a reciprocal thru, but for the sign of both trackings.

use rfcal_core::lanes::{Column, Input, Kernel, Lanes, Reals, Simd};
use rfcal_core::{ErrorBox, SwitchTerms};

use super::{PortTerms, Traces, box_columns, joined};

/// Gives the load match and the tracking, forward and then reverse. Its figures are the fourth power of the
/// thru's corrected transmission, and that transmission's phase in half turns.
pub(crate) struct UnknownThru;

impl UnknownThru {
    pub(crate) fn inputs<'a>(
        boxes: [&'a ErrorBox; 2],
        raw: Traces<'a>,
        switch: Option<&'a SwitchTerms>,
    ) -> [Column<'a>; 12] {
        let switch = [switch.map(|terms| terms.forward().values()), switch.map(|terms| terms.reverse().values())];
        joined(&[&box_columns(boxes[0]), &box_columns(boxes[1]), &raw.map(Column::Values), &switch.map(Column::from)])
    }
}

/// The load match and the tracking of one direction, as [`EightTerms::to_twelve`](crate::EightTerms::to_twelve).
#[inline(always)]
fn path<S: Simd>(far: PortTerms<S>, tracking: Lanes<S>, switch: Lanes<S>) -> [Lanes<S>; 2] {
    let echoes = (1.0 - far.directivity * switch).inv();
    [far.source_match + far.tracking * switch * echoes, tracking * echoes]
}

impl Kernel<12, 4, 2> for UnknownThru {
    #[inline(always)]
    fn at<S: Simd>(input: Input<'_, S, 12>) -> ([Lanes<S>; 4], [Reals<S>; 2]) {
        let (one, two) = (PortTerms::new(input, 0), PortTerms::new(input, 3));
        let (m11, m12, m21, m22) = (input.get(6), input.get(7), input.get(8), input.get(9));
        let (forward_switch, reverse_switch) = (input.get(10), input.get(11));

        // The ratios that an ideal switch would have given.
        let (forward_echo, reverse_echo) = (m21 * forward_switch, m12 * reverse_switch);
        let scale = (1.0 - forward_echo * reverse_echo).inv();
        let (r11, r12) = ((m11 - m12 * forward_echo) * scale, (m12 - m11 * reverse_echo) * scale);
        let (r21, r22) = ((m21 - m22 * forward_echo) * scale, (m22 - m21 * reverse_echo) * scale);

        // The corrected S21 is `R21·t1·t2 / (tf·D)` with `tf = ±√(t1·t2·R21/R12)`, and `D` is the same for both roots.
        let trackings = one.tracking * two.tracking;
        let tracking = (trackings * r21 * r12.inv()).sqrt();
        let loaded1 = one.tracking + one.source_match * (r11 - one.directivity);
        let loaded2 = two.tracking + two.source_match * (r22 - two.directivity);
        let passed = r12 * tracking * (loaded1 * loaded2 - one.source_match * two.source_match * r12 * r21).inv();

        let [forward_match, forward] = path(two, tracking, forward_switch);
        let [reverse_match, reverse] = path(one, trackings * tracking.inv(), reverse_switch);
        let power = passed.norm_sqr();
        ([forward_match, forward, reverse_match, reverse], [power * power, passed.rough_half_turns()])
    }
}
