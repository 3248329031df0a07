//! Values on a rectangular grid, as colours.

use std::collections::BTreeMap;

use svg::node::element::Group;

use crate::axis::{Axis, Range, Scale};
use crate::canvas::{Area, Canvas, INK, Point, is_finite, rectangle, tiles};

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
/// The cells that the panels of one figure share. It bounds the size of the file.
const CELL_BUDGET: usize = 16_384;
/// A block shows its lowest value if that lies this many times as far from its mean as the highest does.
const DIP: f64 = 2.5;
const BAR_GAP: f64 = 14.0;
const BAR_WIDTH: f64 = 14.0;

#[derive(Clone, Debug)]
pub(crate) struct HeatMap {
    axis: Axis,
    columns: Vec<[f64; 2]>,
    rows: Vec<[f64; 2]>,
    /// Row by row. A blank cell is NaN.
    values: Vec<f64>,
}

impl HeatMap {
    pub(crate) fn new(axis: Axis, xs: &[f64], ys: &[f64], value: impl Fn(usize, usize) -> Option<f64>) -> Self {
        let ((across, columns), (up, rows)): ((Vec<_>, _), (Vec<_>, _)) =
            (spans(xs).into_iter().unzip(), spans(ys).into_iter().unzip());
        let cell = |column: usize, row: usize| value(column, row).filter(|value| value.is_finite()).unwrap_or(f64::NAN);
        let values = up.iter().flat_map(|&row| across.iter().map(move |&column| cell(column, row))).collect();
        Self { axis, columns, rows, values }
    }

    /// Two opposite corners and the value of each block of `width` by `height` cells that is not blank.
    fn blocks(&self, [width, height]: [usize; 2]) -> impl Iterator<Item = ([Point; 2], f64)> {
        let rows = self.rows.chunks(height).zip(self.values.chunks(height * self.columns.len().max(1)));
        rows.flat_map(move |(rows, values)| {
            self.columns.chunks(width).enumerate().filter_map(move |(block, columns)| {
                let cells = values.chunks(self.columns.len()).flat_map(|row| &row[block * width..][..columns.len()]);
                let corners = [[columns[0][0], rows[0][0]], [columns.last()?[1], rows.last()?[1]]];
                Some((corners, outstanding(cells.copied().filter(|value| !value.is_nan()))?))
            })
        })
    }

    /// The smallest blocks, as width and height, of which there are at most `budget`.
    fn block_size(&self, budget: usize) -> [usize; 2] {
        let mut size = [1, 1];
        loop {
            let [across, up] = [self.columns.len().div_ceil(size[0]), self.rows.len().div_ceil(size[1])];
            if across * up <= budget.max(1) {
                return size;
            }
            size[usize::from(up > across)] += 1;
        }
    }

    pub(crate) fn extent(&self) -> impl Iterator<Item = Point> {
        self.blocks([1, 1]).flat_map(|(corners, _)| corners)
    }

    fn range(&self) -> Range {
        self.axis.range(self.values.iter().copied().filter(|value| !value.is_nan()), 0.0)
    }

    fn scale(&self) -> Scale {
        self.axis.scale(self.range(), 8.0)
    }

    /// The room that the colour bar takes.
    pub(crate) fn thickness(&self) -> f64 {
        BAR_GAP + BAR_WIDTH + self.scale().thickness()
    }

    /// Draws the cells, one path for each shade.
    pub(crate) fn draw(&self, canvas: &mut Canvas, panels: usize, to_pixel: impl Fn(Point) -> Point) {
        let range = self.range();
        let mut shades: BTreeMap<usize, Vec<Area>> = BTreeMap::new();
        for (corners, value) in self.blocks(self.block_size(CELL_BUDGET / panels)) {
            let corners = corners.map(&to_pixel);
            if !corners.iter().all(is_finite) {
                continue;
            }
            let [[left, bottom], [right, top]] = corners;
            let areas = shades.entry(((range.share(value) * SHADES as f64) as usize).min(SHADES - 1)).or_default();
            match areas.last_mut() {
                // A cell joins its left neighbour if they have one shade.
                Some(last) if [last.right, last.bottom] == [left, bottom] => last.right = right,
                _ => areas.push(Area { left, top, right, bottom }),
            }
        }
        let paths = shades.iter().map(|(shade, areas)| tiles(areas, &colour(*shade)));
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

/// The highest value, or the lowest if it stands out. Taking whichever is farther would speckle an even slope.
fn outstanding(values: impl Iterator<Item = f64>) -> Option<f64> {
    let [low, high, sum, count] = values
        .map(|value| [value, value, value, 1.0])
        .reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1]), a[2] + b[2], a[3] + b[3]])?;
    let mean = sum / count;
    Some(if mean - low > DIP * (high - mean) { low } else { high })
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
