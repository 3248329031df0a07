//! The cubic Bézier patch over one triangle.

use super::{Position, Surface, offset};

/// Takes the values and slopes at its corners, and reproduces a quadratic exactly.
pub(super) struct Patch {
    pub(super) corners: [Position; 3],
    /// Entry `[i][j]` is the control value a third of the way from corner `i` to corner `j`.
    controls: [[f64; 3]; 3],
    middle: f64,
}

impl Patch {
    pub(super) fn new(surface: &Surface, points: [usize; 3]) -> Self {
        let (mesh, slopes) = (&surface.mesh, surface.slopes());
        let corners = points.map(|point| mesh.positions[point]);
        let controls = points.map(|point| {
            let steps = corners.map(|corner| offset(mesh.positions[point], corner));
            steps.map(|[x, y]| mesh.values[point] + (slopes[point][0] * x + slopes[point][1] * y) / 3.0)
        });
        let at_corners: f64 = (0..3).map(|i| controls[i][i]).sum();
        let on_sides = controls.as_flattened().iter().sum::<f64>() - at_corners;
        Self { corners, controls, middle: on_sides / 4.0 - at_corners / 6.0 }
    }

    /// With corners in rising order, two patches agree to the last bit along their common side.
    pub(super) fn value(&self, weights: [f64; 3]) -> f64 {
        let mut sum = 6.0 * weights[0] * weights[1] * weights[2] * self.middle;
        for (i, row) in self.controls.iter().enumerate() {
            for (j, control) in row.iter().enumerate() {
                sum += weights[i] * weights[i] * weights[j] * control * if i == j { 1.0 } else { 3.0 };
            }
        }
        sum
    }

    pub(super) fn position(&self, weights: [f64; 3]) -> Position {
        [0, 1].map(|axis| (0..3).map(|i| weights[i] * self.corners[i][axis]).sum())
    }

    /// A Bézier patch stays between its control values.
    pub(super) fn may_reach(&self, level: f64) -> bool {
        let controls = || self.controls.as_flattened().iter().chain([&self.middle]);
        let rounding = 1e-12 * level.abs();
        controls().any(|value| *value >= level - rounding) && controls().any(|value| *value <= level + rounding)
    }
}
