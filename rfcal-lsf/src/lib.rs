//! The linearization of a driven device: `B ≈ B0 + S·a + S′·conj(a)`, with `a = A − A0`.
//!
//! 1. **Acquire** [`Records`] near one operating point, from a bench or a table.
//! 2. **Solve** with [`Fit`], or with [`Linearization::of_function`] for a circuit model.
//! 3. **Apply** it with [`Linearization::predict`] and [`Linearization::embed`], or join several in a [`Model`].
//!
//! ```
//! use rfcal_core::{Complex64, Frequency};
//! use rfcal_lsf::{Linearization, Tone};
//!
//! // A perfect limiter keeps its phase and loses its level, so |S| = |S′|.
//! let tone = Tone::new(1, Frequency::from_ghz(2.0));
//! let limiter = |a: &[Complex64]| Ok::<_, rfcal_lsf::Error>(vec![a[0] / a[0].norm()]);
//! let linear = Linearization::of_function(&[(tone, Complex64::ONE)], 1e-6, limiter)?;
//! assert!((linear.s(tone, tone)? - 0.5).norm() < 1e-9);
//! assert!((linear.s_prime(tone, tone)? + 0.5).norm() < 1e-9);
//! # Ok::<(), rfcal_lsf::Error>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod acquire;
mod align;
mod embed;
mod error;
mod fit;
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
pub use embed::Circuit;
pub use error::{Error, Result};
pub use fit::{Fit, Fitted};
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
