//! Charts with rectangular axes.

use crate::axis::{Axis, Range, Scale};
use crate::canvas::{Area, Canvas, INK, PANEL_WIDTH, Point};
use crate::heat_map::HeatMap;
use crate::legend;
use crate::series::{Kind, SeriesList};

const TOP: f64 = 42.0;
const BOTTOM: f64 = 372.0;

/// Traces, points, bands, contours and a heat map against an x axis and one or two y axes.
#[derive(Clone, Debug)]
#[must_use]
pub struct Chart {
    title: String,
    x: Axis,
    left: Axis,
    right: Option<Axis>,
    equal_axes: bool,
    series: SeriesList,
    heat_map: Option<HeatMap>,
}

impl Chart {
    /// An empty chart.
    pub fn new(title: impl ToString) -> Self {
        Self {
            title: title.to_string(),
            x: Axis::default(),
            left: Axis::default(),
            right: None,
            equal_axes: false,
            series: SeriesList::default(),
            heat_map: None,
        }
    }

    /// Labels the x axis. A base unit such as `Hz`, `s`, `V`, `A`, `W` or `Ω` gets an SI prefix that suits the data.
    pub fn x_axis(self, label: impl ToString, unit: impl ToString) -> Self {
        Self { x: Axis::new(label, unit), ..self }
    }

    /// Labels the left y axis, with a unit as for [`Chart::x_axis`].
    pub fn y_axis(self, label: impl ToString, unit: impl ToString) -> Self {
        Self { left: Axis { log: self.left.log, ..Axis::new(label, unit) }, ..self }
    }

    /// Adds a y axis on the right, for the series that follow.
    pub fn right_axis(mut self, label: impl ToString, unit: impl ToString) -> Self {
        self.series.on_right = true;
        Self { right: Some(Axis::new(label, unit)), ..self }
    }

    /// Makes the left y axis logarithmic, or the right one after [`Chart::right_axis`].
    /// A value that is not positive then breaks its line.
    pub fn log_y(mut self) -> Self {
        self.right.as_mut().unwrap_or(&mut self.left).log = true;
        self
    }

    /// Gives x and a linear left y axis one scale, so that circles are round.
    pub fn equal_axes(self) -> Self {
        Self { equal_axes: true, ..self }
    }

    /// Shows the direction of every solid or dashed line. A line of two points becomes an arrow.
    pub fn arrow_heads(mut self) -> Self {
        self.series.arrow_heads = true;
        self
    }

    /// Adds a line.
    pub fn line(
        self,
        name: impl ToString,
        xs: impl IntoIterator<Item = f64>,
        ys: impl IntoIterator<Item = f64>,
    ) -> Self {
        self.with(name, Kind::Line, xs, ys)
    }

    /// Adds a dashed line.
    pub fn dashed(
        self,
        name: impl ToString,
        xs: impl IntoIterator<Item = f64>,
        ys: impl IntoIterator<Item = f64>,
    ) -> Self {
        self.with(name, Kind::Dashed, xs, ys)
    }

    /// Adds a dot at each point.
    pub fn points(
        self,
        name: impl ToString,
        xs: impl IntoIterator<Item = f64>,
        ys: impl IntoIterator<Item = f64>,
    ) -> Self {
        self.with(name, Kind::Points, xs, ys)
    }

    /// Adds an unnamed line in the colour of the series before it.
    pub fn fit(self, xs: impl IntoIterator<Item = f64>, ys: impl IntoIterator<Item = f64>) -> Self {
        self.with("", Kind::Fit, xs, ys)
    }

    /// Adds a line, shaded from `y − half_width` to `y + half_width`.
    pub fn band(
        self,
        name: impl ToString,
        xs: impl IntoIterator<Item = f64>,
        ys: impl IntoIterator<Item = f64>,
        half_widths: impl IntoIterator<Item = f64>,
    ) -> Self {
        let (xs, ys): (Vec<_>, Vec<_>) = xs.into_iter().zip(ys).unzip();
        self.with(name, Kind::Band(half_widths.into_iter().take(xs.len()).collect()), xs, ys)
    }

    /// Marks one point, on top of everything else. The legend names it.
    pub fn marker(self, name: impl ToString, x: f64, y: f64) -> Self {
        self.with(name, Kind::Marker, [x], [y])
    }

    /// Adds contours in one colour. Each is a [`Contour`](rfcal_core::contour::Contour),
    /// or a level and one polyline, which is labelled where there is room.
    pub fn contours(
        mut self,
        name: impl ToString,
        levels: impl IntoIterator<Item = impl Into<(f64, Vec<[f64; 2]>)>>,
    ) -> Self {
        self.series.push_contours(name, levels.into_iter().map(Into::into));
        self
    }

    /// Colours the cell around `(xs[i], ys[j])` by `value(i, j)`, and adds a colour bar. A cell without a
    /// finite value stays blank. A chart has one heat map, on its left axis and behind its series.
    /// Beyond 128 by 128 cells it is drawn in blocks, each with its highest value, or with a dip that stands out.
    pub fn heat_map(
        mut self,
        name: impl ToString,
        unit: impl ToString,
        xs: &[f64],
        ys: &[f64],
        value: impl Fn(usize, usize) -> Option<f64>,
    ) -> Self {
        self.series.outlined = true;
        Self { heat_map: Some(HeatMap::new(Axis::new(name, unit), xs, ys, value)), ..self }
    }

    fn with(
        mut self,
        name: impl ToString,
        kind: Kind,
        xs: impl IntoIterator<Item = f64>,
        ys: impl IntoIterator<Item = f64>,
    ) -> Self {
        self.series.push(name, kind, xs.into_iter().zip(ys).map(Point::from));
        self
    }

    fn extent(&self, on_right: bool) -> impl Iterator<Item = Point> {
        let series = self.series.all.iter().filter(move |series| series.on_right == on_right);
        let cells = self.heat_map.iter().filter(move |_| !on_right).flat_map(HeatMap::extent);
        series.flat_map(|series| series.extent()).chain(cells)
    }

    /// With two y axes, one that has a single colour of data takes that colour.
    fn axis_colour(&self, on_right: bool) -> &'static str {
        let mut colours = self.series.all.iter().filter(|series| series.on_right == on_right).map(|s| s.colour);
        colours.next().filter(|first| self.right.is_some() && colours.all(|other| other == *first)).unwrap_or(INK)
    }

    pub(crate) fn draw(&self, panels: usize) -> Canvas {
        let margin = if self.heat_map.is_some() { 0.0 } else { 0.05 };
        let mut x = self.x.range(self.extent(false).chain(self.extent(true)).map(|[x, _]| x), 0.6 * margin);
        let mut y = self.left.range(self.extent(false).map(|[_, y]| y), margin);
        let right = self.right.as_ref().map(|axis| (axis, axis.range(self.extent(true).map(|[_, y]| y), 0.05)));
        let right_scale = right.map(|(axis, range)| axis.scale(range, 8.0));

        let right_room = right_scale.as_ref().map_or(0.0, Scale::thickness);
        let bar_room = self.heat_map.as_ref().map_or(0.0, HeatMap::thickness);
        let area = Area {
            left: self.left.scale(y, 8.0).thickness().max(70.0),
            top: TOP,
            right: PANEL_WIDTH - (right_room + bar_room).max(28.0),
            bottom: BOTTOM,
        };
        if self.equal_axes && !self.left.log {
            let per_pixel = (x.span() / area.width()).max(y.span() / area.height());
            (x, y) = (x.widened_to(per_pixel * area.width()), y.widened_to(per_pixel * area.height()));
        }
        let to_pixel = |(axis, range): (&Axis, Range), point: Point| {
            let shares = [x.share(self.x.position(point[0])), range.share(axis.position(point[1]))];
            [area.left + shares[0] * area.width(), area.bottom - shares[1] * area.height()]
        };

        let mut canvas = Canvas::titled(&self.title, BOTTOM + 58.0);
        self.x.horizontal_scale(x, area.width()).draw_below(&mut canvas, area);
        self.left.scale(y, 8.0).draw_left(&mut canvas, area, self.axis_colour(false));
        if let Some(scale) = right_scale {
            scale.draw_right(&mut canvas, area, self.axis_colour(true));
        }
        if let Some(map) = &self.heat_map {
            map.draw(&mut canvas, panels, |point| to_pixel((&self.left, y), point));
            map.draw_bar(&mut canvas, Area { right: area.right + right_room, ..area });
        }
        canvas.frame(area);
        self.series.draw(&mut canvas, area, panels, Vec::new(), |series, point| {
            to_pixel(right.filter(|_| series.on_right).unwrap_or((&self.left, y)), point)
        });
        legend::draw(&mut canvas, &self.series.all);
        canvas
    }
}
