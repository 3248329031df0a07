//! A simulated RF bench that implements the rfcal instrument traits.
//!
//! It solves circuits forward and uses no calibration formula, so a calibration that is tested against it can
//! fail. Use it to try a procedure before it meets hardware.
//!
//! ```text
//! source, switch  ──  pick-up  ──  coupler's  ──  standard
//!   and tuner          │  │        main line  │   or device
//!                    receiver          reference plane
//! ```
//!
//! Each port is built like this, from imperfect parts that a seed picks. The main line is mismatched, lossy and
//! not reciprocal, and the pick-up has finite directivity. The receiver has a response of its own, and a time
//! origin that wanders from one reading to the next.
//!
//! [`MultiSourceSimulator`] is a second bench: coherent generators, for amplifiers with several inputs.
//! [`ScopeSimulator`] is a third: sources of pulses, and a sampling oscilloscope.
//! On each of them, [`Faults`] makes any chosen instrument call fail.
//!
//! ```
//! use rfcal_core::instrument::{Connection, DcSupply, Operator, SignalSource, WaveReceiver};
//! use rfcal_core::{Angle, Frequency, Grid, Port, Power};
//! use rfcal_sim::Simulator;
//!
//! let simulator = Simulator::new(7);
//! let fundamental = Frequency::from_ghz(1.0);
//! simulator.operator().connect(&Connection::Device)?;
//! simulator.present_loads(fundamental, &[Angle::from_degrees(50.0).phasor(0.4)])?;
//!
//! let (mut gate, mut drain) = (simulator.gate_supply(), simulator.drain_supply());
//! gate.set_bias(-1.4, 0.01)?;
//! gate.set_output(true)?;
//! drain.set_bias(28.0, 1.0)?;
//! drain.set_output(true)?;
//!
//! let mut source = simulator.source(Port::One);
//! source.set_frequency(fundamental)?;
//! source.set_power(Power::from_dbm(20.0))?;
//! source.set_output(true)?;
//!
//! // The receiver sees coupled, distorted waves. The simulator knows the true ones.
//! let raw = simulator.receiver().read_waves(&Grid::harmonics(fundamental, 5)?)?;
//! let truth = simulator.last_waves().ok_or("nothing was read")?;
//! assert!(truth.port(Port::Two)[0].power_out().watts() > 3.0);
//! assert!(raw.uncorrected().port(Port::Two)[0].power_out().watts() < 0.3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

mod circuit;
mod faults;
mod fixture;
mod hardware;
mod harmonic_balance;
mod instruments;
mod levelled;
mod load_path;
mod multi_source;
mod readings;
mod scope;
mod simulator;
mod smooth;
mod state;
mod transistor;
mod tuner;

pub use circuit::Termination;
pub use faults::{Fault, Faults};
pub use levelled::LevelledSource;
pub use multi_source::{Amplifier, MultiSourceSimulator};
pub use scope::ScopeSimulator;
pub use simulator::Simulator;
pub use state::Device;
pub use transistor::Transistor;

/// The types that stand in this crate's signatures.
#[doc(no_inline)]
pub use rfcal_core;
