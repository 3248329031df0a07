//! Fewer points that make the same picture. All positions are pixels.

use crate::canvas::{GAP, Point, is_finite};

/// No panel is wider or taller than this.
const EXTENT: f64 = 768.0;
const SHORT_TRACE: usize = 2000;
/// No plot area is wider than this.
const WIDTH: f64 = 560.0;

/// A line with few enough points to store. It gets about `budget` at most.
pub(crate) fn line(points: Vec<Point>, budget: usize) -> Vec<Point> {
    let xs = || points.iter().filter(|point| is_finite(point)).map(|point| point[0]);
    if points.len() <= SHORT_TRACE.min(budget) {
        points
    } else if xs().is_sorted() || xs().rev().is_sorted() {
        column_extremes(&points, columns_per_pixel(budget / 4))
    } else if points.len() <= budget {
        points
    } else {
        cell_sizes().find_map(|cell| new_segments(&points, cell, budget)).unwrap_or_default()
    }
}

/// One point from each cell of the finest grid that keeps within `budget`.
pub(crate) fn scatter(points: &[Point], budget: usize) -> Vec<Point> {
    let one_per_cell = |size| {
        let cells = Cells::new(size);
        let mut seen = vec![false; cells.count()];
        let new = points.iter().filter(|point| is_finite(point) && first_visit(&mut seen, cells.index(**point)));
        Some(new.take(budget + 1).copied().collect::<Vec<_>>()).filter(|kept| kept.len() <= budget)
    };
    cell_sizes().find_map(one_per_cell).unwrap_or_default()
}

/// Closed outlines, with gaps between them, that hold every `[upper, lower]` pair.
pub(crate) fn band(edges: &[[Point; 2]], budget: usize) -> Vec<Point> {
    let is_whole = |pair: &[Point; 2]| pair.iter().all(is_finite);
    let mut kept = Vec::new();
    if edges.len() <= SHORT_TRACE.min(budget / 2) {
        kept.extend(edges);
    } else {
        let widen = |[upper, lower]: [Point; 2], next: [Point; 2]| {
            [[upper[0], upper[1].min(next[0][1])], [lower[0], lower[1].max(next[1][1])]]
        };
        // A column is a gap if it has pairs, but none that is whole.
        let (density, mut columns) = (columns_per_pixel(budget / 2), vec![None; EXTENT as usize]);
        for pair in edges.iter().filter(|pair| pair[0][0].is_finite()) {
            let column = &mut columns[((pair[0][0] * density) as usize).min(EXTENT as usize - 1)];
            *column = Some(match column.filter(is_whole) {
                Some(wide) if is_whole(pair) => widen(wide, *pair),
                wide => wide.unwrap_or(*pair),
            });
        }
        kept.extend(columns.into_iter().flatten());
    }
    let outline = |run: &[[Point; 2]]| -> Vec<Point> {
        run.iter().map(|pair| pair[0]).chain(run.iter().rev().map(|pair| pair[1])).chain([GAP]).collect()
    };
    kept.split(|pair| !is_whole(pair)).flat_map(outline).collect()
}

fn columns_per_pixel(most_columns: usize) -> f64 {
    (most_columns as f64 / WIDTH).min(1.0)
}

/// The ends and the extremes of each column. A column shows its first gap only.
fn column_extremes(points: &[Point], per_pixel: f64) -> Vec<Point> {
    let mut kept = Vec::new();
    let mut keep = |mut indices: [usize; 4], gap: bool| {
        indices.sort_unstable();
        kept.extend(indices.chunk_by(|a, b| a == b).map(|same| points[same[0]]).chain(gap.then_some(GAP)));
    };
    let mut finite = (0..points.len()).filter(|&index| is_finite(&points[index]));
    let Some(start) = finite.next() else { return Vec::new() };
    let [mut first, mut low, mut high, mut last] = [start; 4];
    let mut broken = false;
    for index in finite {
        let [x, y] = points[index];
        let (same_column, gap) = ((x * per_pixel) as i32 == (points[first][0] * per_pixel) as i32, index > last + 1);
        if !same_column || (gap && !broken) {
            keep([first, low, high, last], gap);
            [first, low, high] = [index; 3];
            broken = same_column;
        } else if y < points[low][1] {
            low = index;
        } else if y > points[high][1] {
            high = index;
        }
        last = index;
    }
    keep([first, low, high, last], false);
    kept
}

/// The segments that touch a fresh cell or take a fresh route, or nothing if they exceed `budget`.
fn new_segments(points: &[Point], size: f64, budget: usize) -> Option<Vec<Point>> {
    let (cells, regions) = (Cells::new(size), Cells::new((8.0 * size).max(24.0)));
    let (mut seen, mut routes) = (vec![false; cells.count()], vec![false; regions.count().pow(2)]);
    let mut kept = Vec::new();
    for run in points.split(|point| !is_finite(point)) {
        let Some(mut from) = run.first().copied() else { continue };
        let mut from_fresh = first_visit(&mut seen, cells.index(from));
        if from_fresh {
            kept.extend([GAP, from]);
        }
        for &to in run {
            if cells.index(to) == cells.index(from) {
                continue;
            }
            let fresh = first_visit(&mut seen, cells.index(to));
            let route = regions.index(from) * regions.count() + regions.index(to);
            if first_visit(&mut routes, route) || fresh || from_fresh {
                if kept.last() != Some(&from) {
                    kept.extend([GAP, from]);
                }
                kept.push(to);
                if kept.len() > budget {
                    return None;
                }
            }
            (from, from_fresh) = (to, fresh);
        }
    }
    Some(kept).filter(|kept| kept.len() <= budget)
}

fn cell_sizes() -> impl Iterator<Item = f64> {
    (0..18).map(|step| 1.5f64.powi(step))
}

fn first_visit(seen: &mut [bool], index: usize) -> bool {
    !std::mem::replace(&mut seen[index], true)
}

struct Cells {
    per_pixel: f64,
    per_side: usize,
}

impl Cells {
    fn new(size: f64) -> Self {
        Self { per_pixel: size.recip(), per_side: (EXTENT / size).ceil() as usize }
    }

    fn count(&self) -> usize {
        self.per_side.pow(2)
    }

    fn index(&self, [x, y]: Point) -> usize {
        let cell = |pixels: f64| ((pixels * self.per_pixel) as usize).min(self.per_side - 1);
        cell(y) * self.per_side + cell(x)
    }
}
