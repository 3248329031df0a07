//! The legend. It goes under the panel, where it cannot cover data.

use crate::canvas::{Canvas, Font, PANEL_WIDTH};
use crate::series::Series;

const ROOM: f64 = PANEL_WIDTH - 40.0;
const KEY_WIDTH: f64 = 33.0;
const SPACING: f64 = 16.0;
const ROW_HEIGHT: f64 = 19.0;

/// Adds centred rows of the named series, and makes the canvas taller by as much.
pub(crate) fn draw(canvas: &mut Canvas, series: &[Series]) {
    let font = |series: &Series| Font::TICK.start().fitting(&series.name, ROOM - KEY_WIDTH - SPACING);
    let width = |series: &Series| KEY_WIDTH + font(series).width(&series.name) + SPACING;
    let row_width = |row: &[&Series]| row.iter().map(|series| width(series)).sum::<f64>();

    let mut rows: Vec<Vec<&Series>> = Vec::new();
    for series in series.iter().filter(|series| !series.name.is_empty()) {
        match rows.last_mut() {
            Some(row) if row_width(row) + width(series) <= ROOM => row.push(series),
            _ => rows.push(vec![series]),
        }
    }
    for row in rows {
        let (mut x, y) = ((PANEL_WIDTH - row_width(&row) + SPACING) / 2.0, canvas.height + 3.0);
        for series in row {
            series.draw_key(canvas, [x + 13.0, y]);
            canvas.text([x + KEY_WIDTH, y], &series.name, font(series));
            x += width(series);
        }
        canvas.height += ROW_HEIGHT;
    }
}
