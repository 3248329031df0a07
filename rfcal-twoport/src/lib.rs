//! Relative and absolute two-port calibration, and voltage and current waveforms.
//!
//! 1. **Acquire** readings with the procedures in [`acquire`], or read them from files.
//! 2. **Solve** the relative calibration with [`one_port`], [`one_path`], [`solt`], [`sol_thru`],
//!    [`solr`] or [`Trl`]. For waves, go on with [`TwoPortCalibration::with_cable`], or with
//!    [`TwoPortCalibration::with_power_meter`] and [`Comb::fix_phase`].
//! 3. **Apply** it with `correct`, and turn corrected waves into [`Waveforms`].
//!
//! ```
//! use rfcal_core::{Frequency, Grid, Network, Port, Standard};
//! use rfcal_sim::Simulator;
//! use rfcal_twoport::{Thru, solt};
//!
//! let grid = Grid::linear(Frequency::from_ghz(1.0), Frequency::from_ghz(10.0), 91)?;
//! let analyzer = Simulator::new(1);
//! let measure = |port| -> rfcal_core::Result<Vec<_>> {
//!     let read = |standard: &Standard| analyzer.raw_reflection(port, &standard.network(&grid, 50.0)?);
//!     Standard::ideal_kit().into_iter().map(|s| Ok(s.clone().measured(read(&s)?))).collect()
//! };
//! let thru = Thru::new(analyzer.raw_two_port(&Network::line(&grid, 0.0, 0.0)?)?);
//! let calibration = solt(&measure(Port::One)?, &measure(Port::Two)?, &thru)?;
//!
//! let attenuator = calibration.correct(&analyzer.raw_two_port(&Network::line(&grid, 1e-10, 20.0)?)?)?;
//! assert!((attenuator.s(2, 1)?[45].norm() - 0.1).abs() < 1e-12);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod acquire;

mod absolute;
mod calibration;
mod error;
mod export;
mod fixture;
mod kernels;
mod known_thru;
mod one_path;
mod one_port;
mod path;
mod root;
mod terms;
mod thru;
mod trl;
mod unknown_thru;
mod waveforms;

pub use absolute::{Cable, CableReadings, Comb, PowerReadings};
pub use calibration::TwoPortCalibration;
pub use error::{Error, Result};
pub use fixture::FixtureHalves;
pub use known_thru::{sol_thru, solt};
pub use one_path::{OnePathCalibration, one_path};
pub use one_port::{OnePortCalibration, one_port};
pub use terms::{EightTerms, PathTerms, TwelveTerms};
pub use thru::Thru;
pub use trl::{ReflectKind, Trl, TrlSolution};
pub use unknown_thru::solr;
pub use waveforms::{Harmonic, Waveforms, harmonics, performance};

/// The types that stand in this crate's signatures.
#[doc(no_inline)]
pub use rfcal_core;
