//! Amplitude and phase calibration of coherent generators, and sweeps of multi-input amplifiers.
//!
//! 1. **Acquire** power readings while each generator's phase goes round, with [`acquire`].
//! 2. **Solve** with [`MultiportCalibration::solve`].
//! 3. **Apply** it: a [`MultiSource`] turns wanted waves into the generators' settings.
//!
//! ```
//! use rfcal_core::{Frequency, Grid, Power};
//! use rfcal_multisource::acquire::{MeasurePhases, MeasureSource};
//! use rfcal_multisource::{Combiner, SourceCalibration, MultiportCalibration};
//! use rfcal_sim::MultiSourceSimulator;
//!
//! let (grid, level) = (Grid::new([Frequency::from_ghz(2.4)])?, Power::from_dbm(-10.0));
//! let simulator = MultiSourceSimulator::new(1, 2);
//! let mut bench = simulator.bench();
//! let reference = SourceCalibration::solve(&bench.run(&MeasureSource::new(&grid, [level.plus_db(-10.0), level]))?)?;
//! let readings = bench.run(&MeasurePhases::new(&grid, reference.gain(), level, 8))?;
//! let calibration = MultiportCalibration::solve(&Combiner::new(simulator.combiner(&grid)?, 3)?, &readings)?;
//!
//! assert!((calibration.gain(grid.first(), 2)? - simulator.gain(2, grid.first())?).norm() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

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

pub use amplifier::{AmplifierPoint, AmplifierSweep, ControlLaw, ControlMap, DriveOptimum, Efficiency};
pub use band::BandCalibration;
pub use combiner::Combiner;
pub use envelope::Envelope;
pub use error::{Error, Result};
pub use multi_source::{Command, Drive, MultiSource};
pub use multiport::{MultiportCalibration, SourceGain};
pub use multitone::Multitone;
pub use reading::PhaseReading;
pub use source::{SourceCalibration, SourceReading};
pub use verification::Verification;

/// The types that stand in this crate's signatures.
#[doc(no_inline)]
pub use rfcal_core;
