//! Sampling-oscilloscope calibration with correlated uncertainty.

mod error;
mod fourier;

pub use error::{Error, Result};
