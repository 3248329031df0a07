//! The linearization of a driven device: `B ≈ B0 + S·a + S′·conj(a)`, with `a = A − A0`.
//!
//! 1. **Acquire** [`Records`] near one operating point, with [`acquire`] or [`Records::read`].
//! 2. **Solve** with [`Fit`], or with [`Linearization::of_function`] for a circuit model.
//! 3. **Apply** it with [`Linearization::predict`] and [`Linearization::embed`], or join several in a [`Model`].
//!
//! ```
//! use rfcal_core::{Angle, Complex64, Frequency, PortWaves};
//! use rfcal_lsf::{Circuit, Fit, Record, Records, Tone};
//!
//! // Acquire: a probe goes round at the output of a generator whose level control keeps |b| at 1.
//! let tone = Tone::new(1, Frequency::from_ghz(2.0));
//! let generator = |a: Complex64| PortWaves::new(a, (1.0 + 0.4 * a) / (1.0 + 0.4 * a).norm());
//! let probed = |phase: Angle| Record::new(phase, [(tone, generator(phase.phasor(1e-3)))]);
//! let records = Records::new(Angle::circle(8).map(probed))?;
//!
//! // Solve: a perfect limiter has |S| = |S′|.
//! let fitted = Fit::new().solve(&records)?;
//! assert!((fitted.linearization.s(tone, tone)? - 0.2).norm() < 1e-6);
//! assert!((fitted.linearization.s_prime(tone, tone)? + 0.2).norm() < 1e-6);
//!
//! // Apply: the wave into a slightly mismatched load, with the uncertainty of the fit.
//! let load = Circuit::new().with(tone, Complex64::new(0.0, 5e-4), Complex64::ZERO);
//! let wave = fitted.uncertain("fit")?.map(|linear| linear.embed(&load)?.at(tone))?;
//! assert!((wave.value().b.arg() - 2e-4).abs() < 1e-7 && wave.standard().b.norm() < 1e-7);
//! # Ok::<(), rfcal_lsf::Error>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod acquire;
mod align;
mod drive_records;
mod embed;
mod error;
mod fit;
mod fitted;
mod forms;
mod linearization;
mod mixer;
mod model;
mod predict;
mod records;
mod source;
mod time;
mod tone;

pub use align::Alignment;
pub use drive_records::DriveRecords;
pub use embed::Circuit;
pub use error::{Error, Result};
pub use fit::Fit;
pub use fitted::Fitted;
pub use forms::PolyHarmonic;
pub use linearization::Linearization;
pub use mixer::Mixer;
pub use model::{Axis, Model};
pub use predict::{Prediction, PredictionError};
pub use records::{Record, Records};
pub use source::RunningSource;
pub use tone::Tone;

/// The types that stand in this crate's signatures.
#[doc(no_inline)]
pub use rfcal_core;
