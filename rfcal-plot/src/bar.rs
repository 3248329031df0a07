//! Horizontal bars.

use crate::axis::{Axis, Range, number};
use crate::canvas::{Area, Canvas, FRAME, Font, PANEL_WIDTH};
use crate::series::PALETTE;

const TOP: f64 = 42.0;
const ROW_HEIGHT: f64 = 26.0;
const NAME_ROOM: f64 = 270.0;

/// Named values as horizontal bars, such as an uncertainty budget. Bars run from the top in the order given.
#[derive(Clone, Debug)]
#[must_use]
pub struct BarChart {
    title: String,
    axis: Axis,
    bars: Vec<(String, f64)>,
}

impl BarChart {
    /// An empty chart, with the label and unit of its values as for [`Chart::x_axis`](crate::Chart::x_axis).
    pub fn new(title: impl ToString, label: impl ToString, unit: impl ToString) -> Self {
        Self { title: title.to_string(), axis: Axis::new(label, unit), bars: Vec::new() }
    }

    /// Adds a bar under the others. A value that is not finite shows as "n/a".
    pub fn bar(mut self, name: impl ToString, value: f64) -> Self {
        self.bars.push((name.to_string(), value));
        self
    }

    pub(crate) fn draw(&self, _panels: usize) -> Canvas {
        let names = self.bars.iter().map(|(name, _)| Font::TICK.width(name)).fold(20.0, f64::max).min(NAME_ROOM);
        let bottom = TOP + ROW_HEIGHT * self.bars.len().max(1) as f64;
        let area = Area { left: names + 22.0, top: TOP, right: PANEL_WIDTH - 72.0, bottom };
        let range = self.axis.range(self.bars.iter().map(|(_, value)| *value).chain([0.0]), 0.0);
        let range = Range { high: range.high + 0.03 * range.span(), ..range };
        let x = |value: f64| area.left + range.share(self.axis.position(value)) * area.width();

        let mut canvas = Canvas::titled(&self.title, bottom + 58.0);
        let scale = self.axis.horizontal_scale(range, area.width());
        scale.draw_below(&mut canvas, area);
        for (row, (name, value)) in self.bars.iter().enumerate() {
            let y = TOP + ROW_HEIGHT * (row as f64 + 0.5);
            canvas.text([area.left - 8.0, y], name, Font::TICK.end().fitting(name, NAME_ROOM));
            let text = if value.is_finite() {
                let bar = Area { left: x(value.min(0.0)), top: y - 8.0, right: x(value.max(0.0)), bottom: y + 8.0 };
                canvas.fill(bar, PALETTE[0]);
                number(value / scale.factor)
            } else {
                "n/a".into()
            };
            canvas.text([area.right + 7.0, y], &text, Font::TICK.start().fitting(&text, 62.0));
        }
        canvas.line(&[[x(0.0), TOP], [x(0.0), bottom]], FRAME, 1.0);
        canvas.frame(area);
        canvas
    }
}
