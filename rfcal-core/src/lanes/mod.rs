//! Formulas that work point by point, on vector lanes that are chosen for the processor at run time.
//!
//! A [`Kernel`] is written once, generic over the instruction set. The points that do not fill a vector take it on
//! one-lane scalars.
//!
//! It serves the method crates, and is no part of the API: it may change in any release.

#![allow(missing_docs, reason = "these names are those of the scalar operations")]

mod number;

use std::marker::PhantomData;
use std::ops::Range;

pub use number::{Lanes, Reals};
pub use pulp::Simd;
use pulp::{Arch, Scalar, WithSimd};

use crate::Complex64;

/// A formula from `I` complex inputs to `O` complex results and `F` real figures about them.
/// `at` and all that it calls must be `inline(always)`.
pub trait Kernel<const I: usize, const O: usize, const F: usize> {
    fn at<S: Simd>(input: Input<'_, S, I>) -> ([Lanes<S>; O], [Reals<S>; F]);
}

/// One input of a kernel over the sweep.
#[derive(Clone, Copy, Debug)]
pub enum Column<'a> {
    Values(&'a [Complex64]),
    Constant(Complex64),
}

impl Column<'_> {
    pub(crate) fn at(self, point: usize) -> Complex64 {
        match self {
            Self::Values(values) => values[point],
            Self::Constant(value) => value,
        }
    }
}

impl<'a> From<Option<&'a [Complex64]>> for Column<'a> {
    /// What is absent is zero.
    fn from(values: Option<&'a [Complex64]>) -> Self {
        values.map_or(Self::Constant(Complex64::ZERO), Self::Values)
    }
}

/// The inputs at the points of one vector.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a, S, const I: usize> {
    simd: S,
    columns: &'a [Column<'a>; I],
    first: usize,
}

impl<S: Simd, const I: usize> Input<'_, S, I> {
    #[inline(always)]
    pub fn get(self, column: usize) -> Lanes<S> {
        match self.columns[column] {
            Column::Values(values) => Lanes::load(self.simd, &values[self.first..][..Lanes::<S>::WIDTH]),
            Column::Constant(value) => Lanes::splat(self.simd, value),
        }
    }
}

/// What a kernel gave over a sweep.
#[derive(Debug)]
pub struct Output<const O: usize, const F: usize> {
    columns: [Vec<Complex64>; O],
    finite: bool,
    pub figures: [Vec<f64>; F],
}

impl<const O: usize, const F: usize> Output<O, F> {
    pub fn columns(&self) -> &[Vec<Complex64>; O] {
        &self.columns
    }

    /// Whether every result and figure is finite, which spares a second pass to check them.
    pub fn is_finite(&self) -> bool {
        self.finite
    }

    pub fn into_parts(self) -> ([Vec<Complex64>; O], [Vec<f64>; F]) {
        (self.columns, self.figures)
    }
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub struct Vectors(Arch);

impl Vectors {
    pub fn widest() -> Self {
        Self(Arch::new())
    }

    /// For tests, which must not depend on the processor that runs them.
    pub fn all() -> Vec<Self> {
        let sets = [Arch::new(), Arch::Scalar].into_iter();
        #[cfg(target_arch = "x86_64")]
        let sets = sets.chain(pulp::x86::V3::try_new().map(Arch::V3));
        sets.map(Self).collect()
    }

    /// Runs a kernel on inputs that have `points` values each.
    pub fn map<K: Kernel<I, O, F>, const I: usize, const O: usize, const F: usize>(
        self,
        _: K,
        points: usize,
        inputs: [Column<'_>; I],
    ) -> Output<O, F> {
        let mut columns = [(); O].map(|()| Vec::with_capacity(points));
        let mut figures = [(); F].map(|()| Vec::with_capacity(points));
        let run = Run { kernel: PhantomData::<K>, points, inputs, columns: &mut columns, figures: &mut figures };
        let finite = self.0.dispatch(run);
        Output { columns, finite, figures }
    }

    /// As [`map`](Self::map), into buffers of that length and with no allocation. Returns whether all is finite.
    pub fn map_into<K: Kernel<I, O, 0>, const I: usize, const O: usize>(
        self,
        _: K,
        points: usize,
        inputs: [Column<'_>; I],
        columns: &mut [&mut [Complex64]; O],
    ) -> bool {
        self.0.dispatch(Run { kernel: PhantomData::<K>, points, inputs, columns, figures: &mut [] })
    }
}

/// Takes results in the order of the points.
trait Sink {
    fn put(&mut self, first: usize, values: &[Complex64]);
}

impl Sink for Vec<Complex64> {
    #[inline(always)]
    fn put(&mut self, _: usize, values: &[Complex64]) {
        self.extend_from_slice(values);
    }
}

impl Sink for &mut [Complex64] {
    #[inline(always)]
    fn put(&mut self, first: usize, values: &[Complex64]) {
        self[first..][..values.len()].copy_from_slice(values);
    }
}

struct Run<'a, K, T, const I: usize, const O: usize, const F: usize> {
    kernel: PhantomData<K>,
    points: usize,
    inputs: [Column<'a>; I],
    columns: &'a mut [T; O],
    figures: &'a mut [Vec<f64>; F],
}

impl<K: Kernel<I, O, F>, T: Sink, const I: usize, const O: usize, const F: usize> Run<'_, K, T, I, O, F> {
    #[inline(always)]
    fn over<S: Simd>(&mut self, simd: S, points: Range<usize>) -> bool {
        // Zero times anything that is not finite is NaN, and a sum of zeros cannot overflow.
        let mut zero = Reals::splat(simd, 0.0);
        for first in points.step_by(Lanes::<S>::WIDTH) {
            let (results, figures) = K::at(Input { simd, columns: &self.inputs, first });
            for (column, result) in self.columns.iter_mut().zip(&results) {
                column.put(first, bytemuck::cast_slice(&result.interleaved()));
                zero = zero + result.parts() * 0.0;
            }
            for (column, figure) in self.figures.iter_mut().zip(&figures) {
                figure.append_to(column);
                zero = zero + *figure * 0.0;
            }
        }
        zero.sum() == 0.0
    }
}

impl<K: Kernel<I, O, F>, T: Sink, const I: usize, const O: usize, const F: usize> WithSimd for Run<'_, K, T, I, O, F> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> bool {
        let whole = self.points - self.points % Lanes::<S>::WIDTH;
        self.over(simd, 0..whole) & self.over(Scalar::new(), whole..self.points)
    }
}
