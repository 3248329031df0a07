//! Load-pull: bench calibration, tuners, sweeps and optima.

pub mod acquire;

mod compression;
mod couplers;
mod error;
mod map;
mod mdif;
mod output;
mod point;
mod sweep;
mod tuner_table;

pub use compression::DriveCurves;
pub use couplers::{CouplerReadings, calibrate};
pub use error::{Error, Result};
pub use map::{BestLoad, LoadMap};
pub use mdif::{RecordedSweep, WaveScale};
pub use output::{OutputCalibration, OutputStandard, SensorReading};
pub use point::{Flag, LoadPoint, Metric};
pub use sweep::Sweep;
pub use tuner_table::{TunerSetting, TunerTable};
