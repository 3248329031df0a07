//! Contours and maxima of a quantity measured at scattered points of a plane.
//!
//! ```
//! use rfcal_core::contour::Surface;
//!
//! let grid = (-5..=5).flat_map(|i| (-5..=5).map(move |j| [f64::from(i), f64::from(j)]));
//! let hill = Surface::new("height", grid.map(|[x, y]| ([x, y], 9.0 - (x - 0.3).powi(2) - y * y)))?;
//!
//! assert!((hill.optimum().position[0] - 0.3).abs() < 1e-9);
//! let circle = &hill.contours(&[5.0])[0];
//! assert!(circle.points.iter().all(|[x, y]| ((x - 0.3).hypot(*y) - 2.0).abs() < 1e-6));
//! # Ok::<(), rfcal_core::Error>(())
//! ```

mod fit;
mod lines;
mod mesh;
mod patch;
mod peak;

use std::sync::OnceLock;

use crate::Result;
use mesh::Mesh;
use patch::Patch;

type Position = [f64; 2];

/// A surface through scattered points, defined over the measured region only.
///
/// It is continuous, and cubic on each triangle of the points' Delaunay triangulation. A gap or a bay more than
/// about four times as wide as the points' spacing is no part of the region. Both axes should have like scales.
#[derive(Clone, Debug)]
pub struct Surface {
    mesh: Mesh,
    /// At each point. The maximum needs none, and they cost more than it does.
    slopes: OnceLock<Vec<[f64; 2]>>,
}

/// A line along which a [`Surface`] has one value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contour {
    /// The value.
    pub level: f64,
    /// The line. A closed one repeats its first point; an open one ends on the region's boundary.
    pub points: Vec<[f64; 2]>,
}

impl Contour {
    /// From a value and its line.
    pub fn new(level: f64, points: Vec<[f64; 2]>) -> Self {
        Self { level, points }
    }
}

impl From<Contour> for (f64, Vec<[f64; 2]>) {
    fn from(contour: Contour) -> Self {
        (contour.level, contour.points)
    }
}

/// The best place on a [`Surface`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Optimum {
    /// Where it is.
    pub position: [f64; 2],
    /// The value there.
    pub value: f64,
    /// Whether the nearest measured point is on the region's boundary, so that a better place may lie outside.
    pub on_edge: bool,
}

impl Surface {
    /// The surface through `(position, value)` pairs, named `what` in errors. Repeated positions merge to their mean.
    ///
    /// # Errors
    /// If a number is not finite, there are fewer than three distinct positions, or all lie on one line.
    pub fn new(what: &str, points: impl IntoIterator<Item = ([f64; 2], f64)>) -> Result<Self> {
        Ok(Self { mesh: Mesh::new(what, points.into_iter().collect())?, slopes: OnceLock::new() })
    }

    fn slopes(&self) -> &[[f64; 2]] {
        self.slopes
            .get_or_init(|| (0..self.mesh.positions.len()).map(|point| fit::slope_at(&self.mesh, point)).collect())
    }

    /// The value at `position`, or `None` outside the measured region.
    pub fn value_at(&self, position: [f64; 2]) -> Option<f64> {
        let (corners, weights) = self.mesh.locate(position)?;
        Some(Patch::new(self, corners).value(weights))
    }

    /// Up to `count` round, evenly spaced levels in rising order, the last just below the highest measured value.
    ///
    /// They stay among the best three quarters of the values, so a few very poor points do not spread them out.
    /// A flat surface has none.
    pub fn levels(&self, count: usize) -> Vec<f64> {
        let mut values = self.mesh.values.clone();
        values.sort_by(f64::total_cmp);
        let top = values[values.len() - 1];
        let spans = [top - values[values.len() / 4], top - values[0]];
        let Some(span) = spans.into_iter().find(|span| *span > 1e-12 * top.abs()) else { return Vec::new() };
        if count == 0 {
            return Vec::new();
        }
        let widest = span / count as f64;
        let exponent = widest.log10().floor() as i32;
        let decade = 10_f64.powi(exponent.abs());
        // Dividing by a whole power of ten gives 0.3 where multiplying by 0.1 would not.
        let scaled = |units: f64| if exponent < 0 { units / decade } else { units * decade };
        let step = [5.0, 2.0].into_iter().find(|step| scaled(*step) <= widest).unwrap_or(1.0);
        let highest = (top / scaled(step)).ceil() - 1.0;
        let mut levels: Vec<_> = (0..count).rev().map(|down| scaled((highest - down as f64) * step)).collect();
        levels.retain(|level| level.is_finite());
        levels.dedup();
        levels
    }

    /// The contours at `levels`, in that order. A level may have several lines, or none.
    pub fn contours(&self, levels: &[f64]) -> Vec<Contour> {
        let at = |&level: &f64| lines::trace(self, level).into_iter().map(move |points| Contour { level, points });
        levels.iter().flat_map(at).collect()
    }

    /// The maximum within the region, from a quadratic fitted around the best point.
    ///
    /// The noisier the values, the more points the fit takes, so its value can be below the highest reading.
    /// Where the points determine no quadratic, the result is the best of them.
    pub fn optimum(&self) -> Optimum {
        let (position, value) = peak::find(&self.mesh);
        self.optimum_at(position, value)
    }

    /// The maximum among the places where `other` is at least `floor`, or `None` if there is no such place.
    ///
    /// Where the condition rules out [`optimum`](Self::optimum), the result is read from the interpolated surfaces,
    /// which do not average noise.
    pub fn optimum_where(&self, other: &Surface, floor: f64) -> Option<Optimum> {
        let allowed = |position: &Position| other.value_at(*position).is_some_and(|value| value >= floor);
        let free = self.optimum();
        if allowed(&free.position) {
            return Some(free);
        }
        let measured = self.mesh.positions.iter().chain(&other.mesh.positions).copied().filter(allowed);
        let border = lines::trace(other, floor).into_iter().flatten();
        let candidates = measured.chain(border).filter_map(|position| Some((position, self.value_at(position)?)));
        let (position, value) = candidates.max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(self.optimum_at(position, value))
    }

    fn optimum_at(&self, position: Position, value: f64) -> Optimum {
        Optimum { position, value, on_edge: self.mesh.is_on_edge(self.mesh.nearest(position)) }
    }
}

fn offset(from: Position, to: Position) -> [f64; 2] {
    [to[0] - from[0], to[1] - from[1]]
}

fn distance(from: Position, to: Position) -> f64 {
    let [x, y] = offset(from, to);
    (x * x + y * y).sqrt()
}

fn between(from: Position, to: Position, share: f64) -> Position {
    [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]))
}

/// Positive where the corners run anticlockwise.
fn signed_area([a, b, c]: [Position; 3]) -> f64 {
    let (u, v) = (offset(a, b), offset(a, c));
    (u[0] * v[1] - u[1] * v[0]) / 2.0
}
