//! The 12-term correction. Its plain form is [`TwelveTerms::correct`](crate::TwelveTerms::correct).

use rfcal_core::lanes::{Column, Input, Kernel, Lanes, Reals, Simd};

use super::{PortTerms, Traces, box_columns, joined};
use crate::path::Path;

/// Gives `[S11, S12, S21, S22]`.
pub(crate) struct Correct;

impl Correct {
    pub(crate) fn inputs<'a>(forward: &'a Path, reverse: &'a Path, raw: Traces<'a>) -> [Column<'a>; 16] {
        let rest = |path: &'a Path, reflection, transmission| {
            let [load_match, tracking] = [&path.load_match, &path.transmission].map(|term| Column::Values(term));
            [
                load_match,
                tracking,
                path.leakage.as_deref().into(),
                Column::Values(reflection),
                Column::Values(transmission),
            ]
        };
        let (one, two) = (rest(forward, raw[0], raw[2]), rest(reverse, raw[3], raw[1]));
        joined(&[&box_columns(&forward.reflection), &one, &box_columns(&reverse.reflection), &two])
    }
}

/// The waves that leave and enter the device under one drive, times both trackings. That factor cancels in
/// the result, and saves four of the five divisions.
struct Drive<S: Simd> {
    reflected: Lanes<S>,
    transmitted: Lanes<S>,
    incident: Lanes<S>,
    returned: Lanes<S>,
}

impl<S: Simd> Drive<S> {
    #[inline(always)]
    fn new(input: Input<'_, S, 16>, first: usize) -> Self {
        let port = PortTerms::new(input, first);
        let (load_match, transmission, leakage) = (input.get(first + 3), input.get(first + 4), input.get(first + 5));
        let reflected = (input.get(first + 6) - port.directivity) * transmission;
        let transmitted = (input.get(first + 7) - leakage) * port.tracking;
        let incident = port.tracking * transmission + port.source_match * reflected;
        Self { reflected, transmitted, incident, returned: load_match * transmitted }
    }
}

impl Kernel<16, 4, 0> for Correct {
    #[inline(always)]
    fn at<S: Simd>(input: Input<'_, S, 16>) -> ([Lanes<S>; 4], [Reals<S>; 0]) {
        let (one, two) = (Drive::new(input, 0), Drive::new(input, 8));
        let scale = (one.incident * two.incident - one.returned * two.returned).inv();
        let s11 = (one.reflected * two.incident - two.transmitted * one.returned) * scale;
        let s12 = (two.transmitted * one.incident - one.reflected * two.returned) * scale;
        let s21 = (one.transmitted * two.incident - two.reflected * one.returned) * scale;
        let s22 = (two.reflected * one.incident - one.transmitted * two.returned) * scale;
        ([s11, s12, s21, s22], [])
    }
}
