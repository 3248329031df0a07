//! Closed-form 2×2 complex arithmetic, for the work done at every frequency.

use std::ops::{Add, Mul, Sub};

use crate::Complex64;

/// The square root with a real part that is not negative, without the trigonometry of `Complex64::sqrt`.
#[inline]
pub fn principal_root(value: Complex64) -> Complex64 {
    let squared = value.norm_sqr();
    // `norm` is slower, but holds where the square overflows or underflows.
    let magnitude = if squared.is_normal() { squared.sqrt() } else { value.norm() };
    let larger = (magnitude / 2.0 + value.re.abs() / 2.0).sqrt();
    if larger == 0.0 {
        return Complex64::ZERO;
    }
    let smaller = value.im / (2.0 * larger);
    if value.re >= 0.0 {
        Complex64::new(larger, smaller)
    } else {
        Complex64::new(smaller.abs(), larger.copysign(value.im))
    }
}

/// A 2×2 complex matrix: a two-port at one frequency.
///
/// This is plain arithmetic, so a division by zero gives non-finite entries. [`Network`](crate::Network)
/// offers the same operations with checks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Matrix2 {
    /// Row 1, column 1.
    pub m11: Complex64,
    /// Row 1, column 2.
    pub m12: Complex64,
    /// Row 2, column 1.
    pub m21: Complex64,
    /// Row 2, column 2.
    pub m22: Complex64,
}

impl Matrix2 {
    /// The identity.
    pub const IDENTITY: Self = Self::diagonal(Complex64::ONE, Complex64::ONE);

    /// The S-parameters of a flush thru.
    pub const THRU: Self = Self::new(Complex64::ZERO, Complex64::ONE, Complex64::ONE, Complex64::ZERO);

    /// From its entries, by rows.
    #[inline]
    pub const fn new(m11: Complex64, m12: Complex64, m21: Complex64, m22: Complex64) -> Self {
        Self { m11, m12, m21, m22 }
    }

    /// A diagonal matrix.
    #[inline]
    pub const fn diagonal(m11: Complex64, m22: Complex64) -> Self {
        Self::new(m11, Complex64::ZERO, Complex64::ZERO, m22)
    }

    /// Its entries, by rows.
    #[inline]
    pub const fn entries(self) -> [Complex64; 4] {
        [self.m11, self.m12, self.m21, self.m22]
    }

    /// The determinant.
    #[inline]
    pub fn determinant(self) -> Complex64 {
        self.m11 * self.m22 - self.m12 * self.m21
    }

    /// The inverse.
    #[inline]
    #[must_use]
    pub fn inverse(self) -> Self {
        Self::new(self.m22, -self.m12, -self.m21, self.m11) * self.determinant().inv()
    }

    /// Whether every entry is finite.
    #[inline]
    pub fn is_finite(self) -> bool {
        self.entries().iter().all(|entry| entry.is_finite())
    }

    /// The S-parameters with the ports exchanged.
    #[inline]
    #[must_use]
    pub const fn flip(self) -> Self {
        Self::new(self.m22, self.m21, self.m12, self.m11)
    }

    /// From S-parameters to the cascade matrix `T`, where `[b1; a1] = T·[a2; b2]`.
    #[inline]
    #[must_use]
    pub fn s_to_t(self) -> Self {
        Self::new(-self.determinant(), self.m11, -self.m22, Complex64::ONE) * self.m21.inv()
    }

    /// From the cascade matrix to S-parameters.
    #[inline]
    #[must_use]
    pub fn t_to_s(self) -> Self {
        Self::new(self.m12, self.determinant(), Complex64::ONE, -self.m21) * self.m22.inv()
    }

    /// The reflection at port 1 of these S-parameters, with `load` on port 2.
    #[inline]
    pub fn input_reflection(self, load: Complex64) -> Complex64 {
        self.m11 + self.m12 * self.m21 * load / (1.0 - self.m22 * load)
    }

    /// The wave that arrives at `load` on port 2, for a unit wave from a source of reflection `source` on port 1.
    #[inline]
    pub fn transmission(self, source: Complex64, load: Complex64) -> Complex64 {
        self.m21 / ((1.0 - source * self.m11) * (1.0 - load * self.m22) - source * load * self.m12 * self.m21)
    }

    /// The S-parameters of this two-port followed by `next`. Neither needs to transmit.
    #[inline]
    #[must_use]
    pub fn cascade(self, next: Self) -> Self {
        let echoes = (1.0 - self.m22 * next.m11).inv();
        Self::new(
            self.m11 + self.m12 * self.m21 * next.m11 * echoes,
            self.m12 * next.m12 * echoes,
            self.m21 * next.m21 * echoes,
            next.m22 + next.m21 * next.m12 * self.m22 * echoes,
        )
    }

    /// The S-parameters that remain when `first` is taken off port 1. Only `first` needs to transmit.
    #[inline]
    #[must_use]
    pub fn without_first(self, first: Self) -> Self {
        let excess = self.m11 - first.m11;
        let scale = (first.m12 * first.m21 + first.m22 * excess).inv();
        Self::new(
            excess * scale,
            self.m12 * first.m21 * scale,
            self.m21 * first.m12 * scale,
            self.m22 - self.m21 * self.m12 * first.m22 * scale,
        )
    }
}

impl Mul for Matrix2 {
    type Output = Self;
    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(
            self.m11 * other.m11 + self.m12 * other.m21,
            self.m11 * other.m12 + self.m12 * other.m22,
            self.m21 * other.m11 + self.m22 * other.m21,
            self.m21 * other.m12 + self.m22 * other.m22,
        )
    }
}

impl Mul<Complex64> for Matrix2 {
    type Output = Self;
    #[inline]
    fn mul(self, factor: Complex64) -> Self {
        Self::new(self.m11 * factor, self.m12 * factor, self.m21 * factor, self.m22 * factor)
    }
}

impl Add for Matrix2 {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.m11 + other.m11, self.m12 + other.m12, self.m21 + other.m21, self.m22 + other.m22)
    }
}

impl Sub for Matrix2 {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.m11 - other.m11, self.m12 - other.m12, self.m21 - other.m21, self.m22 - other.m22)
    }
}
