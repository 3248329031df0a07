//! Real and complex numbers, one for each lane of a vector.
//!
//! Everything is `inline(always)`: a call that stays a call is compiled without the chosen instruction set.

use std::f64::consts::PI;
use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::Simd;

use crate::Complex64;

/// As many real numbers as a vector has lanes.
#[derive(Clone, Copy, Debug)]
pub struct Reals<S: Simd> {
    simd: S,
    lanes: S::f64s,
}

/// As many complex numbers as a vector has lanes, with the real and imaginary parts in separate vectors.
#[derive(Clone, Copy, Debug)]
pub struct Lanes<S: Simd> {
    re: Reals<S>,
    im: Reals<S>,
}

macro_rules! real_operators {
    ($($operator:ident $method:ident $simd:ident),*) => {$(
        impl<S: Simd> $operator for Reals<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                self.with(self.simd.$simd(self.lanes, other.lanes))
            }
        }
        impl<S: Simd> $operator<f64> for Reals<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    )*};
}
real_operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> Neg for Reals<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self.with(self.simd.neg_f64s(self.lanes))
    }
}

impl<S: Simd> Reals<S> {
    #[inline(always)]
    pub(super) fn splat(simd: S, value: f64) -> Self {
        Self { simd, lanes: simd.splat_f64s(value) }
    }

    #[inline(always)]
    fn with(self, lanes: S::f64s) -> Self {
        Self { simd: self.simd, lanes }
    }

    #[inline(always)]
    pub fn constant(self, value: f64) -> Self {
        Self::splat(self.simd, value)
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        self.with(self.simd.mul_add_e_f64s(self.lanes, factor.lanes, term.lanes))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        self.with(self.simd.sqrt_f64s(self.lanes))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        self.with(self.simd.abs_f64s(self.lanes))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        self.with(self.simd.min_f64s(self.lanes, other.lanes))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        self.with(self.simd.max_f64s(self.lanes, other.lanes))
    }

    /// `then` in the lanes that are below `limit`, and `otherwise` in the others and where they are NaN.
    #[inline(always)]
    pub fn if_below(self, limit: f64, then: Self, otherwise: Self) -> Self {
        let below = self.simd.less_than_f64s(self.lanes, self.simd.splat_f64s(limit));
        self.with(self.simd.select_f64s(below, then.lanes, otherwise.lanes))
    }

    #[inline(always)]
    pub(super) fn sum(self) -> f64 {
        self.simd.reduce_sum_f64s(self.lanes)
    }

    /// Appends the lanes in the order of the points, which loading has shuffled.
    #[inline(always)]
    pub(super) fn append_to(self, column: &mut Vec<f64>) {
        let twice = Lanes { re: self, im: self }.interleaved();
        column.extend(bytemuck::cast_slice::<_, Complex64>(&twice).iter().map(|pair| pair.re));
    }
}

impl<S: Simd> Lanes<S> {
    pub(super) const WIDTH: usize = size_of::<S::f64s>() / size_of::<f64>();

    #[inline(always)]
    pub(super) fn load(simd: S, values: &[Complex64]) -> Self {
        let pair: [S::f64s; 2] = bytemuck::pod_read_unaligned(bytemuck::cast_slice(values));
        let [re, im] = simd.deinterleave_shfl_f64s(pair);
        Self { re: Reals { simd, lanes: re }, im: Reals { simd, lanes: im } }
    }

    #[inline(always)]
    pub(super) fn splat(simd: S, value: Complex64) -> Self {
        Self { re: Reals::splat(simd, value.re), im: Reals::splat(simd, value.im) }
    }

    #[inline(always)]
    pub(super) fn interleaved(self) -> [S::f64s; 2] {
        self.re.simd.interleave_shfl_f64s([self.re.lanes, self.im.lanes])
    }

    /// The sum of both parts, which is finite only if both are.
    #[inline(always)]
    pub(super) fn parts(self) -> Reals<S> {
        self.re + self.im
    }

    #[inline(always)]
    pub fn norm_sqr(self) -> Reals<S> {
        self.re.mul_add(self.re, self.im * self.im)
    }

    #[inline(always)]
    pub fn inv(self) -> Self {
        let scale = self.re.constant(1.0) / self.norm_sqr();
        Self { re: self.re * scale, im: -(self.im * scale) }
    }

    /// As [`principal_root`](crate::principal_root), for magnitudes from 1e-150 to 1e150.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        let larger = ((self.norm_sqr().sqrt() + self.re.abs()) * 0.5).sqrt();
        let smaller = self.im / (larger * 2.0);
        Self {
            re: self.re.if_below(0.0, smaller.abs(), larger),
            im: self.re.if_below(0.0, self.im.if_below(0.0, -larger, larger), smaller),
        }
    }

    /// The phase in half turns, within 1e-5: enough to choose between two roots, and far faster than `atan2`.
    #[inline(always)]
    pub fn rough_half_turns(self) -> Reals<S> {
        // Hastings' odd polynomial, for the first octant.
        const ARCTANGENT: [f64; 5] = [0.999_866, -0.330_299_5, 0.180_141, -0.085_133, 0.020_835_1];
        let (x, y) = (self.re.abs(), self.im.abs());
        let slope = x.min(y) / x.max(y);
        let mut series = x.constant(0.0);
        for term in ARCTANGENT.into_iter().rev() {
            series = series.mul_add(slope * slope, x.constant(term / PI));
        }
        let octant = series * slope;
        let quadrant = (x - y).if_below(0.0, -octant + 0.5, octant);
        let half = self.re.if_below(0.0, -quadrant + 1.0, quadrant);
        self.im.if_below(0.0, -half, half)
    }
}

impl<S: Simd> Add for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<S: Simd> Sub for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<S: Simd> Sub<Lanes<S>> for f64 {
    type Output = Lanes<S>;
    #[inline(always)]
    fn sub(self, other: Lanes<S>) -> Lanes<S> {
        Lanes { re: other.re.constant(self) - other.re, im: -other.im }
    }
}

impl<S: Simd> Mul for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let Self { re, im } = self;
        Self { re: re.mul_add(other.re, -(im * other.im)), im: re.mul_add(other.im, im * other.re) }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use crate::lanes::{Column, Input, Kernel, Lanes, Reals, Simd, Vectors};
    use crate::{Complex64, principal_root};

    struct RootAndPhase;

    impl Kernel<1, 1, 1> for RootAndPhase {
        #[inline(always)]
        fn at<S: Simd>(input: Input<'_, S, 1>) -> ([Lanes<S>; 1], [Reals<S>; 1]) {
            ([input.get(0).sqrt()], [input.get(0).rough_half_turns()])
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn roots_and_phases_equal_the_scalar_ones(polar in prop::collection::vec((-100.0..100.0, -3.2..3.2), 1..36)) {
            let mut values: Vec<_> = polar.iter().map(|&(decades, phase)| Complex64::from_polar(10f64.powf(decades), phase)).collect();
            values.extend([Complex64::ONE, Complex64::I, -Complex64::I, Complex64::new(-1.0, 0.0)]);
            for vectors in Vectors::all() {
                let output = vectors.map(RootAndPhase, values.len(), [Column::Values(&values)]);
                for ((value, root), phase) in values.iter().zip(&output.columns()[0]).zip(&output.figures[0]) {
                    prop_assert!((root / principal_root(*value) - 1.0).norm() < 1e-15);
                    prop_assert!((phase - value.arg() / std::f64::consts::PI).abs() < 1e-5);
                }
            }
        }
    }
}
