//! Local polynomials by weighted least squares.

use super::mesh::Mesh;
use super::{Position, between, distance, offset};
use crate::Matrix;
use crate::linalg::LeastSquares;

const PLANE_TERMS: usize = 3;
const QUADRATIC_TERMS: usize = 6;
/// Points on one arc or on two lines fix a quadratic only through their scatter, which this refuses.
const INDEPENDENCE: f64 = 0.03;

/// A polynomial in the offset from `centre`, in units of `radius`.
pub(super) struct Fit {
    centre: Position,
    radius: f64,
    coefficients: [f64; QUADRATIC_TERMS],
    /// The variance of a value about the fit.
    pub(super) variance: f64,
}

impl Fit {
    /// The quadratic through the points within `radius`.
    pub(super) fn quadratic(mesh: &Mesh, centre: Position, radius: f64) -> Option<Self> {
        Self::new(mesh, 0..mesh.positions.len(), centre, radius, QUADRATIC_TERMS)
    }

    /// Weights fade to nothing at `radius`, so the fit changes smoothly as `centre` moves.
    fn new(
        mesh: &Mesh,
        among: impl Iterator<Item = usize>,
        centre: Position,
        radius: f64,
        terms: usize,
    ) -> Option<Self> {
        let rows: Vec<_> = among
            .map(|point| (point, 1.0 - (distance(centre, mesh.positions[point]) / radius).powi(2)))
            .filter(|(_, weight)| *weight > 0.0)
            .map(|(point, weight)| (monomials(centre, radius, mesh.positions[point]), mesh.values[point], weight))
            .collect();
        if rows.len() < terms {
            return None;
        }
        let design = Matrix::from_fn(rows.len(), terms, |row, term| rows[row].0[term] * rows[row].2);
        let observed = Matrix::from_fn(rows.len(), 1, |row, _| rows[row].1 * rows[row].2);
        let solved = LeastSquares::solve(&design, &observed, INDEPENDENCE).ok()?;
        let mut coefficients = [0.0; QUADRATIC_TERMS];
        coefficients[..terms].copy_from_slice(solved.solution.column(0));

        let misfit: f64 =
            rows.iter().map(|(row, value, weight)| ((dot(row, &coefficients) - value) * weight).powi(2)).sum();
        let weight: f64 = rows.iter().map(|row| row.2 * row.2).sum();
        // Each term absorbs one point's misfit, at about half the full weight.
        let variance = misfit / (weight - 0.5 * terms as f64).max(0.5);
        Some(Self { centre, radius, coefficients, variance })
    }

    pub(super) fn value(&self, position: Position) -> f64 {
        dot(&monomials(self.centre, self.radius, position), &self.coefficients)
    }

    /// The top, if the fit curves down in every direction.
    pub(super) fn summit(&self) -> Option<Position> {
        let [_, x, y, xx, xy, yy] = self.coefficients;
        let determinant = 4.0 * xx * yy - xy * xy;
        let step = [xy * y - 2.0 * yy * x, xy * x - 2.0 * xx * y];
        (xx < 0.0 && determinant > 0.0).then(|| [0, 1].map(|i| self.centre[i] + self.radius * step[i] / determinant))
    }

    /// The top along a segment, if it lies between the ends.
    pub(super) fn summit_between(&self, from: Position, to: Position) -> Option<Position> {
        let [first, middle, last] = [0.0, 0.5, 1.0].map(|share| self.value(between(from, to, share)));
        let bend = first - 2.0 * middle + last;
        let share = 0.5 + (first - last) / (4.0 * bend);
        (bend < 0.0 && (0.0..=1.0).contains(&share)).then(|| between(from, to, share))
    }
}

/// The slope at a measured point, from its neighbours and theirs.
pub(super) fn slope_at(mesh: &Mesh, point: usize) -> [f64; 2] {
    let centre = mesh.positions[point];
    let near = mesh.around(&mesh.around(&[point]));
    let reach = mesh.spacings(point).fold(0.0, f64::max);
    [(1.6, QUADRATIC_TERMS), (4.0, QUADRATIC_TERMS), (4.0, PLANE_TERMS)]
        .into_iter()
        .find_map(|(widening, terms)| Fit::new(mesh, near.iter().copied(), centre, widening * reach, terms))
        // Without a slope the patches still pass through the values, and stay between them.
        .map_or([0.0; 2], |fit| [fit.coefficients[1] / fit.radius, fit.coefficients[2] / fit.radius])
}

fn monomials(centre: Position, radius: f64, position: Position) -> [f64; QUADRATIC_TERMS] {
    let [x, y] = offset(centre, position).map(|length| length / radius);
    [1.0, x, y, x * x, x * y, y * y]
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
