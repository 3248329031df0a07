//! Sampling-oscilloscope calibration with correlated uncertainty.
//!
//! 1. **Acquire** records, and mend their time base.
//! 2. **Solve** a [`ScopeCalibration`] from the record of a known source, or take a known response.
//! 3. **Apply** it with a [`RecordCorrection`].
//!
//! ```
//! use rfcal_core::uncertainty::Uncertain;
//! use rfcal_core::{TimeRecord, Trace};
//! use rfcal_scope::{Band, ScopeCalibration, RecordCorrection, Source};
//!
//! let record = TimeRecord::new(0.0, 1e-12, vec![0.0, 0.0, 0.4, 0.0, 0.0])?;
//! let response = Trace::from_fn(&Band::new().bins(&record)?, |_| 0.5.into())?;
//! let correction = RecordCorrection::new(&ScopeCalibration::from_response(response, None), Source::new(), Band::new());
//! let waveform = correction.correct(&Uncertain::from(record).with_noise("noise", 0.01)?)?.waveform;
//!
//! assert!((waveform.value().values()[2] - 0.8).abs() < 1e-12);
//! assert!((waveform.standard().values()[2] - 0.02).abs() < 1e-9);
//! # Ok::<(), rfcal_scope::Error>(())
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
mod sample_noise;
mod signal;
mod transform;

pub use band::Band;
pub use calibration::ScopeCalibration;
pub use correction::{Corrected, RecordCorrection};
pub use equivalent_source::EquivalentSource;
pub use error::{Error, Result};
pub use mismatch::Source;
pub use pulse_parameters::{PulseParameters, bandwidth_3db};
pub use signal::{Periodic, Pulse};
pub use transform::{spectrum_of, waveform_of};

/// The types that stand in this crate's signatures.
#[doc(no_inline)]
pub use rfcal_core;
