//! Traces, Smith charts, contours, heat maps and budgets as SVG.
//!
//! Building a chart never fails: a point that is not finite breaks its line, unpaired values at the end
//! of a longer list are left out, and empty data give empty axes. Give values in base units (hertz,
//! seconds, volts); the axes choose their own SI prefixes. Long traces are thinned, and keep their peaks.
//! A series with an empty name stays out of the legend.
//!
//! ```
//! use rfcal_plot::{BarChart, Chart, Figure};
//!
//! let gain = Chart::new("Gain")
//!     .x_axis("Frequency", "Hz")
//!     .y_axis("Gain", "dB")
//!     .band("Measured", [1e9, 2e9, 3e9], [14.2, 13.1, 11.6], [0.1, 0.2, 0.3]);
//! let budget = BarChart::new("Budget", "Uncertainty", "dB").bar("Load", 0.12).bar("Noise", 0.03);
//!
//! let svg = Figure::new("Amplifier").panel(gain).panel(budget).to_svg();
//! assert!(svg.contains("Frequency (GHz)"));
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

mod axis;
mod bar;
mod canvas;
mod chart;
mod figure;
mod heat_map;
mod legend;
mod ready_made;
mod series;
mod smith;
mod thin;

pub use bar::BarChart;
pub use chart::Chart;
pub use figure::{Figure, Panel};
pub use ready_made::{load_line, load_pull, network, response, time_record, waveforms};
pub use smith::SmithChart;

/// The types that stand in this crate's signatures.
#[doc(no_inline)]
pub use rfcal_core;
