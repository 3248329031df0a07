//! The 12-term correction on vector lanes, chosen for the processor at run time.
//!
//! Real and imaginary parts go into separate lanes. The formula is written once, generic over the
//! instruction set, and the points that do not fill a vector take it on one-lane scalars.

use std::ops::{Add, Mul, Range, Sub};

use pulp::{Arch, Scalar, Simd, WithSimd};
use rfcal_core::Complex64;

use crate::path::Path;

/// As many complex numbers as a vector has lanes.
#[derive(Clone, Copy)]
struct Lanes<S: Simd> {
    simd: S,
    re: S::f64s,
    im: S::f64s,
}

impl<S: Simd> Lanes<S> {
    const WIDTH: usize = size_of::<S::f64s>() / size_of::<f64>();

    #[inline(always)]
    fn real(simd: S, value: f64) -> Self {
        Self { simd, re: simd.splat_f64s(value), im: simd.splat_f64s(0.0) }
    }

    #[inline(always)]
    fn load(simd: S, values: &[Complex64], first: usize) -> Self {
        let pair: [S::f64s; 2] =
            bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[first..first + Self::WIDTH]));
        let [re, im] = simd.deinterleave_shfl_f64s(pair);
        Self { simd, re, im }
    }

    #[inline(always)]
    fn store(self, values: &mut [Complex64], first: usize) {
        let pair = self.simd.interleave_shfl_f64s([self.re, self.im]);
        bytemuck::cast_slice_mut(&mut values[first..first + Self::WIDTH]).copy_from_slice(bytemuck::bytes_of(&pair));
    }

    #[inline(always)]
    fn inverse(self) -> Self {
        let Self { simd, re, im } = self;
        let scale = simd.div_f64s(simd.splat_f64s(1.0), simd.mul_add_e_f64s(re, re, simd.mul_f64s(im, im)));
        Self { simd, re: simd.mul_f64s(re, scale), im: simd.neg_f64s(simd.mul_f64s(im, scale)) }
    }
}

impl<S: Simd> Add for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.simd.add_f64s(self.re, other.re), im: self.simd.add_f64s(self.im, other.im), ..self }
    }
}

impl<S: Simd> Sub for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.simd.sub_f64s(self.re, other.re), im: self.simd.sub_f64s(self.im, other.im), ..self }
    }
}

impl<S: Simd> Mul for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        let Self { simd, re, im } = self;
        Self {
            simd,
            re: simd.mul_add_e_f64s(re, other.re, simd.neg_f64s(simd.mul_f64s(im, other.im))),
            im: simd.mul_add_e_f64s(re, other.im, simd.mul_f64s(im, other.re)),
        }
    }
}

/// One column of the correction: the waves that leave and enter the device under one drive.
struct Column<S: Simd> {
    reflected: Lanes<S>,
    transmitted: Lanes<S>,
    incident: Lanes<S>,
    returned: Lanes<S>,
}

impl<S: Simd> Column<S> {
    #[inline(always)]
    fn new(simd: S, path: &Path, reflection: &[Complex64], transmission: &[Complex64], first: usize) -> Self {
        let port = &path.reflection;
        let excess = Lanes::load(simd, reflection, first) - Lanes::load(simd, port.directivity(), first);
        let reflected = excess * Lanes::load(simd, port.tracking(), first).inverse();
        let mut passed = Lanes::load(simd, transmission, first);
        if let Some(leakage) = &path.leakage {
            passed = passed - Lanes::load(simd, leakage, first);
        }
        let transmitted = passed * Lanes::load(simd, &path.transmission, first).inverse();
        let incident = Lanes::real(simd, 1.0) + Lanes::load(simd, port.source_match(), first) * reflected;
        Self { reflected, transmitted, incident, returned: Lanes::load(simd, &path.load_match, first) * transmitted }
    }
}

struct Correction<'a> {
    forward: &'a Path,
    reverse: &'a Path,
    raw: [&'a [Complex64]; 4],
    corrected: [&'a mut [Complex64]; 4],
}

impl Correction<'_> {
    /// Returns whether every result is finite.
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, points: Range<usize>) -> bool {
        let [r11, r12, r21, r22] = self.raw;
        let mut total = Lanes::real(simd, 0.0);
        for first in points.step_by(Lanes::<S>::WIDTH) {
            let one = Column::new(simd, self.forward, r11, r21, first);
            let two = Column::new(simd, self.reverse, r22, r12, first);
            let scale = (one.incident * two.incident - one.returned * two.returned).inverse();
            let s11 = (one.reflected * two.incident - two.transmitted * one.returned) * scale;
            let s12 = (two.transmitted * one.incident - one.reflected * two.returned) * scale;
            let s21 = (one.transmitted * two.incident - two.reflected * one.returned) * scale;
            let s22 = (two.reflected * one.incident - one.transmitted * two.returned) * scale;
            s11.store(self.corrected[0], first);
            s12.store(self.corrected[1], first);
            s21.store(self.corrected[2], first);
            s22.store(self.corrected[3], first);
            total = total + ((s11 + s12) + (s21 + s22));
        }
        simd.reduce_sum_f64s(simd.add_f64s(total.re, total.im)).is_finite()
    }
}

impl WithSimd for Correction<'_> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> bool {
        let points = self.raw[0].len();
        let whole = points - points % Lanes::<S>::WIDTH;
        self.run(simd, 0..whole) & self.run(Scalar::new(), whole..points)
    }
}

/// Corrects the traces `[11, 12, 21, 22]`, which have the paths' length. Returns whether every result is finite.
pub(crate) fn correct<'a>(
    forward: &'a Path,
    reverse: &'a Path,
    raw: [&'a [Complex64]; 4],
    corrected: [&'a mut [Complex64]; 4],
) -> bool {
    Arch::new().dispatch(Correction { forward, reverse, raw, corrected })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use rfcal_core::{ErrorBox, ErrorTerms, Grid, Matrix2};

    use super::*;
    use crate::TwelveTerms;

    type Point = [Complex64; 16];

    fn path(points: &[Point], offset: usize, leaks: bool) -> Path {
        let grid = Grid::from_hz((0..points.len()).map(|k| k as f64)).unwrap();
        let column = |k: usize, centre: f64| points.iter().map(|p| p[offset + k] + centre).collect::<Vec<_>>();
        let terms = points.iter().map(|p| ErrorTerms {
            directivity: p[offset],
            source_match: p[offset + 1],
            tracking: p[offset + 2] + 1.0,
        });
        let reflection = ErrorBox::new(&grid, 50.0, terms).unwrap();
        Path {
            reflection,
            load_match: column(3, 0.0),
            transmission: column(4, 1.0),
            leakage: leaks.then(|| column(5, 0.0)),
        }
    }

    fn instruction_sets() -> Vec<Arch> {
        let mut sets = vec![Arch::new(), Arch::Scalar];
        #[cfg(target_arch = "x86_64")]
        sets.extend(pulp::x86::V3::try_new().map(Arch::V3));
        sets
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn every_instruction_set_equals_the_scalar_reference(
            points in prop::collection::vec(
                prop::array::uniform16((-0.25..0.25, -0.25..0.25).prop_map(|(re, im)| Complex64::new(re, im))),
                1..36,
            ),
            leaks: bool,
        ) {
            let (forward, reverse) = (path(&points, 0, leaks), path(&points, 6, leaks));
            let raw = [12, 13, 14, 15].map(|k| points.iter().map(|p| p[k]).collect::<Vec<_>>());
            for arch in instruction_sets() {
                let mut out = [(); 4].map(|()| vec![Complex64::ZERO; points.len()]);
                let corrected = out.each_mut().map(Vec::as_mut_slice);
                let job = Correction { forward: &forward, reverse: &reverse, raw: raw.each_ref().map(Vec::as_slice), corrected };
                prop_assert!(arch.dispatch(job));
                for (k, p) in points.iter().enumerate() {
                    let terms = TwelveTerms { forward: forward.at(k), reverse: reverse.at(k) };
                    let expected = terms.correct(Matrix2::new(p[12], p[13], p[14], p[15])).entries();
                    prop_assert!(out.iter().zip(expected).all(|(trace, want)| (trace[k] - want).norm() < 1e-13));
                }
            }
        }
    }
}
