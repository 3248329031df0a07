//! The maximum between the points, by a quadratic fit that moves until it is centred on its own top.

use super::fit::Fit;
use super::mesh::Mesh;
use super::{Position, between, distance};

/// The narrowest fit reaches to this many points.
const FEWEST_POINTS: usize = 14;
const WIDENING: f64 = 1.3;
/// A fit is widened while its variance stays within this multiple of the noise's.
const MISFIT: f64 = 1.5;
/// The share of its radius within which a fit is believed.
const TRUST: f64 = 0.6;

pub(super) fn find(mesh: &Mesh) -> (Position, f64) {
    let best = (0..mesh.values.len()).max_by(|&a, &b| mesh.values[a].total_cmp(&mesh.values[b])).unwrap_or(0);
    let mut peak = (mesh.positions[best], mesh.values[best]);
    // The second pass takes its radius at the top, so it does not matter which reading was the highest.
    for _ in 0..2 {
        let radius = radius_for_noise(mesh, mesh.nearest(peak.0));
        peak = radius.and_then(|radius| climb(mesh, peak.0, radius)).unwrap_or(peak);
    }
    peak
}

/// All points with their distances from `point`, the nearest first.
fn by_distance(mesh: &Mesh, point: usize) -> Vec<(usize, f64)> {
    let mut all: Vec<_> = mesh.positions.iter().map(|&to| distance(mesh.positions[point], to)).enumerate().collect();
    all.sort_by(|a, b| a.1.total_cmp(&b.1));
    all
}

/// A wide radius over which a quadratic still misses the values by no more than their noise.
fn radius_for_noise(mesh: &Mesh, point: usize) -> Option<f64> {
    let near = by_distance(mesh, point);
    let farthest = near.last()?.1;
    let beyond_neighbours = WIDENING * mesh.spacings(point).fold(0.0, f64::max);
    let least = near.get(FEWEST_POINTS).map_or(WIDENING * farthest, |last| last.1).max(beyond_neighbours);
    let radii = std::iter::successors(Some(least), |radius| (*radius < farthest).then_some(radius * WIDENING));
    let mut fits = radii.filter_map(|radius| Some((radius, Fit::quadratic(mesh, mesh.positions[point], radius)?)));
    let (narrowest, _) = fits.next()?;

    let around = near.iter().take((near.len() / 10).clamp(FEWEST_POINTS, 200));
    let narrow = around.filter_map(|&(other, _)| Fit::quadratic(mesh, mesh.positions[other], narrowest));
    let mut variances: Vec<_> = narrow.map(|fit| fit.variance).collect();
    variances.sort_by(f64::total_cmp);
    let noise = variances.get(variances.len() / 2)?;
    // The best point tends to be an outlier, which spoils narrow fits most: so a wider one may pass after they fail.
    let widest = fits.filter(|(_, fit)| fit.variance <= MISFIT * noise).last().map_or(narrowest, |(radius, _)| radius);
    // A misfit as large as the noise already flattens the top, and it falls with the fourth power of the radius.
    Some(narrowest.max(widest / WIDENING))
}

fn climb(mesh: &Mesh, mut centre: Position, radius: f64) -> Option<(Position, f64)> {
    let mut peak = None;
    for _ in 0..60 {
        let Some(fit) = Fit::quadratic(mesh, centre, radius) else { break };
        let Some(top) = highest_near(mesh, &fit, centre, TRUST * radius) else { break };
        peak = Some((top, fit.value(top)));
        if distance(centre, top) < 1e-12 * radius {
            break;
        }
        // A full step can swing to and fro across a sharp ridge.
        centre = between(centre, top, 0.7);
    }
    peak
}

/// The best of the fit's summit, its summits along the boundary and the measured positions, within `reach`.
fn highest_near(mesh: &Mesh, fit: &Fit, centre: Position, reach: f64) -> Option<Position> {
    let inside = fit.summit().filter(|&summit| mesh.locate(summit).is_some());
    let along = mesh.boundary.iter().filter_map(|&[a, b]| fit.summit_between(mesh.positions[a], mesh.positions[b]));
    let candidates = inside.into_iter().chain(along).chain(mesh.positions.iter().copied());
    candidates.filter(|&place| distance(centre, place) <= reach).max_by(|&a, &b| fit.value(a).total_cmp(&fit.value(b)))
}
