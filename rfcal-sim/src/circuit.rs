//! Linear circuits at one frequency.

use rfcal_core::{Complex64, Matrix2, PortWaves};

/// What a port is connected to, at one frequency: it sends back `a = reflection·b + source`.
///
/// The default is a matched load.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Termination {
    /// Its reflection against 50 Ω.
    pub reflection: Complex64,
    /// The peak wave, in √W, that it sends into a matched load.
    pub source: Complex64,
}

impl Termination {
    /// A generator with this reflection and source wave.
    pub const fn new(reflection: Complex64, source: Complex64) -> Self {
        Self { reflection, source }
    }

    /// A load with this reflection.
    pub const fn load(reflection: Complex64) -> Self {
        Self::new(reflection, Complex64::ZERO)
    }

    /// This termination on port 1 of `line`, as seen from port 2.
    pub(crate) fn through(self, line: Matrix2) -> Self {
        let onward = line.m21 / (1.0 - line.m11 * self.reflection);
        Self::new(line.m22 + onward * self.reflection * line.m12, onward * self.source)
    }

    /// The waves between this termination and port 1 of `line`, while `returning` enters port 2.
    pub(crate) fn waves_behind(self, line: Matrix2, returning: Complex64) -> PortWaves {
        let b = (line.m11 * self.source + line.m12 * returning) / (1.0 - line.m11 * self.reflection);
        PortWaves::new(self.reflection * b + self.source, b)
    }
}

/// The waves at the ports of a two-port between two terminations.
pub(crate) fn solve(s: Matrix2, [first, second]: [Termination; 2]) -> [PortWaves; 2] {
    let echoes = (Matrix2::IDENTITY - Matrix2::diagonal(first.reflection, second.reflection) * s).inverse();
    let a = apply(echoes, [first.source, second.source]);
    let b = apply(s, a);
    [PortWaves::new(a[0], b[0]), PortWaves::new(a[1], b[1])]
}

/// A matrix times a column.
pub(crate) fn apply(matrix: Matrix2, [first, second]: [Complex64; 2]) -> [Complex64; 2] {
    [matrix.m11 * first + matrix.m12 * second, matrix.m21 * first + matrix.m22 * second]
}

/// A lossless, reciprocal two-port with this reflection at port 1.
pub(crate) fn discontinuity(reflection: Complex64) -> Matrix2 {
    let passed = Complex64::from((1.0 - reflection.norm_sqr()).sqrt());
    Matrix2::new(reflection, passed, passed, -reflection.conj())
}

/// The load on port 2 of `s` that makes `wanted` the reflection at port 1.
pub(crate) fn load_for(s: Matrix2, wanted: Complex64) -> Complex64 {
    (wanted - s.m11) / (s.m22 * wanted - s.determinant())
}
