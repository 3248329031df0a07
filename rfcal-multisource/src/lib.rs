//! Amplitude and phase calibration of coherent generators, and sweeps of multi-input amplifiers.

pub mod acquire;

mod combiner;
mod error;
mod gain_fit;
mod multi_source;
mod multiport;
mod reading;
mod verification;

pub use combiner::Combiner;
pub use error::{Error, Result};
pub use multi_source::{Command, Drive, MultiSource};
pub use multiport::{MultiportCalibration, SourceGain, calibrate};
pub use reading::PhaseReading;
pub use verification::Verification;
