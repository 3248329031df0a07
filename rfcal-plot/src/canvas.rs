//! Drawing in pixels, with y pointing down. All text passes through here.

use svg::Node;
use svg::node::element::{Circle, Group, Path, Rectangle, Text};

/// A position. One that is not finite is a gap in a line.
pub(crate) type Point = [f64; 2];

pub(crate) const GAP: Point = [f64::NAN; 2];
pub(crate) const PANEL_WIDTH: f64 = 640.0;
pub(crate) const INK: &str = "#222222";
pub(crate) const FRAME: &str = "#777777";
pub(crate) const GRID: &str = "#e2e2e2";

pub(crate) fn is_finite(point: &Point) -> bool {
    point[0].is_finite() && point[1].is_finite()
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Area {
    pub(crate) fn around([x, y]: Point, width: f64, height: f64) -> Self {
        Self { left: x - width / 2.0, top: y - height / 2.0, right: x + width / 2.0, bottom: y + height / 2.0 }
    }

    pub(crate) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(crate) fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub(crate) fn centre(self) -> Point {
        [self.left.midpoint(self.right), self.top.midpoint(self.bottom)]
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.left < other.right && other.left < self.right && self.top < other.bottom && other.top < self.bottom
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.left <= other.left && other.right <= self.right && self.top <= other.top && other.bottom <= self.bottom
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Font {
    size: f64,
    colour: &'static str,
    anchor: &'static str,
    weight: &'static str,
    upright: bool,
}

impl Font {
    pub(crate) const TICK: Self = Self { size: 12.0, colour: INK, anchor: "middle", weight: "normal", upright: false };
    pub(crate) const SMALL: Self = Self { size: 10.5, ..Self::TICK };
    pub(crate) const LABEL: Self = Self { size: 13.0, ..Self::TICK };
    pub(crate) const TITLE: Self = Self { size: 15.0, weight: "bold", ..Self::TICK };
    pub(crate) const HEADING: Self = Self { size: 19.0, ..Self::TITLE };

    pub(crate) fn start(self) -> Self {
        Self { anchor: "start", ..self }
    }

    pub(crate) fn end(self) -> Self {
        Self { anchor: "end", ..self }
    }

    pub(crate) fn upright(self) -> Self {
        Self { upright: true, ..self }
    }

    pub(crate) fn coloured(self, colour: &'static str) -> Self {
        Self { colour, ..self }
    }

    /// A generous estimate, since the viewer chooses the typeface.
    pub(crate) fn width(self, text: &str) -> f64 {
        let ems = text.chars().map(|character| match character {
            ' ' | 'i' | 'j' | 'l' | 't' | 'f' | 'r' | '.' | ',' | '(' | ')' | '|' => 0.38,
            'A'..='Z' | 'm' | 'w' | '%' | '−' => 0.8,
            '\u{2e80}'.. => 1.0,
            _ => 0.63,
        });
        ems.sum::<f64>() * self.size * if self.weight == "bold" { 1.12 } else { 1.0 }
    }

    /// This font, made smaller if `text` would be wider than `room`.
    pub(crate) fn fitting(self, text: &str, room: f64) -> Self {
        Self { size: self.size * room / self.width(text).max(room), ..self }
    }
}

/// One panel as it is drawn.
pub(crate) struct Canvas {
    pub group: Group,
    pub height: f64,
}

impl Canvas {
    pub(crate) fn new(height: f64) -> Self {
        Self { group: Group::new(), height }
    }

    pub(crate) fn titled(title: &str, height: f64) -> Self {
        let mut canvas = Self::new(height);
        canvas.text([PANEL_WIDTH / 2.0, 22.0], title, Font::TITLE.fitting(title, PANEL_WIDTH - 20.0));
        canvas
    }

    pub(crate) fn add(&mut self, node: impl Node) {
        self.group.append(node);
    }

    /// Text whose mid-height is at `y`.
    pub(crate) fn text(&mut self, [x, y]: Point, text: &str, font: Font) {
        // The `svg` crate escapes markup, but XML has no way to write these.
        let text: String = text.chars().filter(|c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}')).collect();
        let mut node = Text::new(text)
            .set("x", rounded(x))
            .set("y", rounded(y + 0.35 * font.size))
            .set("font-size", rounded(font.size))
            .set("font-weight", font.weight)
            .set("text-anchor", font.anchor)
            .set("fill", font.colour);
        if font.upright {
            node.assign("transform", format!("rotate(-90 {x:.1} {y:.1})"));
        }
        self.add(node);
    }

    pub(crate) fn line(&mut self, points: &[Point], colour: &str, width: f64) {
        self.add(stroke(points, colour, width));
    }

    pub(crate) fn fill(&mut self, area: Area, colour: &str) {
        self.add(rectangle(area).set("fill", colour));
    }

    pub(crate) fn frame(&mut self, area: Area) {
        self.add(rectangle(area).set("fill", "none").set("stroke", FRAME));
    }

    pub(crate) fn circle(&mut self, [x, y]: Point, radius: f64, colour: &str) {
        let circle = Circle::new().set("cx", rounded(x)).set("cy", rounded(y)).set("r", rounded(radius));
        self.add(circle.set("fill", "none").set("stroke", colour));
    }
}

pub(crate) fn rectangle(area: Area) -> Rectangle {
    let corner = Rectangle::new().set("x", rounded(area.left)).set("y", rounded(area.top));
    corner.set("width", rounded(area.width())).set("height", rounded(area.height()))
}

pub(crate) fn stroke(points: &[Point], colour: &str, width: f64) -> Path {
    Path::new().set("d", outline(points)).set("fill", "none").set("stroke", colour).set("stroke-width", width)
}

pub(crate) fn polygon(points: &[Point], colour: &str) -> Path {
    Path::new().set("d", outline(points)).set("fill", colour)
}

/// Many rectangles of one colour, as one path.
pub(crate) fn tiles(areas: &[Area], colour: &str) -> Path {
    let mut data = String::new();
    for Area { left, top, right, bottom } in areas {
        for (separator, pixels) in [('M', left), (',', top), ('H', right), ('V', bottom), ('H', left)] {
            push_pixels(&mut data, separator, *pixels);
        }
    }
    Path::new().set("d", data).set("fill", colour)
}

/// Path data. A point between two gaps gets no length, which a round cap shows as a dot.
fn outline(points: &[Point]) -> String {
    let mut data = String::new();
    for run in points.split(|point| !is_finite(point)) {
        for (index, [x, y]) in run.iter().enumerate() {
            push_pixels(&mut data, if index == 0 { 'M' } else { ' ' }, *x);
            push_pixels(&mut data, ',', *y);
        }
        if run.len() == 1 {
            data.push_str("h0");
        }
    }
    data
}

/// Appends a separator and a number with one decimal, several times as fast as `{:.1}`.
fn push_pixels(data: &mut String, separator: char, pixels: f64) {
    fn push_digits(data: &mut String, number: u64) {
        if number >= 10 {
            push_digits(data, number / 10);
        }
        data.push(char::from(b'0' + (number % 10) as u8));
    }
    let tenths = (pixels.abs() * 10.0 + 0.5) as u64;
    data.push(separator);
    data.extend((pixels < 0.0).then_some('-'));
    push_digits(data, tenths / 10);
    data.push('.');
    push_digits(data, tenths % 10);
}

fn rounded(pixels: f64) -> f64 {
    (pixels * 10.0).round() / 10.0
}
