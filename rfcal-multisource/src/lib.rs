//! Amplitude and phase calibration of coherent generators, and sweeps of multi-input amplifiers.

pub mod acquire;

mod error;

pub use error::{Error, Result};
