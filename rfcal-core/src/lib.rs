//! What every rfcal method shares: units, networks, waves, the error box, kit standards, instrument
//! traits and file formats.
//!
//! # Conventions
//!
//! - SI units, time dependence `exp(+jωt)` and real reference impedances.
//! - Waves are **peak** pseudo-waves in √W: `V = √Z0·(a + b)` and `P = (|a|² − |b|²)/2`.
//! - Ports, sources and harmonics count from 1. Points of a sweep and entries of a [`Matrix`] count from 0.
//!
//! ```
//! use rfcal_core::{Frequency, Grid, Network, Standard};
//!
//! let grid = Grid::linear(Frequency::from_ghz(1.0), Frequency::from_ghz(2.0), 11)?;
//! let line = Network::line(&grid, 250e-12, 0.0)?;
//! let seen = line.terminate(2, &Standard::short().network(&grid, 50.0)?)?;
//!
//! // A quarter wave turns a short into an open.
//! assert!((seen.s(1, 1)?[0] - 1.0).norm() < 1e-12);
//! # Ok::<(), rfcal_core::Error>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod bench;
pub mod conformance;
pub mod contour;
pub mod files;
pub mod instrument;
#[doc(hidden)]
pub mod lanes;
pub mod linalg;
pub mod uncertainty;

mod correction;
mod diagnostics;
mod error;
mod error_box;
mod error_terms;
mod grid;
mod interpolate;
mod kit;
mod matrix2;
mod name;
mod network;
mod performance;
mod raw;
mod time_record;
mod trace;
mod units;
mod validate;
mod waves;

pub use correction::{PowerCorrection, WaveCorrection};
pub use diagnostics::{Diagnostics, Warning, WarningKind};
pub use error::{Error, Result};
pub use error_box::ErrorBox;
pub use error_terms::{ErrorTerms, WaveTerms};
pub use grid::Grid;
pub use kit::{MeasuredStandard, Offset, Standard};
pub use linalg::Matrix;
pub use matrix2::{Matrix2, principal_root};
pub use network::{Network, Parameters};
pub use num_complex::Complex64;
pub use performance::Performance;
pub use raw::{Raw, SwitchTerms};
pub use time_record::TimeRecord;
pub use trace::Trace;
pub use units::{Angle, Frequency, MeterReading, Port, Power, Z0, impedance_of, reflection_of};
pub use waves::{DcPoint, PortWaves, Waves};

// The crates whose types stand in this one's signatures.
pub use {num_complex, serde};
