//! Values on a rectangular grid, as colours.

use std::collections::BTreeMap;

use svg::node::element::Group;

use crate::axis::{Axis, Range, Scale};
use crate::canvas::{Area, Canvas, GAP, INK, Point, polygon, rectangle};

/// Samples of viridis, whose lightness rises evenly.
const RAMP: [[u8; 3]; 9] = [
    [68, 1, 84],
    [71, 45, 123],
    [59, 82, 139],
    [44, 114, 142],
    [33, 145, 140],
    [40, 174, 128],
    [94, 201, 98],
    [173, 220, 48],
    [253, 231, 37],
];
const SHADES: usize = 96;
const BAR_GAP: f64 = 14.0;
const BAR_WIDTH: f64 = 14.0;

#[derive(Clone, Debug)]
pub(crate) struct HeatMap {
    axis: Axis,
    /// Two opposite corners and a value.
    cells: Vec<([Point; 2], f64)>,
}

impl HeatMap {
    pub(crate) fn new(axis: Axis, xs: &[f64], ys: &[f64], value: impl Fn(usize, usize) -> Option<f64>) -> Self {
        let (columns, mut cells) = (spans(xs), Vec::new());
        for (row, [bottom, top]) in spans(ys) {
            for &(column, [left, right]) in &columns {
                let value = value(column, row).filter(|value| value.is_finite());
                cells.extend(value.map(|value| ([[left, bottom], [right, top]], value)));
            }
        }
        Self { axis, cells }
    }

    pub(crate) fn extent(&self) -> impl Iterator<Item = Point> {
        self.cells.iter().flat_map(|(corners, _)| *corners)
    }

    fn range(&self) -> Range {
        self.axis.range(self.cells.iter().map(|(_, value)| *value), 0.0)
    }

    fn scale(&self) -> Scale {
        self.axis.scale(self.range(), 8.0)
    }

    /// The room that the colour bar takes.
    pub(crate) fn thickness(&self) -> f64 {
        BAR_GAP + BAR_WIDTH + self.scale().thickness()
    }

    /// Draws the cells, one path for each shade.
    pub(crate) fn draw(&self, canvas: &mut Canvas, to_pixel: impl Fn(Point) -> Point) {
        let range = self.range();
        let mut outlines: BTreeMap<usize, Vec<Point>> = BTreeMap::new();
        for (corners, value) in &self.cells {
            let [[left, bottom], [right, top]] = corners.map(&to_pixel);
            let shade = ((range.share(*value) * SHADES as f64) as usize).min(SHADES - 1);
            let outline = outlines.entry(shade).or_default();
            match outline.last_chunk_mut() {
                // A cell joins its left neighbour if they have one shade.
                Some([_, lower, upper, _, _]) if *lower == [left, bottom] => (lower[0], upper[0]) = (right, right),
                _ => outline.extend([[left, bottom], [right, bottom], [right, top], [left, top], GAP]),
            }
        }
        let paths = outlines.iter().map(|(shade, outline)| polygon(outline, &colour(*shade)));
        canvas.add(paths.fold(seamless(), Group::add));
    }

    /// Draws the colour bar to the right of `area`.
    pub(crate) fn draw_bar(&self, canvas: &mut Canvas, area: Area) {
        let bar = Area { left: area.right + BAR_GAP, right: area.right + BAR_GAP + BAR_WIDTH, ..area };
        let edge = |shade: usize| bar.bottom - bar.height() * shade as f64 / SHADES as f64;
        let step = |shade| rectangle(Area { top: bar.top, bottom: edge(shade), ..bar }).set("fill", colour(shade));
        canvas.add((0..SHADES).map(step).fold(seamless(), Group::add));
        canvas.frame(bar);
        self.scale().draw_right(canvas, bar, INK);
    }
}

/// Smoothed edges would let the background show between cells.
fn seamless() -> Group {
    Group::new().set("shape-rendering", "crispEdges")
}

/// The index of each finite centre, in rising order, and the span that reaches halfway to its neighbours.
fn spans(centres: &[f64]) -> Vec<(usize, [f64; 2])> {
    let mut sorted: Vec<_> = centres.iter().copied().enumerate().filter(|(_, centre)| centre.is_finite()).collect();
    sorted.sort_by(|a, b| a.1.total_cmp(&b.1));
    let span = |(place, &(index, centre)): (usize, &(usize, f64))| {
        let halfway = |place: usize| sorted.get(place).map(|(_, other)| centre.midpoint(*other));
        let (low, high) = (place.checked_sub(1).and_then(halfway), halfway(place + 1));
        let half = low.or(high).map_or(if centre == 0.0 { 0.5 } else { 0.1 * centre }, |edge| edge - centre).abs();
        (index, [low.unwrap_or(centre - half), high.unwrap_or(centre + half)])
    };
    sorted.iter().enumerate().map(span).collect()
}

fn colour(shade: usize) -> String {
    let place = (shade as f64 + 0.5) / SHADES as f64 * (RAMP.len() - 1) as f64;
    let (below, above) = (RAMP[place as usize].map(f64::from), RAMP[place as usize + 1].map(f64::from));
    let [red, green, blue] = [0, 1, 2].map(|k| (below[k] + place.fract() * (above[k] - below[k])).round() as u8);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
