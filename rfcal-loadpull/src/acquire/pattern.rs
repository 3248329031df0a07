//! Patterns of reflections to sweep, ordered so that the tuner travels little.

use rfcal_core::{Angle, Complex64, Error};

use crate::Result;

const MOST_POINTS: usize = 1_000_000;

fn require_count(what: &str, count: usize) -> Result<()> {
    if (1..=MOST_POINTS).contains(&count) {
        return Ok(());
    }
    Err(Error::invalid(what, count, format!("1 to {MOST_POINTS}")).into())
}

fn require_passive(center: Complex64, radius: f64) -> Result<()> {
    Error::require_positive("the pattern's radius", radius)?;
    let largest = center.norm() + radius;
    if largest < 1.0 {
        Ok(())
    } else {
        Err(Error::invalid("the pattern's largest |Γ|", largest, "less than 1").into())
    }
}

/// The centre and `count` evenly spaced rings out to `radius`. Ring `k` has `6k` points.
///
/// # Errors
/// If the pattern has no ring or more than a million points, or reaches |Γ| = 1.
pub fn rings(center: Complex64, radius: f64, count: usize) -> Result<Vec<Complex64>> {
    require_passive(center, radius)?;
    require_count("the number of rings", count)?;
    require_count("the number of points on the rings", count.saturating_mul(3 * (count + 1)))?;
    let ring = |k| Angle::circle(6 * k).map(move |angle| center + angle.phasor(radius * k as f64 / count as f64));
    Ok([center].into_iter().chain((1..=count).flat_map(ring)).collect())
}

/// The points of a square grid that lie within `radius` of the centre.
///
/// # Errors
/// As [`region`], or if the pattern reaches |Γ| = 1.
pub fn grid(center: Complex64, radius: f64, step: f64) -> Result<Vec<Complex64>> {
    require_passive(center, radius)?;
    // The margin keeps the points that lie on the circle but for rounding.
    lattice(center, radius, step, |point| (point - center).norm() <= radius * (1.0 + 1e-12))
}

/// `count` points on a spiral from the centre out to `radius`, about as far apart as its turns.
///
/// # Errors
/// If the pattern has no point or more than a million, or reaches |Γ| = 1.
pub fn spiral(center: Complex64, radius: f64, count: usize) -> Result<Vec<Complex64>> {
    require_passive(center, radius)?;
    require_count("the number of points on the spiral", count)?;
    let last = (count - 1).max(1) as f64;
    let at = |k: f64| Complex64::from_polar(radius * (k / last).sqrt(), (4.0 * std::f64::consts::PI * k).sqrt());
    Ok((0..count).map(|k| center + at(k as f64)).collect())
}

/// The passive points of a square grid for which `inside` holds, such as those outside a stability circle.
///
/// # Errors
/// If the step is not positive, the grid has more than a million points, or none is inside.
pub fn region(step: f64, inside: impl Fn(Complex64) -> bool) -> Result<Vec<Complex64>> {
    lattice(Complex64::ZERO, 1.0, step, |point| point.norm() < 1.0 - 1e-12 && inside(point))
}

fn lattice(center: Complex64, radius: f64, step: f64, keep: impl Fn(Complex64) -> bool) -> Result<Vec<Complex64>> {
    Error::require_positive("the pattern's step", step)?;
    let half = (radius / step).ceil();
    require_count("the number of grid points", (2.0 * half + 1.0).powi(2) as usize)?;
    let half = half as i32;
    let row = |y: i32| (-half..=half).map(move |x| Complex64::new((if y % 2 == 0 { x } else { -x }).into(), y.into()));
    let points: Vec<_> = (-half..=half).flat_map(row).map(|at| center + at * step).filter(|&at| keep(at)).collect();
    require_count("the number of points in the region", points.len())?;
    Ok(points)
}
