//! Amplitude and phase calibration of coherent generators, and sweeps of multi-input amplifiers.

pub mod acquire;

mod amplifier;
mod band;
mod combiner;
mod envelope;
mod error;
mod gain_fit;
mod multi_source;
mod multiport;
mod multitone;
mod reading;
mod source;
mod verification;

pub use amplifier::{AmplifierPoint, AmplifierSweep, ControlLaw, ControlMap, Efficiency, MapOptimum};
pub use band::BandCalibration;
pub use combiner::Combiner;
pub use envelope::Envelope;
pub use error::{Error, Result};
pub use multi_source::{Command, Drive, MultiSource};
pub use multiport::{MultiportCalibration, SourceGain, calibrate};
pub use multitone::Multitone;
pub use reading::PhaseReading;
pub use source::{SourceCalibration, SourceReading};
pub use verification::Verification;
