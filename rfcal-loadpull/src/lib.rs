//! Load-pull: bench calibration, tuners, sweeps and optima.
//!
//! 1. **Acquire** the couplers' standards or a tuner's table, and then a sweep, with [`acquire`].
//! 2. **Solve** with [`CouplerReadings::solve`], or with [`OutputCalibration::solve`] from files.
//! 3. **Apply** it: each reading becomes a [`LoadPoint`], and a [`Sweep`] gives a [`LoadMap`] of any metric.
//!
//! ```
//! use rfcal_core::{Complex64, Frequency, Grid, Power, Standard};
//! use rfcal_loadpull::Metric;
//! use rfcal_loadpull::acquire::{MeasureCouplers, SweepLoads, TunerMap, pattern};
//!
//! let mut bench = rfcal_sim::Simulator::new(1).bench();
//! let grid = Grid::new([Frequency::from_ghz(2.0)])?;
//!
//! // Acquire.
//! let readings = bench.run(&MeasureCouplers::new(&grid, Power::from_dbm(0.0), &Standard::ideal_kit()))?;
//!
//! // Solve.
//! let correction = readings.solve()?;
//!
//! // Apply.
//! let codes = TunerMap::polar().codes_for_each(&pattern::rings(Complex64::ZERO, 0.7, 4)?);
//! let sweep = bench.run(&SweepLoads::new(&correction, Power::from_dbm(20.0), codes))?;
//! let optimum = sweep.map(Metric::OutputPower)?.optimum();
//!
//! println!("{:.1} dBm into {:.0} Ω", optimum.value, optimum.impedance_ohm);
//! assert!((optimum.value - 35.3).abs() < 0.1 && !optimum.on_edge);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod acquire;

mod compression;
mod coupler_readings;
mod couplers;
mod drive_levels;
mod error;
mod map;
mod mdif;
mod output;
mod point;
mod sweep;
mod tuner_table;

pub use compression::DriveCurves;
pub use coupler_readings::{CouplerReadings, SensorPlace};
pub use drive_levels::DriveLevel;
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
