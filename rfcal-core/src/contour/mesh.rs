//! The triangles that make up the measured region.

use std::collections::HashMap;

use spade::{DelaunayTriangulation, Point2, PositionInTriangulation, Triangulation, mitigate_underflow};

use super::{Position, between, distance, offset, signed_area};
use crate::{Error, Result};

/// Positions closer than this share of the whole extent are one.
const SAME_POSITION: f64 = 1e-9;
/// A triangle spans a gap if its empty circle is this many times as large as is usual there.
const GAP: f64 = 3.0;
/// A point is on the edge if the boundary is within this share of the distance to its nearest neighbour.
const EDGE_MARGIN: f64 = 0.35;

#[derive(Clone, Debug)]
pub(super) struct Mesh {
    pub(super) positions: Vec<Position>,
    pub(super) values: Vec<f64>,
    /// The corners of each triangle of the region, in rising order.
    pub(super) triangles: Vec<[usize; 3]>,
    /// The sides that belong to one triangle only.
    pub(super) boundary: Vec<[usize; 2]>,
    triangles_at: Vec<Vec<usize>>,
    delaunay: DelaunayTriangulation<Point2<f64>>,
}

impl Mesh {
    pub(super) fn new(what: &str, points: Vec<(Position, f64)>) -> Result<Self> {
        let unusable = |([x, y], value): &(Position, f64)| [x, y, value].iter().any(|n| n.is_nan() || n.abs() > 1e40);
        if let Some((index, ([x, y], value))) = points.iter().enumerate().find(|(_, point)| unusable(point)) {
            let found = format!("{value:e} at ({x:e}, {y:e})");
            return Err(Error::invalid(format!("{what}, point {index}"), found, "finite numbers up to 1e40"));
        }
        let extent = points.iter().map(|point| distance(points[0].0, point.0)).fold(0.0, f64::max);
        let (positions, values) = merge_repeats(&points, SAME_POSITION * extent);
        let count = positions.len();
        if count < 3 {
            return Err(Error::invalid(what, format!("too few distinct points ({count})"), "at least 3 for contours"));
        }
        let vertices = positions.iter().map(|&[x, y]| mitigate_underflow(Point2::new(x, y))).collect();
        let delaunay = DelaunayTriangulation::<Point2<f64>>::bulk_load_stable(vertices)
            .map_err(|cause| Error::invalid(what, cause, "positions that can be triangulated"))?;
        let area: f64 = delaunay.inner_faces().map(|face| face.area()).sum();
        if area <= 1e-6 * extent * extent || delaunay.num_vertices() != count {
            return Err(Error::invalid(what, "collinear points", "points that cover an area, not one line"));
        }

        let triangles = without_gaps(&delaunay, (area / count as f64).sqrt());
        let mut triangles_at = vec![Vec::new(); count];
        for (index, corners) in triangles.iter().enumerate() {
            corners.iter().for_each(|&corner| triangles_at[corner].push(index));
        }
        let mut sides: Vec<_> = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [a, c], [b, c]]).collect();
        sides.sort_unstable();
        let boundary = sides.chunk_by(|a, b| a == b).filter(|same| same.len() == 1).map(|same| same[0]).collect();
        Ok(Self { positions, values, triangles, boundary, triangles_at, delaunay })
    }

    /// `points` and all that share a triangle with one of them.
    pub(super) fn around(&self, points: &[usize]) -> Vec<usize> {
        let triangles = points.iter().flat_map(|&point| &self.triangles_at[point]);
        let mut found: Vec<_> = triangles.flat_map(|&triangle| self.triangles[triangle]).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The distances from `point` to its neighbours.
    pub(super) fn spacings(&self, point: usize) -> impl Iterator<Item = f64> {
        let others = self.around(&[point]).into_iter().filter(move |&other| other != point);
        others.map(move |other| distance(self.positions[point], self.positions[other]))
    }

    pub(super) fn nearest(&self, [x, y]: Position) -> usize {
        self.delaunay.nearest_neighbor(mitigate_underflow(Point2::new(x, y))).map_or(0, |vertex| vertex.index())
    }

    pub(super) fn is_on_edge(&self, point: usize) -> bool {
        let margin = EDGE_MARGIN * self.spacings(point).fold(f64::INFINITY, f64::min);
        let position = self.positions[point];
        self.boundary.iter().any(|side| {
            let [from, to] = side.map(|end| self.positions[end]);
            let (along, across) = (offset(from, to), offset(from, position));
            let share = (along[0] * across[0] + along[1] * across[1]) / distance(from, to).powi(2);
            distance(position, between(from, to, share.clamp(0.0, 1.0))) <= margin
        })
    }

    /// The corners of the triangle that holds `position`, and its barycentric weights there.
    pub(super) fn locate(&self, position: Position) -> Option<([usize; 3], [f64; 3])> {
        let point = mitigate_underflow(Point2::new(position[0], position[1]));
        spade::validate_vertex(&point).ok()?;
        let mut near = match self.delaunay.locate(point) {
            PositionInTriangulation::OnFace(face) => self.delaunay.face(face).vertices().map(|v| v.index()).to_vec(),
            PositionInTriangulation::OnEdge(side) | PositionInTriangulation::OutsideOfConvexHull(side) => {
                self.delaunay.directed_edge(side).vertices().map(|v| v.index()).to_vec()
            }
            _ => Vec::new(),
        };
        // Rounding can put a point of the boundary just outside, so the adjoining triangles are tried too.
        near.push(self.nearest(position));
        near.iter().flat_map(|&point| &self.triangles_at[point]).find_map(|&triangle| {
            let corners = self.triangles[triangle];
            let [a, b, c] = corners.map(|corner| self.positions[corner]);
            let parts = [[position, b, c], [a, position, c], [a, b, position]];
            let weights = parts.map(|part| signed_area(part) / signed_area([a, b, c]));
            weights.iter().all(|weight| *weight >= -1e-9).then_some((corners, weights))
        })
    }
}

fn merge_repeats(points: &[(Position, f64)], cell: f64) -> (Vec<Position>, Vec<f64>) {
    let mut index_of = HashMap::new();
    let mut merged: Vec<(Position, f64, f64)> = Vec::new();
    for &(position, value) in points {
        let key = offset(points[0].0, position).map(|length| (length / cell).round() as i64);
        let index = *index_of.entry(key).or_insert_with(|| {
            merged.push((position, 0.0, 0.0));
            merged.len() - 1
        });
        merged[index].1 += value;
        merged[index].2 += 1.0;
    }
    merged.into_iter().map(|(position, sum, count)| (position, sum / count)).unzip()
}

/// Drops the triangles across holes and bays, and the slivers along the hull. Every point keeps a triangle.
///
/// Each is judged by its coarsest corner, so a coarse sweep around a fine one stays whole.
fn without_gaps(delaunay: &DelaunayTriangulation<Point2<f64>>, mean_spacing: f64) -> Vec<[usize; 3]> {
    let mut finest = vec![f64::INFINITY; delaunay.num_vertices()];
    let mut all = Vec::new();
    for face in delaunay.inner_faces() {
        let [a, b, c] = face.positions().map(|point| [point.x, point.y]);
        let radius = distance(a, b) * distance(b, c) * distance(c, a) / (4.0 * signed_area([a, b, c]).abs());
        let mut corners = face.vertices().map(|vertex| vertex.index());
        corners.sort_unstable();
        corners.iter().for_each(|&corner| finest[corner] = finest[corner].min(radius));
        all.push((corners, radius));
    }
    let on_even_grid = mean_spacing * std::f64::consts::FRAC_1_SQRT_2;
    let usual = |corners: &[usize; 3]| corners.iter().map(|&corner| finest[corner]).fold(on_even_grid, f64::max);
    all.into_iter().filter(|(corners, radius)| *radius <= GAP * usual(corners)).map(|(corners, _)| corners).collect()
}
