//! The data of a chart, and how each kind is drawn.

use crate::axis::number;
use crate::canvas::{Area, Canvas, Font, GAP, Point, is_finite, polygon, rectangle, stroke};
use crate::thin;

/// Okabe and Ito's colours, which colour-blind readers tell apart, with a wine red for their faint yellow.
pub(crate) const PALETTE: [&str; 8] =
    ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#882255"];
const DASHES: [&str; 4] = ["none", "7 5", "1 4", "9 4 1 4"];
/// The points that the long series of one chart share, and those of one figure. They bound the size of the file.
const CHART_BUDGET: usize = 20_000;
const FIGURE_BUDGET: usize = 48_000;
/// A series of up to so many points is never thinned to fit a budget.
const LEAST_BUDGET: usize = 200;

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Line,
    Dashed,
    Fit,
    Points,
    Marker,
    /// With the half width at each point.
    Band(Vec<f64>),
    /// With each polyline's level and its place among the points.
    Contours(Vec<(f64, std::ops::Range<usize>)>),
}

#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub name: String,
    pub points: Vec<Point>,
    pub colour: &'static str,
    pub on_right: bool,
    kind: Kind,
    /// Picks the dashes or the marker's shape, so that colour is not the only cue.
    variant: usize,
}

impl Series {
    /// The points, and the edges of a band.
    pub(crate) fn extent(&self) -> impl Iterator<Item = Point> {
        self.points.iter().copied().chain(self.band_edges().flatten()).filter(is_finite)
    }

    fn band_edges(&self) -> impl Iterator<Item = [Point; 2]> {
        let half_widths = if let Kind::Band(half_widths) = &self.kind { half_widths.as_slice() } else { &[] };
        self.points.iter().zip(half_widths).map(|(&[x, y], half)| [[x, y + half.abs()], [x, y - half.abs()]])
    }

    /// Draws the sample that stands for this series in a legend.
    pub(crate) fn draw_key(&self, canvas: &mut Canvas, [x, y]: Point) {
        if let Kind::Band(_) = self.kind {
            canvas.add(rectangle(Area::around([x, y], 26.0, 11.0)).set("fill", self.colour).set("opacity", 0.22));
        }
        match self.kind {
            Kind::Points | Kind::Marker => self.draw_pixels(canvas, &[[x, y]]),
            _ => self.draw_pixels(canvas, &[[x - 12.0, y], [x + 12.0, y]]),
        }
    }

    fn draw_pixels(&self, canvas: &mut Canvas, pixels: &[Point]) {
        let line = |width| stroke(pixels, self.colour, width).set("stroke-dasharray", DASHES[self.variant % 4]);
        match self.kind {
            Kind::Points => {
                let dots: Vec<_> = pixels.iter().flat_map(|&pixel| [pixel, GAP]).collect();
                canvas.line(&dots, self.colour, if pixels.len() > 200 { 3.5 } else { 6.0 });
            }
            Kind::Marker => {
                let (corners, radius) = [(4, 7.5), (3, 8.5), (5, 7.0), (12, 6.0)][self.variant % 4];
                for [x, y] in pixels {
                    let turns = (0..=corners).map(|k| std::f64::consts::TAU * f64::from(k) / f64::from(corners));
                    let shape: Vec<_> = turns.map(|turn| [x + radius * turn.sin(), y - radius * turn.cos()]).collect();
                    canvas.add(polygon(&shape, self.colour).set("stroke", "white"));
                }
            }
            Kind::Fit | Kind::Contours(_) => canvas.add(line(1.3)),
            Kind::Line | Kind::Dashed | Kind::Band(_) => canvas.add(line(1.8)),
        }
    }
}

/// The series of one chart, in the order of its legend.
#[derive(Clone, Debug, Default)]
pub(crate) struct SeriesList {
    pub all: Vec<Series>,
    /// Whether new series go on the second y axis.
    pub on_right: bool,
    pub arrow_heads: bool,
    /// Whether lines need a white edge to stand out from a heat map.
    pub outlined: bool,
}

impl SeriesList {
    pub(crate) fn push(&mut self, name: impl ToString, kind: Kind, points: impl IntoIterator<Item = Point>) {
        let count = |wanted: fn(&Kind) -> bool| self.all.iter().filter(|series| wanted(&series.kind)).count();
        let coloured = count(|kind| !matches!(kind, Kind::Fit));
        let colour = match (&kind, self.all.last()) {
            (Kind::Fit, Some(previous)) => previous.colour,
            _ => PALETTE[coloured % PALETTE.len()],
        };
        let variant = match kind {
            Kind::Marker => count(|kind| matches!(kind, Kind::Marker)),
            Kind::Contours(_) => count(|kind| matches!(kind, Kind::Contours(_))),
            Kind::Dashed => 1,
            _ => [0, 3, 2][coloured / PALETTE.len() % 3],
        };
        let (name, points) = (name.to_string(), points.into_iter().collect());
        self.all.push(Series { name, points, colour, on_right: self.on_right, kind, variant });
    }

    pub(crate) fn push_contours(&mut self, name: impl ToString, levels: impl IntoIterator<Item = (f64, Vec<Point>)>) {
        let (mut points, mut lines) = (Vec::new(), Vec::new());
        for (level, line) in levels {
            lines.push((level, points.len()..points.len() + line.len()));
            points.extend(line.into_iter().chain([GAP]));
        }
        self.push(name, Kind::Contours(lines), points);
    }

    /// Draws bands at the back, then lines and points, contour labels and markers. Labels avoid `taken`.
    pub(crate) fn draw(
        &self,
        canvas: &mut Canvas,
        area: Area,
        panels: usize,
        mut taken: Vec<Area>,
        to_pixel: impl Fn(&Series, Point) -> Point,
    ) {
        let pixels = |series: &Series| series.points.iter().map(|&point| to_pixel(series, point)).collect::<Vec<_>>();
        let paths =
            |series: &Series| 1 + usize::from(matches!(series.kind, Kind::Band(_))) + usize::from(self.outlined);
        let long: usize = self.all.iter().filter(|series| series.points.len() > LEAST_BUDGET).map(paths).sum();
        let budget = (CHART_BUDGET.min(FIGURE_BUDGET / panels) / long.max(1)).clamp(LEAST_BUDGET, 12_000);

        for series in self.all.iter().filter(|series| matches!(series.kind, Kind::Band(_))) {
            // On a log axis, a band that reaches zero runs to the bottom of the plot.
            let edge = |[upper, lower]: [Point; 2]| {
                let [x, y] = to_pixel(series, lower);
                [to_pixel(series, upper), [x, y.min(area.bottom)]]
            };
            let edges: Vec<_> = series.band_edges().map(edge).collect();
            canvas.add(polygon(&thin::band(&edges, budget), series.colour).set("opacity", 0.22));
        }
        for series in &self.all {
            match series.kind {
                Kind::Marker => taken.extend(pixels(series).into_iter().map(|at| Area::around(at, 16.0, 16.0))),
                Kind::Points => series.draw_pixels(canvas, &thin::scatter(&pixels(series), budget)),
                _ => {
                    let line = thin::line(pixels(series), budget);
                    if self.outlined {
                        canvas.add(stroke(&line, "white", 3.5).set("opacity", 0.8));
                    }
                    series.draw_pixels(canvas, &line);
                    if self.arrow_heads && matches!(series.kind, Kind::Line | Kind::Dashed) {
                        draw_arrow_heads(canvas, &line, series.colour);
                    }
                }
            }
        }
        for series in &self.all {
            let Kind::Contours(lines) = &series.kind else { continue };
            let pixels = pixels(series);
            for (level, points) in lines.iter().filter(|(level, _)| level.is_finite()) {
                let text = number(*level);
                if let Some(place) = label_place(&pixels[points.clone()], &text, series.variant, area, &taken) {
                    canvas.add(rectangle(place).set("fill", "white").set("opacity", 0.9).set("rx", 3));
                    canvas.text(place.centre(), &text, Font::SMALL.coloured(series.colour));
                    taken.push(place);
                }
            }
        }
        for series in self.all.iter().filter(|series| matches!(series.kind, Kind::Marker)) {
            series.draw_pixels(canvas, &thin::scatter(&pixels(series), budget));
        }
    }
}

/// Free room on the line. Each set of contours starts its search at another place along its lines.
fn label_place(line: &[Point], text: &str, set: usize, area: Area, taken: &[Area]) -> Option<Area> {
    let shares = (0..40).map(|attempt| (0.3 + 0.45 * set as f64 + f64::from(attempt) / 40.0).fract());
    let places = along(line, shares).map(|(at, _)| Area::around(at, Font::SMALL.width(text) + 4.0, 12.0));
    places.filter(|place| area.contains(*place)).find(|place| !taken.iter().any(|other| other.overlaps(*place)))
}

/// A single segment is a vector, with its head at its end; a longer line gets heads along its length.
fn draw_arrow_heads(canvas: &mut Canvas, line: &[Point], colour: &str) {
    let shares: &[f64] = if line.len() == 2 { &[1.0] } else { &[0.125, 0.375, 0.625, 0.875] };
    for ([x, y], [dx, dy]) in along(line, shares.iter().copied()) {
        let corner = |side: f64| [x - 11.0 * dx + side * dy, y - 11.0 * dy - side * dx];
        canvas.add(polygon(&[[x, y], corner(4.5), corner(-4.5)], colour));
    }
}

/// The position and unit direction at each share of a line's length.
fn along(line: &[Point], shares: impl Iterator<Item = f64>) -> impl Iterator<Item = (Point, Point)> {
    let mut total = 0.0;
    let mut segments = Vec::new();
    for pair in line.windows(2) {
        let step = [pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]];
        let length = step[0].hypot(step[1]);
        if length > 0.0 && length.is_finite() {
            total += length;
            segments.push((total, pair[1], step.map(|part| part / length)));
        }
    }
    shares.filter_map(move |share| {
        let (end, [x, y], [dx, dy]) = *segments.get(segments.partition_point(|segment| segment.0 < share * total))?;
        let back = end - share * total;
        Some(([x - back * dx, y - back * dy], [dx, dy]))
    })
}
