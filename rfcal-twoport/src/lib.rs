//! Relative and absolute two-port calibration, and voltage and current waveforms.
//!
//! 1. **Acquire** readings with the procedures in [`acquire`], or read them from files.
//! 2. **Solve** the relative calibration with [`one_port`], [`one_path`], [`solt`], [`sol_thru`],
//!    [`solr`] or [`Trl`]. For waves, go on with [`TwoPortCalibration::with_cable`], or with
//!    [`TwoPortCalibration::with_power_meter`] and [`Comb::fix_phase`].
//! 3. **Apply** it with `correct`, and turn corrected waves into [`Waveforms`].
//!
//! Touchstone files give S-parameters:
//!
//! ```no_run
//! use rfcal_core::{Raw, Standard};
//! use rfcal_twoport::{Thru, solt};
//!
//! let port = |n: u8| -> rfcal_core::Result<Vec<_>> {
//!     let read = |standard: Standard| Raw::read(format!("{}{n}.s1p", standard.name())).map(|raw| standard.measured(raw));
//!     Standard::ideal_kit().into_iter().map(read).collect()
//! };
//! let calibration = solt(&port(1)?, &port(2)?, &Thru::new(Raw::read("thru.s2p")?))?;
//! let device = calibration.correct(&Raw::read("raw.s2p")?)?;
//! println!("S21: {:?} dB, {:?}°", device.db(2, 1)?, device.degrees(2, 1)?);
//! device.write("device.s2p")?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A bench, here the simulated one, gives a transistor's waveforms:
//!
//! ```
//! use rfcal_core::{Frequency, Grid, Port, Power, Standard};
//! use rfcal_twoport::acquire::{MeasureCable, MeasureDevice, MeasureStandards, Stimulus};
//! use rfcal_twoport::{Cable, Waveforms, sol_thru};
//!
//! let (harmonics, level) = (Grid::harmonics(Frequency::from_ghz(1.0), 5)?, Power::from_dbm(0.0));
//! let simulator = rfcal_sim::Simulator::new(1).with_flat_receiver();
//! let mut bench = simulator.bench();
//!
//! // Acquire.
//! let plan = MeasureStandards::new(Stimulus::receiver(&harmonics, level));
//! let standards = bench.run(&plan.one_ports(Port::One, &Standard::ideal_kit()).two_port("thru"))?;
//! let through_cable = bench.run(&MeasureCable::new(&harmonics, level))?;
//!
//! // Solve.
//! let cable = Cable::new(simulator.cable(&harmonics)?, simulator.receiver_reflection(&harmonics)?);
//! let correction = sol_thru(standards.port(Port::One), &standards.thru()?)?.with_cable(&cable, &through_cable)?;
//!
//! // Apply.
//! let device = bench.run(&MeasureDevice::new(&correction, [Power::from_dbm(20.0)]))?;
//! let waveforms = Waveforms::new(&correction.correct(&device[0].waves)?, device[0].bias, 256)?;
//!
//! let truth = Waveforms::new(&simulator.last_waves().unwrap(), simulator.last_bias(), 256)?;
//! assert!((waveforms.peak_volts(Port::Two) - truth.peak_volts(Port::Two)).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod acquire;

mod absolute;
mod absolute_readings;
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

pub use absolute::{Cable, Comb};
pub use absolute_readings::{CableReadings, CombReadings, PowerReadings};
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
