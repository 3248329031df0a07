//! Multiline TRL at one frequency. Nothing carries over from another, so one bad frequency spoils no other.
//!
//! A line measures `M = k·X·diag(p·q·exp(−γl), exp(γl))·Y`, with `X = [[1, d1], [c1, 1]]` and
//! `Y = [[1, c2], [−d2, 1]]`. The lines give all of that but the split of `p·q`, which the reflect gives.

use std::f64::consts::TAU;

use rfcal_core::{Complex64, ErrorTerms, Matrix2, principal_root};

/// The first pass finds γ whatever the estimate; the others weight the lines with it. A fixed count keeps
/// the result smooth in the data, which uncertainty propagation needs.
const PASSES: usize = 3;

/// The loss, in nepers over the longest line, that keeps the first weights from vanishing at 0° and 180°.
const STARTING_LOSS: f64 = 0.01;

/// What the lines alone determine.
#[derive(Clone, Copy, Default)]
pub(super) struct Lines {
    d1: Complex64,
    c1: Complex64,
    d2: Complex64,
    c2: Complex64,
    pq: Complex64,
    pub(super) forward_tracking: Complex64,
    pub(super) gamma: Complex64,
    /// `Σ |2·sinh(γ·Δl)|²` over all pairs: 4 for one line at 90°, and 0 where the lines tell nothing.
    pub(super) strength: f64,
    /// The rms distance of the corrected lines from matched lines with this γ.
    pub(super) residual: f64,
}

impl Lines {
    /// `p·Γ` and `q·Γ` from the reflect's two raw ratios.
    fn scaled_reflect(&self, raw: Matrix2) -> (Complex64, Complex64) {
        ((raw.m11 - self.d1) / (1.0 - self.c1 * raw.m11), (raw.m22 - self.d2) / (1.0 + self.c2 * raw.m22))
    }

    /// The reflect's reflection, but for its sign.
    pub(super) fn reflect(&self, raw: Matrix2) -> Complex64 {
        let (at_one, at_two) = self.scaled_reflect(raw);
        principal_root(at_one * at_two / self.pq)
    }

    /// Both error boxes, given the reflect's true reflection.
    pub(super) fn boxes(&self, raw: Matrix2, reflect: Complex64) -> [ErrorTerms; 2] {
        let (at_one, at_two) = self.scaled_reflect(raw);
        let (p, q) = (at_one / reflect, at_two / reflect);
        [
            ErrorTerms { directivity: self.d1, source_match: -self.c1 * p, tracking: p * (1.0 - self.d1 * self.c1) },
            ErrorTerms { directivity: self.d2, source_match: self.c2 * q, tracking: q * (1.0 + self.d2 * self.c2) },
        ]
    }

    /// The line's own cascade matrix, times the factors that the thru shows.
    #[inline]
    fn strip(&self, cascade: Matrix2) -> Matrix2 {
        let (one, scale) = (Complex64::ONE, ((1.0 - self.d1 * self.c1) * (1.0 + self.d2 * self.c2)).inv());
        Matrix2::new(one, -self.d1, -self.c1, one) * cascade * Matrix2::new(one, -self.c2, self.d2, one) * scale
    }
}

#[derive(Clone, Copy, Default)]
struct Line {
    /// Beyond the thru, in metres.
    length: f64,
    cascade: Matrix2,
    inverse: Matrix2,
    /// `exp(−γl)` and `exp(γl)` for the present γ.
    waves: (Complex64, Complex64),
    stripped: Matrix2,
}

/// The lines, the thru first, with room for the work of one frequency.
pub(super) struct Solver {
    lines: Vec<Line>,
    /// The other lines, from the nearest in length to the thru to the farthest.
    by_length: Vec<usize>,
    longest: f64,
}

impl Solver {
    pub(super) fn new(lengths: &[f64]) -> Self {
        let lines: Vec<Line> =
            lengths.iter().map(|length| Line { length: length - lengths[0], ..Line::default() }).collect();
        let mut by_length: Vec<usize> = (1..lines.len()).collect();
        by_length.sort_by(|&a, &b| lines[a].length.abs().total_cmp(&lines[b].length.abs()));
        Self { longest: lines.iter().map(|line| line.length.abs()).fold(0.0, f64::max), lines, by_length }
    }

    /// From each line's ratios, free of switch errors. The result is not finite where they are singular.
    pub(super) fn solve(&mut self, ratios: impl Iterator<Item = Matrix2>, phase_constant: f64) -> Lines {
        for (line, raw) in self.lines.iter_mut().zip(ratios) {
            line.cascade = raw.s_to_t();
            line.inverse = line.cascade.inverse();
        }
        let mut solved =
            Lines { gamma: Complex64::new(STARTING_LOSS / self.longest, phase_constant), ..Lines::default() };
        for _ in 0..PASSES {
            self.propagate(solved.gamma);
            solved = self.decompose();
            solved.gamma = self.fit(&solved, phase_constant);
        }
        solved.strength = self.strength(solved.gamma);
        solved.residual = self.residual();
        solved
    }

    fn propagate(&mut self, gamma: Complex64) {
        for line in &mut self.lines {
            let forward = (-gamma * line.length).exp();
            line.waves = (forward, forward.inv());
        }
    }

    /// `2·sinh(γ·Δl)`: how well a pair of lines can be told apart.
    #[inline]
    fn contrast(first: &Line, second: &Line) -> Complex64 {
        first.waves.0 * second.waves.1 - first.waves.1 * second.waves.0
    }

    /// How well lines with this γ would determine the error boxes.
    pub(super) fn strength(&mut self, gamma: Complex64) -> f64 {
        self.propagate(gamma);
        let pairs = self.lines.iter().enumerate().flat_map(|(j, a)| self.lines[..j].iter().map(move |b| (a, b)));
        pairs.map(|(a, b)| Self::contrast(a, b).norm_sqr()).sum()
    }

    /// `Σ w·Mᵢ·Mⱼ⁻¹` and `Σ w·Mⱼ⁻¹·Mᵢ` over all pairs, where `w` is twice the conjugate of their contrast.
    /// The addition theorem of sinh splits each into single sums.
    fn weighted_sums(&self) -> (Matrix2, Matrix2) {
        let [mut even, mut odd, mut even_inverse, mut odd_inverse] = [Matrix2::default(); 4];
        for line in &self.lines {
            let (cosh, sinh) = ((line.waves.1 + line.waves.0).conj(), (line.waves.1 - line.waves.0).conj());
            (even, odd) = (even + line.cascade * cosh, odd + line.cascade * sinh);
            (even_inverse, odd_inverse) = (even_inverse + line.inverse * cosh, odd_inverse + line.inverse * sinh);
        }
        (even * odd_inverse - odd * even_inverse, odd_inverse * even - even_inverse * odd)
    }

    /// The eigenvectors of the two weighted sums.
    fn decompose(&self) -> Lines {
        let (left, right) = self.weighted_sums();
        let half_difference = |sum: Matrix2| (sum.m11 - sum.m22) / 2.0;
        let eigenvalue = |sum: Matrix2, near: Complex64| {
            let root = principal_root(half_difference(sum).powi(2) + sum.m12 * sum.m21);
            if (root * near.conj()).re >= 0.0 { root } else { -root }
        };
        let with = |value: Complex64| {
            let x = (half_difference(left) + value).inv();
            let y = (half_difference(right) + eigenvalue(right, value)).inv();
            let mut lines =
                Lines { d1: -left.m12 * x, c1: left.m21 * x, d2: right.m21 * y, c2: right.m12 * y, ..Lines::default() };
            let thru = lines.strip(self.lines[0].cascade);
            lines.forward_tracking = thru.m22.inv();
            lines.pq = thru.m11 * lines.forward_tracking;
            lines
        };
        // Exchanging the eigenvectors inverts both source matches. Only one order has a passive pair,
        // so a poor permittivity estimate cannot pick the wrong one.
        let likely = eigenvalue(left, half_difference(left));
        let lines = with(likely);
        if (lines.c1 * lines.c2 * lines.pq).norm_sqr() <= 1.0 { lines } else { with(-likely) }
    }

    /// The slope of `γ·l` against `l`. Each line's whole turns follow from the fit to the shorter ones.
    fn fit(&mut self, solved: &Lines, phase_constant: f64) -> Complex64 {
        self.lines.iter_mut().for_each(|line| line.stripped = solved.strip(line.cascade));
        let thru = self.lines[0].stripped;
        let mut gamma = Complex64::new(0.0, phase_constant);
        let (mut count, mut sum_l, mut sum_ll, mut sum_y, mut sum_ly) =
            (1.0, 0.0, 0.0, Complex64::ZERO, Complex64::ZERO);
        for line in self.by_length.iter().map(|&k| &self.lines[k]) {
            let passed = (line.stripped.m11 / thru.m11 + thru.m22 / line.stripped.m22) / 2.0;
            let phase = -passed.arg();
            let turns = ((gamma.im * line.length - phase) / TAU).round();
            let exponent = Complex64::new(-0.5 * passed.norm_sqr().ln(), phase + TAU * turns);
            (count, sum_l, sum_ll) = (count + 1.0, sum_l + line.length, sum_ll + line.length.powi(2));
            (sum_y, sum_ly) = (sum_y + exponent, sum_ly + exponent * line.length);
            // A second thru, or a line much like it, is too short a lever to count turns with.
            if line.length.abs() > 0.01 * self.longest {
                gamma = (sum_ly * count - sum_y * sum_l) / (count * sum_ll - sum_l * sum_l);
            }
        }
        gamma
    }

    fn residual(&self) -> f64 {
        let thru = self.lines[0].stripped;
        let squares = self.lines.iter().map(|line| {
            let own = line.stripped;
            let passed =
                (own.m11 / thru.m11 - line.waves.0).norm_sqr() + (thru.m22 / own.m22 - line.waves.0).norm_sqr();
            passed / 2.0
                + ((own.m12 * own.m21 * thru.m22).norm_sqr() / (own.m22 * own.m22 * thru.m11).norm_sqr()).sqrt()
        });
        (squares.sum::<f64>() / self.lines.len() as f64).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn the_single_sums_equal_the_sums_over_pairs(
            lines in prop::collection::vec((0.0..1.0, prop::array::uniform4((0.0..0.3, 0.0..TAU))), 2..9),
            (nepers, decades) in (0.0..3.0, -4.0..2.0),
        ) {
            let mut solver = Solver::new(&lines.iter().map(|line| line.0).collect::<Vec<_>>());
            for (line, (_, entries)) in solver.lines.iter_mut().zip(&lines) {
                let [m11, m12, m21, m22] = entries.map(|(size, phase)| Complex64::from_polar(size, phase));
                line.cascade = Matrix2::new(m11, m12, m21, m22) + Matrix2::IDENTITY;
                line.inverse = line.cascade.inverse();
            }
            solver.propagate(Complex64::new(nepers, 10f64.powf(decades)));
            let (mut left, mut right) = (Matrix2::default(), Matrix2::default());
            for (a, b) in solver.lines.iter().flat_map(|a| solver.lines.iter().map(move |b| (a, b))) {
                let weight = 2.0 * Solver::contrast(a, b).conj();
                (left, right) = (left + a.cascade * b.inverse * weight, right + b.inverse * a.cascade * weight);
            }
            let size = |matrix: Matrix2| matrix.entries().iter().map(|entry| entry.norm()).sum::<f64>();
            let found = solver.weighted_sums();
            prop_assert!(size(found.0 - left) + size(found.1 - right) < 1e-9 * size(left));
        }
    }
}
