//! Sampling-oscilloscope calibration with correlated uncertainty.
//!
//! 1. **Acquire** [`ScopeRecords`], and mend their [`timebase`].
//! 2. **Solve** a [`ScopeCalibration`] from the record of a known source, or take a known response.
//! 3. **Apply** it with a [`RecordCorrection`].
//!
//! ```
//! use rfcal_core::Frequency;
//! use rfcal_scope::acquire::MeasureRecords;
//! use rfcal_scope::timebase::average;
//! use rfcal_scope::{Band, PulseParameters, RecordCorrection, Reference, ScopeCalibration, Source};
//!
//! // Acquire: a photodiode whose spectrum is known, and the device.
//! let simulator = rfcal_sim::ScopeSimulator::new(7).with_noise(1e-4);
//! let mut bench = simulator.bench();
//! let known = average("reference noise", bench.run(&MeasureRecords::new("photodiode", [1], 16))?.channel(1)?)?;
//! let record = average("noise", bench.run(&MeasureRecords::new("device", [1], 16))?.channel(1)?)?;
//!
//! // Solve: the simulator stands in for the photodiode's certificate and a network analyzer.
//! let band = Band::new().up_to(Frequency::from_ghz(130.0));
//! let bins = band.bins(known.value())?;
//! let reference = Reference::new(simulator.spectrum("photodiode", &bins)?, known)
//!     .with_source(Source::new().with_reflection(simulator.source_reflection("photodiode", &bins)?))
//!     .with_scope_reflection(simulator.scope_reflection(&bins)?);
//! let calibration = ScopeCalibration::solve(&reference, band)?;
//!
//! // Apply: the voltage that the device would put across 50 Ω.
//! let device = Source::new().with_reflection(simulator.source_reflection("device", &bins)?);
//! let waveform = RecordCorrection::new(&calibration, device, band).correct(&record)?.waveform;
//! let peak = PulseParameters::of(&waveform)?.peak;
//! let truth = PulseParameters::of(&simulator.waveform("device")?.into())?.peak;
//! assert!((peak.value() / truth.value() - 1.0).abs() < 0.01 && peak.standard() < 1e-3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod acquire;
pub mod timebase;

mod band;
mod bin_noise;
mod calibration;
mod correction;
mod equivalent_source;
mod error;
mod fourier;
mod mismatch;
mod pulse_parameters;
mod record_checks;
mod records;
mod sample_noise;
mod signal;
mod transform;

pub use band::Band;
pub use calibration::{Reference, ScopeCalibration};
pub use correction::{Corrected, RecordCorrection};
pub use equivalent_source::EquivalentSource;
pub use error::{Error, Result};
pub use mismatch::Source;
pub use pulse_parameters::{PulseParameters, bandwidth_3db};
pub use records::ScopeRecords;
pub use signal::{Periodic, Pulse};
pub use transform::{spectrum_of, waveform_of};

/// The types that stand in this crate's signatures.
#[doc(no_inline)]
pub use rfcal_core;
