//! Sampling-oscilloscope calibration with correlated uncertainty.

pub mod acquire;

pub mod timebase;

mod error;
mod fourier;

pub use error::{Error, Result};
