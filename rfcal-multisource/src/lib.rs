//! Amplitude and phase calibration of coherent generators, and sweeps of multi-input amplifiers.
//!
//! 1. **Acquire** power readings while each generator's phase goes round, with [`acquire`].
//! 2. **Solve** with [`MultiportCalibration::solve`].
//! 3. **Apply** it: a [`MultiSource`] turns wanted waves into the generators' settings.
//!
//! ```
//! use rfcal_core::{Angle, Frequency, Grid, Power};
//! use rfcal_multisource::acquire::{MeasurePhases, MeasureSource};
//! use rfcal_multisource::{Combiner, Drive, MultiSource, MultiportCalibration, SourceCalibration};
//! use rfcal_sim::MultiSourceSimulator;
//!
//! let (carrier, level) = (Frequency::from_ghz(2.4), Power::from_dbm(-10.0));
//! let (grid, simulator) = (Grid::new([carrier])?, MultiSourceSimulator::new(1, 2));
//! let mut bench = simulator.bench();
//!
//! // Acquire and solve: generator 1 with a power meter, then generator 2 against it through a combiner.
//! let powers = bench.run(&MeasureSource::new(&grid, [level.plus_db(-10.0), level]))?;
//! let reference = SourceCalibration::solve(&powers)?;
//! let phases = bench.run(&MeasurePhases::new(&grid, reference.gain(), level, 8))?;
//! let calibration = MultiportCalibration::solve(&Combiner::new(simulator.combiner(&grid)?, 3)?, &phases)?;
//!
//! // Apply: the settings that put input 2 at 3 dB below input 1, and 90° ahead.
//! let waves = Drive::new(level, -3.0, Angle::from_degrees(90.0)).waves();
//! let commands = MultiSource::new(&calibration, reference.gain()).commands(carrier, &waves)?;
//! let second = commands[1].ok_or("generator 2 is off")?;
//! let emitted = second.phase.phasor(second.power.wave_amplitude()) * simulator.gain(2, carrier)?;
//! assert!((emitted / waves[1] - 1.0).norm() < 1e-6);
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
mod multitone_record;
mod phase_readings;
mod source;
mod source_readings;
mod verification;

pub use amplifier::{AmplifierPoint, AmplifierSweep, ControlLaw, ControlMap, DriveOptimum, Efficiency};
pub use band::BandCalibration;
pub use combiner::Combiner;
pub use envelope::Envelope;
pub use error::{Error, Result};
pub use multi_source::{Command, Drive, MultiSource};
pub use multiport::{MultiportCalibration, SourceGain};
pub use multitone::Multitone;
pub use multitone_record::MultitoneRecord;
pub use phase_readings::{PhaseReading, PhaseReadings};
pub use source::SourceCalibration;
pub use source_readings::{SourceReading, SourceReadings};
pub use verification::Verification;

/// The types that stand in this crate's signatures.
#[doc(no_inline)]
pub use rfcal_core;
