//! Load-pull: bench calibration, tuners, sweeps and optima.

pub mod acquire;

mod error;
mod point;

pub use error::{Error, Result};
pub use point::{Flag, LoadPoint, Metric};
