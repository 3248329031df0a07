//! Sampling-oscilloscope calibration with correlated uncertainty.

pub mod acquire;

mod error;
mod fourier;

pub use error::{Error, Result};
