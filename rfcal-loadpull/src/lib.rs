//! Load-pull: bench calibration, tuners, sweeps and optima.

pub mod acquire;

mod compression;
mod error;
mod map;
mod mdif;
mod point;
mod sweep;
mod tuner_table;

pub use compression::DriveCurves;
pub use error::{Error, Result};
pub use map::{BestLoad, LoadMap};
pub use mdif::{RecordedSweep, WaveScale};
pub use point::{Flag, LoadPoint, Metric};
pub use sweep::Sweep;
pub use tuner_table::{TunerSetting, TunerTable};
