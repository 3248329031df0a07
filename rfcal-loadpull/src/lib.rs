//! Load-pull: bench calibration, tuners, sweeps and optima.

pub mod acquire;

mod error;
mod point;
mod sweep;

pub use error::{Error, Result};
pub use point::{Flag, LoadPoint, Metric};
pub use sweep::Sweep;
