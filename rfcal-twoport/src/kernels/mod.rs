//! The formulas of this crate on vector lanes. Each is property-tested against its plain form.

mod correct;
mod known_thru;
mod unknown_thru;

#[cfg(test)]
mod tests;

pub(crate) use correct::Correct;
pub(crate) use known_thru::KnownThru;
use rfcal_core::lanes::{Column, Input, Lanes, Simd};
use rfcal_core::{Complex64, ErrorBox};
pub(crate) use unknown_thru::UnknownThru;

/// The traces `[11, 12, 21, 22]` of a two-port.
pub(crate) type Traces<'a> = [&'a [Complex64]; 4];

/// The error box of one port.
#[derive(Clone, Copy)]
struct PortTerms<S: Simd> {
    directivity: Lanes<S>,
    source_match: Lanes<S>,
    tracking: Lanes<S>,
}

impl<S: Simd> PortTerms<S> {
    /// From the three inputs that start at `first`, as [`box_columns`] lists them.
    #[inline(always)]
    fn new<const I: usize>(input: Input<'_, S, I>, first: usize) -> Self {
        Self { directivity: input.get(first), source_match: input.get(first + 1), tracking: input.get(first + 2) }
    }
}

fn box_columns(port: &ErrorBox) -> [Column<'_>; 3] {
    [port.directivity(), port.source_match(), port.tracking()].map(Column::Values)
}

/// Lists a kernel's inputs without allocating.
fn joined<'a, const I: usize>(groups: &[&[Column<'a>]]) -> [Column<'a>; I] {
    let mut inputs = [Column::Constant(Complex64::ZERO); I];
    inputs.iter_mut().zip(groups.iter().copied().flatten()).for_each(|(input, column)| *input = *column);
    inputs
}
