//! Dense matrices and least squares. faer does the work, and stays out of the signatures.

use std::ops::{Index, IndexMut};

use faer::linalg::solvers::{DenseSolveCore, Solve, SolveLstsq};
use faer::{MatRef, Side};
use serde::{Deserialize, Serialize};

use crate::{Complex64, Error, Result};

/// A pivot below this share of the largest is rounding error.
const SINGULAR: f64 = 1e-14;

/// A dense matrix, complex unless stated. `matrix[(row, column)]` counts from 0.
///
/// Operations on matrices of unsuitable shapes panic, as indexing out of range does.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked<T>")]
pub struct Matrix<T = Complex64> {
    rows: usize,
    columns: usize,
    by_columns: Vec<T>,
}

#[derive(Deserialize)]
struct Unchecked<T> {
    rows: usize,
    columns: usize,
    by_columns: Vec<T>,
}

impl<T> TryFrom<Unchecked<T>> for Matrix<T> {
    type Error = Error;
    fn try_from(Unchecked { rows, columns, by_columns }: Unchecked<T>) -> Result<Self> {
        Error::require_count("a matrix", "entries", by_columns.len(), rows.saturating_mul(columns))?;
        Ok(Self { rows, columns, by_columns })
    }
}

impl<T> Matrix<T> {
    /// A matrix whose entries are `entry(row, column)`.
    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut by_columns = Vec::with_capacity(rows * columns);
        for column in 0..columns {
            by_columns.extend((0..rows).map(|row| entry(row, column)));
        }
        Self { rows, columns, by_columns }
    }

    /// A matrix from its entries, one column after another.
    ///
    /// # Errors
    /// If their count is not `rows · columns`.
    pub fn from_columns(rows: usize, columns: usize, by_columns: Vec<T>) -> Result<Self> {
        Unchecked { rows, columns, by_columns }.try_into()
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// One column.
    pub fn column(&self, column: usize) -> &[T] {
        &self.by_columns[column * self.rows..][..self.rows]
    }

    /// All entries, one column after another.
    pub fn entries(&self) -> &[T] {
        &self.by_columns
    }

    /// All entries, one column after another, to change.
    pub fn entries_mut(&mut self) -> &mut [T] {
        &mut self.by_columns
    }

    fn view(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(&self.by_columns, self.rows, self.columns)
    }
}

impl<T: Copy> Matrix<T> {
    /// Rows and columns exchanged, without conjugation.
    #[must_use]
    pub fn transpose(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |row, column| self[(column, row)])
    }

    fn from_view(view: MatRef<'_, T>) -> Self {
        Self::from_fn(view.nrows(), view.ncols(), |row, column| view[(row, column)])
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;
    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &T {
        &self.column(column)[row]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    #[inline]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut T {
        &mut self.by_columns[column * self.rows..][..self.rows][row]
    }
}

// A macro and not a generic impl, so that faer's kernels are compiled once, here.
macro_rules! algebra {
    ($scalar:ty, $magnitude:expr) => {
        impl Matrix<$scalar> {
            /// The matrix product.
            #[must_use]
            pub fn product(&self, other: &Self) -> Self {
                Self::from_view((self.view() * other.view()).as_ref())
            }

            /// The solution `X` of `self · X = right`, or `None` if this square matrix is numerically singular.
            pub fn solve(&self, right: &Self) -> Option<Self> {
                if !self.by_columns.iter().all(|entry| entry.is_finite()) {
                    return None;
                }
                let factors = self.view().partial_piv_lu();
                let pivots = || (0..self.rows).map(|k| $magnitude(factors.U()[(k, k)]));
                let floor = SINGULAR * pivots().fold(0.0, f64::max);
                if !pivots().all(|pivot| pivot > floor) {
                    return None;
                }
                let solution = Self::from_view(factors.solve(right.view()).as_ref());
                solution.by_columns.iter().all(|entry| entry.is_finite()).then_some(solution)
            }
        }
    };
}

algebra!(f64, f64::abs);
algebra!(Complex64, Complex64::norm);

impl Matrix<Complex64> {
    /// The largest singular value, or `None` if the iteration fails.
    pub(crate) fn spectral_norm(&self) -> Option<f64> {
        self.view().singular_values().ok()?.first().copied()
    }
}

impl Matrix<f64> {
    /// The rising eigenvalues of this symmetric matrix, and its eigenvectors as columns.
    pub(crate) fn symmetric_eigen(&self) -> Option<(Vec<f64>, Self)> {
        let eigen = self.view().self_adjoint_eigen(Side::Lower).ok()?;
        Some((eigen.S().column_vector().iter().copied().collect(), Self::from_view(eigen.U())))
    }

    /// Copies the lower triangle of this square matrix onto the upper one, in tiles that stay in the cache.
    pub(crate) fn mirror_lower(&mut self) {
        const TILE: usize = 32;
        let size = self.rows;
        for left in (0..size).step_by(TILE) {
            for top in (0..=left).step_by(TILE) {
                for column in left..size.min(left + TILE) {
                    for row in top..column.min(top + TILE) {
                        self.by_columns[column * size + row] = self.by_columns[row * size + column];
                    }
                }
            }
        }
    }
}

/// The weight of each node's value in the polynomial through all of them, at `at`. The nodes must differ.
///
/// ```
/// let weights: Vec<f64> = rfcal_core::linalg::lagrange_weights(&[0.0, 1.0, 2.0], 0.5).collect();
/// assert_eq!(weights, [0.375, 0.75, -0.125]);
/// ```
#[inline]
pub fn lagrange_weights(nodes: &[f64], at: f64) -> impl Iterator<Item = f64> {
    nodes.iter().enumerate().map(move |(k, own)| {
        let others = nodes.iter().enumerate().filter(|&(j, _)| j != k);
        others.map(|(_, other)| (at - other) / (own - other)).product()
    })
}

/// The least-squares solution of `design · X = observed`, by QR on scaled columns.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LeastSquares {
    /// `X`: a row for each column of the design, and a column for each column of the observations.
    pub solution: Matrix<f64>,
    /// `(designᵀ·design)⁻¹`. Times the variance of an observation, it is the covariance of a column of `X`.
    pub unit_covariance: Matrix<f64>,
    /// The largest factor by which the other columns inflate one unknown's standard error: 1 for an orthogonal design.
    pub conditioning: f64,
}

/// Why a least-squares problem has no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Unsolvable {
    /// The first column of the design, from 0, that is a combination of those before it, or has too few rows to tell.
    #[error("column {0} of the design depends on the columns before it")]
    DependentColumn(usize),
    /// A row of the observations, from 0, that holds an infinity or a NaN.
    #[error("row {0} of the observations is not finite")]
    NotFinite(usize),
}

impl LeastSquares {
    /// Solves for every column of `observed` with one factorisation.
    ///
    /// # Errors
    /// If an observation is not finite, or less than the share `tolerance` of a column's length is independent of the columns before it.
    pub fn solve(design: &Matrix<f64>, observed: &Matrix<f64>, tolerance: f64) -> Result<Self, Unsolvable> {
        if let Some(entry) = observed.by_columns.iter().position(|entry| !entry.is_finite()) {
            return Err(Unsolvable::NotFinite(entry % observed.rows));
        }
        let unknowns = design.columns;
        let length = |column: usize| design.column(column).iter().map(|x| x * x).sum::<f64>().sqrt();
        let lengths: Vec<f64> = (0..unknowns).map(length).collect();
        if let Some(column) = (0..unknowns).find(|&k| k >= design.rows || !lengths[k].is_normal()) {
            return Err(Unsolvable::DependentColumn(column));
        }
        let scales: Vec<f64> = lengths.iter().map(|length| length.recip()).collect();
        let scaled = Matrix::from_fn(design.rows, unknowns, |row, column| design[(row, column)] * scales[column]);
        let factors = scaled.view().qr();
        let triangle = factors.thin_R();
        // faer skips a dependent column, which leaves a zero on the diagonal from there on.
        if let Some(column) = (0..unknowns).find(|&k| triangle[(k, k)].abs() <= tolerance) {
            return Err(Unsolvable::DependentColumn(column));
        }
        let solution = factors.solve_lstsq(observed.view());
        let inverse = triangle.partial_piv_lu().inverse();
        let covariance = &inverse * inverse.transpose();
        Ok(Self {
            solution: Matrix::from_fn(unknowns, observed.columns, |row, column| solution[(row, column)] * scales[row]),
            unit_covariance: Matrix::from_fn(unknowns, unknowns, |i, j| covariance[(i, j)] * scales[i] * scales[j]),
            conditioning: (0..unknowns).map(|k| covariance[(k, k)].sqrt()).fold(1.0, f64::max),
        })
    }
}
