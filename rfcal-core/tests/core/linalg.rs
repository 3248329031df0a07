use proptest::collection::vec;
use proptest::prelude::*;
use rfcal_core::linalg::{LeastSquares, Unsolvable};
use rfcal_core::{Complex64, Matrix, principal_root};

use crate::support::{assert_close, c, phasor, seeded};

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn the_principal_root_agrees_with_the_polar_form(value in phasor(1.0..10.0), decade in -300..300) {
        let value = value * 10f64.powi(decade);
        let size = value.norm().sqrt();
        assert_close(&[principal_root(value) / size], &[Complex64::cis(value.arg() / 2.0)], 1e-14);
    }

    #[test]
    fn the_residual_is_orthogonal_to_columns_of_any_scale(numbers in vec(-1.0..1.0, 72), decades in vec(-12..12, 4)) {
        let scale = |column: usize| 10f64.powi(decades[column]);
        let design = Matrix::<f64>::from_fn(12, 4, |row, column| numbers[12 * column + row] * scale(column));
        let observed = Matrix::from_columns(12, 2, numbers[48..].to_vec()).unwrap();
        let fit = LeastSquares::solve(&design, &observed, 1e-10).unwrap();

        let fitted = design.product(&fit.solution);
        let residual = Matrix::from_fn(12, 2, |row, column| observed[(row, column)] - fitted[(row, column)]);
        let overlap = design.transpose().product(&residual);
        let identity = design.transpose().product(&design).product(&fit.unit_covariance);
        for i in 0..4 {
            assert!((0..2).all(|j| (overlap[(i, j)] / scale(i)).abs() < 1e-12));
            assert!((0..4).all(|j| (identity[(i, j)] * scale(j) / scale(i) - f64::from(i == j)).abs() < 1e-11));
        }
    }

    #[test]
    fn the_first_dependent_column_is_named(numbers in vec(-1.0..1.0, 200), dependent in 1..5usize, rows in 5..40usize) {
        let free = |row: usize, column: usize| -> f64 { numbers[40 * column + row] };
        let observed = Matrix::from_fn(rows, 1, free);
        for (first, previous) in [(0.0, 1.0), (0.3, -2.0), (0.0, 0.0)] {
            let design = Matrix::from_fn(rows, 5, |row, column| {
                if column == dependent { first * free(row, 0) + previous * free(row, column - 1) } else { free(row, column) }
            });
            assert_eq!(LeastSquares::solve(&design, &observed, 1e-9).unwrap_err(), Unsolvable::DependentColumn(dependent));
        }
    }
}

#[test]
fn roots_on_the_real_axis() {
    let roots = [c(0.0, 0.0), c(4.0, 0.0), c(-4.0, 0.0), c(-4.0, -0.0)].map(principal_root);
    assert_eq!(roots, [c(0.0, 0.0), c(2.0, 0.0), c(0.0, 2.0), c(0.0, -2.0)]);
}

#[test]
fn conditioning_is_one_over_the_sine_between_two_columns() {
    let design = Matrix::from_columns(3, 2, vec![5.0, 0.0, 0.0, 0.1f64.cos(), 0.1f64.sin(), 0.0]).unwrap();
    let fit = LeastSquares::solve(&design, &design, 1e-9).unwrap();
    assert!((fit.conditioning * 0.1f64.sin() - 1.0).abs() < 1e-12);
}

#[test]
fn too_few_rows_and_singular_matrices_have_no_solution() {
    let wide = Matrix::from_columns(2, 3, vec![1.0, 0.0, 0.0, 1.0, 1.0, 1.0]).unwrap();
    assert_eq!(LeastSquares::solve(&wide, &wide, 1e-9).unwrap_err(), Unsolvable::DependentColumn(2));
    let singular = Matrix::<f64>::from_columns(2, 2, vec![0.1, 0.3, 0.2, 0.6]).unwrap();
    assert_eq!(singular.solve(&singular), None);
}

#[test]
fn observations_that_are_not_finite_are_refused() {
    for bad in [f64::NAN, f64::NEG_INFINITY] {
        let observed = Matrix::from_fn(3, 2, |row, column| if (row, column) == (2, 1) { bad } else { 1.0 });
        let refusal = LeastSquares::solve(&Matrix::from_fn(3, 1, |_, _| 1.0), &observed, 1e-9).unwrap_err();
        assert_eq!(refusal, Unsolvable::NotFinite(2));
    }
}
