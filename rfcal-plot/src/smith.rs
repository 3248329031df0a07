//! Reflections on an impedance grid.

use rfcal_core::Complex64;

use crate::axis::number;
use crate::canvas::{Area, Canvas, FRAME, Font, PANEL_WIDTH, Point};
use crate::legend;
use crate::series::{Kind, SeriesList};

const RADIUS: f64 = 205.0;
const CENTRE: Point = [PANEL_WIDTH / 2.0, RADIUS + 58.0];
const GRID_VALUES: [f64; 5] = [0.2, 0.5, 1.0, 2.0, 5.0];
const GRID_COLOUR: &str = "#d6d6d6";

/// A Smith chart, with a grid of impedances normalised to the reference.
/// It zooms out to show reflections beyond |Γ| = 1.
#[derive(Clone, Debug)]
#[must_use]
pub struct SmithChart {
    title: String,
    series: SeriesList,
}

impl SmithChart {
    /// An empty chart.
    pub fn new(title: impl ToString) -> Self {
        Self { title: title.to_string(), series: SeriesList::default() }
    }

    /// Adds a line through the reflections.
    pub fn line(self, name: impl ToString, reflections: impl IntoIterator<Item = Complex64>) -> Self {
        self.with(name, Kind::Line, reflections)
    }

    /// Adds a dot at each reflection.
    pub fn points(self, name: impl ToString, reflections: impl IntoIterator<Item = Complex64>) -> Self {
        self.with(name, Kind::Points, reflections)
    }

    /// Marks one reflection, on top of everything else. The legend names it.
    pub fn marker(self, name: impl ToString, reflection: Complex64) -> Self {
        self.with(name, Kind::Marker, [reflection])
    }

    /// Adds contours with a colour and dashes of their own. Each is a [`Contour`](rfcal_core::contour::Contour),
    /// or a level and one polyline of
    /// `[re, im]` reflections, which is labelled where there is room.
    pub fn contours(
        mut self,
        name: impl ToString,
        levels: impl IntoIterator<Item = impl Into<(f64, Vec<[f64; 2]>)>>,
    ) -> Self {
        self.series.push_contours(name, levels.into_iter().map(Into::into));
        self
    }

    fn with(mut self, name: impl ToString, kind: Kind, reflections: impl IntoIterator<Item = Complex64>) -> Self {
        self.series.push(name, kind, reflections.into_iter().map(|gamma| [gamma.re, gamma.im]));
        self
    }

    pub(crate) fn draw(&self, panels: usize) -> Canvas {
        let points = self.series.all.iter().flat_map(|series| series.extent());
        let reach = points.map(|point| shown(point).norm_sqr()).fold(1.0, f64::max).sqrt();
        let unit = RADIUS / reach;

        let mut canvas = Canvas::titled(&self.title, CENTRE[1] + RADIUS + 34.0);
        if reach > 1.15 {
            canvas.circle(CENTRE, RADIUS, GRID_COLOUR);
            let corner = [CENTRE[0] + 0.74 * RADIUS, CENTRE[1] - 0.74 * RADIUS];
            canvas.text(corner, &format!("|Γ| = {}", number(reach)), Font::SMALL.start().coloured(FRAME));
        }
        let labels = draw_grid(&mut canvas, unit);
        let area = Area::around(CENTRE, 2.0 * RADIUS + 30.0, 2.0 * RADIUS + 30.0);
        self.series.draw(&mut canvas, area, panels, labels, |_, point| pixel(shown(point), unit));
        legend::draw(&mut canvas, &self.series.all);
        canvas
    }
}

fn pixel(reflection: Complex64, unit: f64) -> Point {
    [CENTRE[0] + unit * reflection.re, CENTRE[1] - unit * reflection.im]
}

/// Draws the grid with `unit` pixels for |Γ| = 1, and returns the room that its labels take.
fn draw_grid(canvas: &mut Canvas, unit: f64) -> Vec<Area> {
    let reflection = |resistance: f64, reactance: f64| 1.0 - 2.0 / Complex64::new(resistance + 1.0, reactance);
    let [left, right] = [CENTRE[0] - unit, CENTRE[0] + unit];
    canvas.line(&[[left, CENTRE[1]], [right, CENTRE[1]]], GRID_COLOUR, 1.0);
    let mut labels = vec![([left - 9.0, CENTRE[1]], "0".to_string()), ([right + 10.0, CENTRE[1]], "∞".to_string())];
    for value in GRID_VALUES {
        let radius = unit / (1.0 + value);
        canvas.circle([right - radius, CENTRE[1]], radius, GRID_COLOUR);
        let text = number(value);
        labels.push(([right - 2.0 * radius + Font::SMALL.width(&text) / 2.0 + 3.0, CENTRE[1] + 8.0], text));
        for (sign, reactance) in [('+', value), ('−', -value)] {
            // From zero to nearly infinite, in steps that keep the arc smooth.
            let resistances =
                (0..=48).map(|k| (1.0 + value) * (f64::from(k) / 48.01 * std::f64::consts::FRAC_PI_2).tan());
            let arc: Vec<_> = resistances.map(|resistance| pixel(reflection(resistance, reactance), unit)).collect();
            canvas.line(&arc, GRID_COLOUR, 1.0);
            let rim = reflection(0.0, reactance);
            labels.push((pixel(rim, unit + 11.0 + 10.0 * rim.re.abs()), format!("{sign}j{value}")));
        }
    }
    canvas.circle(CENTRE, unit, FRAME);

    let mut taken: Vec<Area> = Vec::new();
    for (at, text) in labels {
        let place = Area::around(at, Font::SMALL.width(&text), 11.0);
        if !taken.iter().any(|other| other.overlaps(place)) {
            canvas.text(at, &text, Font::SMALL.coloured(FRAME));
            taken.push(place);
        }
    }
    taken
}

/// The reflection at a point, held small enough to square.
fn shown(point: Point) -> Complex64 {
    let [re, im] = point.map(|part| if part.is_finite() { part.clamp(-1e150, 1e150) } else { part });
    Complex64::new(re, im)
}
