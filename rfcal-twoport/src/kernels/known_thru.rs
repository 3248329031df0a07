//! The load matches and transmission trackings from a known thru.

use rfcal_core::lanes::{Column, Input, Kernel, Lanes, Reals, Simd};
use rfcal_core::{ErrorBox, Matrix2};

use super::{PortTerms, Traces, box_columns, joined};

/// Gives the load match and the tracking, forward and then reverse. Its figures are the squared magnitude of
/// [`TwelveTerms::consistency`](crate::TwelveTerms::consistency), and that ratio's distance from 1.
pub(crate) struct KnownThru;

impl KnownThru {
    /// Without a definition the thru is flush.
    pub(crate) fn inputs<'a>(
        boxes: [&'a ErrorBox; 2],
        raw: Traces<'a>,
        defined: Option<Traces<'a>>,
    ) -> [Column<'a>; 14] {
        let defined =
            defined.map_or(Matrix2::THRU.entries().map(Column::Constant), |traces| traces.map(Column::Values));
        joined(&[&box_columns(boxes[0]), &box_columns(boxes[1]), &raw.map(Column::Values), &defined])
    }
}

/// The corrected reflection of the thru gives the far port's match, and then the tracking. `s` is the thru's
/// `[near reflection, transmission back, transmission, far reflection]`.
#[inline(always)]
fn path<S: Simd>(port: PortTerms<S>, reflected: Lanes<S>, passed: Lanes<S>, s: [Lanes<S>; 4]) -> [Lanes<S>; 2] {
    let outgoing = reflected - port.directivity;
    let incident = port.tracking + port.source_match * outgoing;
    let (excess, round_trip) = (outgoing - s[0] * incident, s[1] * s[2]);
    let load_match = excess * (round_trip * incident + s[3] * excess).inv();
    let echoes =
        (1.0 - port.source_match * s[0]) * (1.0 - load_match * s[3]) - port.source_match * load_match * round_trip;
    [load_match, passed * echoes * s[2].inv()]
}

impl Kernel<14, 4, 2> for KnownThru {
    #[inline(always)]
    fn at<S: Simd>(input: Input<'_, S, 14>) -> ([Lanes<S>; 4], [Reals<S>; 2]) {
        let (one, two) = (PortTerms::new(input, 0), PortTerms::new(input, 3));
        let (s11, s12, s21, s22) = (input.get(10), input.get(11), input.get(12), input.get(13));
        let [forward_match, forward] = path(one, input.get(6), input.get(8), [s11, s12, s21, s22]);
        let [reverse_match, reverse] = path(two, input.get(9), input.get(7), [s22, s21, s12, s11]);
        let loaded = (two.tracking + two.directivity * (forward_match - two.source_match))
            * (one.tracking + one.directivity * (reverse_match - one.source_match));
        let consistency = forward * reverse * loaded.inv();
        let figures = [consistency.norm_sqr(), (1.0 - consistency).norm_sqr().sqrt()];
        ([forward_match, forward, reverse_match, reverse], figures)
    }
}
