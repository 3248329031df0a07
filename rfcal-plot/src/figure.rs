//! Panels side by side, and the SVG document.

use std::path::Path;

use rfcal_core::Result;
use rfcal_core::files::write_whole;
use svg::Document;

use crate::canvas::{Area, Canvas, Font, PANEL_WIDTH, rectangle};
use crate::{BarChart, Chart, SmithChart};

/// Any one chart, as a part of a [`Figure`].
#[derive(Clone, Debug)]
pub struct Panel(Content);

#[derive(Clone, Debug)]
enum Content {
    Chart(Box<Chart>),
    Smith(SmithChart),
    Bars(BarChart),
}

impl From<Chart> for Panel {
    fn from(chart: Chart) -> Self {
        Self(Content::Chart(Box::new(chart)))
    }
}

impl From<SmithChart> for Panel {
    fn from(chart: SmithChart) -> Self {
        Self(Content::Smith(chart))
    }
}

impl From<BarChart> for Panel {
    fn from(chart: BarChart) -> Self {
        Self(Content::Bars(chart))
    }
}

/// Several charts under one heading, filled in row by row.
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    title: String,
    panels: Vec<Panel>,
    columns: usize,
}

impl Figure {
    /// An empty figure with two columns.
    pub fn new(title: impl ToString) -> Self {
        Self { title: title.to_string(), panels: Vec::new(), columns: 2 }
    }

    /// Adds a chart.
    pub fn panel(mut self, panel: impl Into<Panel>) -> Self {
        self.panels.push(panel.into());
        self
    }

    /// Sets the number of panels in a row. Zero counts as one.
    pub fn columns(self, columns: usize) -> Self {
        Self { columns, ..self }
    }

    /// The figure as an SVG document.
    pub fn to_svg(&self) -> String {
        let draw = |panel: &Panel| match &panel.0 {
            Content::Chart(chart) => chart.draw(self.panels.len()),
            Content::Smith(chart) => chart.draw(self.panels.len()),
            Content::Bars(chart) => chart.draw(self.panels.len()),
        };
        document(&self.title, self.panels.iter().map(draw).collect(), self.columns)
    }

    /// Writes the figure to an SVG file, whole or not at all.
    ///
    /// # Errors
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path, self.to_svg().as_bytes())
    }
}

macro_rules! stand_alone {
    ($($chart:ty),*) => {$(
        impl $chart {
            /// The chart as an SVG document.
            pub fn to_svg(&self) -> String {
                document("", vec![self.draw(1)], 1)
            }

            /// Writes the chart to an SVG file, whole or not at all.
            ///
            /// # Errors
            /// If the file cannot be written.
            pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
                write_whole(path, self.to_svg().as_bytes())
            }
        }
    )*};
}

stand_alone!(Chart, SmithChart, BarChart);

fn document(heading: &str, panels: Vec<Canvas>, columns: usize) -> String {
    let columns = columns.min(panels.len()).max(1);
    let width = PANEL_WIDTH * columns as f64;
    let mut page = Canvas::new(0.0);
    if !heading.is_empty() {
        page.text([width / 2.0, 24.0], heading, Font::HEADING.fitting(heading, width - 20.0));
        page.height = 42.0;
    }
    let mut top = 0.0;
    for (index, panel) in panels.into_iter().enumerate() {
        if index % columns == 0 {
            top = page.height;
        }
        page.height = page.height.max(top + panel.height);
        page.add(panel.group.set("transform", format!("translate({} {top})", PANEL_WIDTH * (index % columns) as f64)));
    }
    let height = page.height + 4.0;
    let background = rectangle(Area { left: 0.0, top: 0.0, right: width, bottom: height }).set("fill", "white");
    let content = page
        .group
        .set("font-family", "Helvetica, Arial, sans-serif")
        .set("stroke-linecap", "round")
        .set("stroke-linejoin", "round");
    let document = Document::new().set("width", width).set("height", height).set("viewBox", (0.0, 0.0, width, height));
    format!("{}\n", document.add(background).add(content))
}
