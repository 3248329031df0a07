//! Ranges, ticks and SI prefixes.

use crate::canvas::{Area, Canvas, Font, GRID};

const PREFIXED_UNITS: [&str; 14] = ["Hz", "s", "V", "A", "W", "Ω", "F", "H", "S", "m", "J", "C", "V/Hz", "W/Hz"];
const PREFIXES: [&str; 11] = ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
/// Values are held within this, so that no range overflows.
const LARGEST: f64 = 1e300;

/// What an axis shows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Axis {
    pub label: String,
    pub unit: String,
    pub log: bool,
}

impl Axis {
    pub(crate) fn new(label: impl ToString, unit: impl ToString) -> Self {
        Self { label: label.to_string(), unit: unit.to_string(), log: false }
    }

    /// The value in the axis's own measure. It is NaN if the axis cannot show it.
    pub(crate) fn position(&self, value: f64) -> f64 {
        let position = if self.log { value.log10() } else { value };
        if position.is_finite() { position.clamp(-LARGEST, LARGEST) } else { f64::NAN }
    }

    /// The range of positions that holds `values`, with a share of it added at each end.
    pub(crate) fn range(&self, values: impl Iterator<Item = f64>, margin: f64) -> Range {
        let extend = |(low, high): (f64, f64), value: f64| (low.min(value), high.max(value));
        let (low, high) = values.map(|value| self.position(value)).fold((f64::INFINITY, f64::NEG_INFINITY), extend);
        if low > high {
            return Range { low: 0.0, high: 1.0 };
        }
        let size = low.abs().max(high.abs());
        let added = if high - low > (1e-11 * size).max(1.0 / LARGEST) {
            margin * (high - low)
        } else if self.log || size < 1e3 / LARGEST {
            1.0
        } else {
            0.1 * size
        };
        Range { low: low - added, high: high + added }
    }

    /// The ticks for `range`, at most `most` steps of them.
    pub(crate) fn scale(&self, range: Range, most: f64) -> Scale {
        let (factor, prefix) = if self.log { (1.0, "") } else { self.prefix(range) };
        let ticks = if self.log {
            log_ticks(range, most)
        } else {
            linear_ticks(Range { low: range.low / factor, high: range.high / factor }, most, self.unit == "°")
        };
        let ticks = ticks.into_iter().map(|(position, text)| (range.share(position * factor), text));
        let ticks = ticks.filter(|(share, _)| share.is_finite()).collect();
        let unit = format!("{prefix}{}", self.unit);
        let title = if unit.is_empty() { self.label.clone() } else { format!("{} ({unit})", self.label) };
        Scale { ticks, title, factor }
    }

    /// As many ticks as fit side by side in `width` pixels.
    pub(crate) fn horizontal_scale(&self, range: Range, width: f64) -> Scale {
        let room = (self.scale(range, 10.0).label_width() + 18.0).max(48.0);
        self.scale(range, (width / room).clamp(3.0, 10.0))
    }

    fn prefix(&self, range: Range) -> (f64, &'static str) {
        if !PREFIXED_UNITS.contains(&self.unit.as_str()) {
            return (1.0, "");
        }
        let thousands = (range.low.abs().max(range.high.abs()).log10() / 3.0 + 1e-9).floor().clamp(-6.0, 4.0);
        (1e3f64.powf(thousands), PREFIXES[(thousands + 6.0) as usize])
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    pub(crate) fn span(self) -> f64 {
        self.high - self.low
    }

    /// 0 at the low end and 1 at the high end.
    pub(crate) fn share(self, position: f64) -> f64 {
        (position - self.low) / self.span()
    }

    pub(crate) fn widened_to(self, span: f64) -> Self {
        let added = (span - self.span()).max(0.0) / 2.0;
        Self { low: self.low - added, high: self.high + added }
    }
}

/// The lettering of an axis.
pub(crate) struct Scale {
    /// Each tick's share of the axis, and its text.
    ticks: Vec<(f64, String)>,
    title: String,
    /// What the prefix stands for.
    pub factor: f64,
}

impl Scale {
    fn label_width(&self) -> f64 {
        self.ticks.iter().map(|(_, text)| Font::TICK.width(text)).fold(24.0, f64::max)
    }

    /// The room that a vertical axis takes beside the plot.
    pub(crate) fn thickness(&self) -> f64 {
        self.label_width() + 38.0
    }

    pub(crate) fn draw_below(&self, canvas: &mut Canvas, area: Area) {
        for (share, text) in &self.ticks {
            let x = area.left + share * area.width();
            canvas.line(&[[x, area.top], [x, area.bottom + 4.0]], GRID, 1.0);
            canvas.text([x, area.bottom + 14.0], text, Font::TICK);
        }
        let font = Font::LABEL.fitting(&self.title, area.width());
        canvas.text([area.centre()[0], area.bottom + 36.0], &self.title, font);
    }

    pub(crate) fn draw_left(&self, canvas: &mut Canvas, area: Area, colour: &'static str) {
        for (share, text) in &self.ticks {
            let y = area.bottom - share * area.height();
            canvas.line(&[[area.left - 4.0, y], [area.right, y]], GRID, 1.0);
            canvas.text([area.left - 7.0, y], text, Font::TICK.end().coloured(colour));
        }
        self.draw_title(canvas, area.left - self.label_width() - 21.0, area, colour);
    }

    pub(crate) fn draw_right(&self, canvas: &mut Canvas, area: Area, colour: &'static str) {
        for (share, text) in &self.ticks {
            let y = area.bottom - share * area.height();
            canvas.line(&[[area.right, y], [area.right + 4.0, y]], colour, 1.0);
            canvas.text([area.right + 7.0, y], text, Font::TICK.start().coloured(colour));
        }
        self.draw_title(canvas, area.right + self.label_width() + 21.0, area, colour);
    }

    fn draw_title(&self, canvas: &mut Canvas, x: f64, area: Area, colour: &'static str) {
        let font = Font::LABEL.upright().coloured(colour).fitting(&self.title, area.height());
        canvas.text([x, area.centre()[1]], &self.title, font);
    }
}

fn linear_ticks(range: Range, most: f64, degrees: bool) -> Vec<(f64, String)> {
    let least = range.span() / most;
    let decade = 10f64.powf(least.log10().floor());
    let round = [1.0, 2.0, 5.0].into_iter().map(|step| step * decade).find(|step| *step >= least * (1.0 - 1e-9));
    let angle = [30.0, 45.0, 90.0, 180.0, 360.0].into_iter().find(|step| degrees && least > 20.0 && *step >= least);
    let step = angle.or(round).unwrap_or(10.0 * decade);

    let exponent = |value: f64| (value.log10() + 1e-9).floor();
    let (first_digit, last_digit) = (exponent(range.low.abs().max(range.high.abs())), exponent(step));
    let text = |value: f64| match value {
        0.0 => "0".into(),
        _ if (-3.0..6.0).contains(&first_digit) => format!("{value:.*}", -last_digit as usize),
        _ => format!("{value:.*e}", (exponent(value.abs()) - last_digit) as usize),
    };
    let counts = (range.low / step - 1e-9).ceil() as i64..=(range.high / step + 1e-9).floor() as i64;
    counts.take(20).map(|count| count as f64 * step).map(|value| (value, text(value).replace('-', "−"))).collect()
}

fn log_ticks(range: Range, most: f64) -> Vec<(f64, String)> {
    if range.span() < 1.0 {
        let values = Range { low: 10f64.powf(range.low), high: 10f64.powf(range.high) };
        return linear_ticks(values, most, false).into_iter().map(|(value, text)| (value.log10(), text)).collect();
    }
    let multiples: &[f64] = if range.span() < 2.5 { &[1.0, 2.0, 5.0] } else { &[1.0] };
    let stride = (range.span() / most).ceil() as i32;
    let decades = (range.low.floor() as i32..=range.high as i32).filter(|decade| decade % stride == 0);
    let values = decades.flat_map(|decade| multiples.iter().map(move |multiple| multiple * 10f64.powi(decade)));
    let plain = range.low > -4.0 && range.high < 6.0;
    let text = |value: f64| if plain { number(value) } else { format!("{value:.0e}").replace('-', "−") };
    let inside = values.filter(|value| (range.low..=range.high).contains(&value.log10()));
    inside.map(|value| (value.log10(), text(value))).collect()
}

/// A value to four significant digits, without trailing zeros.
pub(crate) fn number(value: f64) -> String {
    let value: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    let plain = value == 0.0 || (1e-4..1e6).contains(&value.abs());
    if plain { format!("{}", value + 0.0) } else { format!("{value:e}") }.replace('-', "−")
}
