//! Load-pull: bench calibration, tuners, sweeps and optima.
//!
//! 1. **Acquire** the couplers' standards or a tuner's table, and then a sweep, with [`acquire`].
//! 2. **Solve** with [`CouplerReadings::solve`], or with [`OutputCalibration::solve`] from files.
//! 3. **Apply** it: each reading becomes a [`LoadPoint`], and a [`Sweep`] gives a [`LoadMap`] of any metric.
//!
//! ```
//! use rfcal_core::Complex64;
//! use rfcal_loadpull::LoadMap;
//! use rfcal_loadpull::acquire::pattern;
//!
//! let best = Complex64::new(0.23, 0.17);
//! let loads = pattern::rings(Complex64::ZERO, 0.8, 6)?;
//! let powers = loads.iter().map(|&load| (load, 36.0 - 10.0 * (load - best).norm_sqr()));
//! let optimum = LoadMap::new("output power (dBm)", powers, 50.0)?.optimum();
//!
//! assert!((optimum.reflection - best).norm() < 1e-6 && !optimum.on_edge);
//! # Ok::<(), rfcal_loadpull::Error>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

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
pub use couplers::CouplerReadings;
pub use error::{Error, Result};
pub use map::{LoadMap, LoadOptimum};
pub use mdif::{RecordedSweep, WaveScale};
pub use output::{OutputCalibration, OutputStandard, SensorReading};
pub use point::{Flag, LoadPoint, Metric};
pub use sweep::Sweep;
pub use tuner_table::{TunerSetting, TunerTable};

/// The types that stand in this crate's signatures.
#[doc(no_inline)]
pub use rfcal_core;
