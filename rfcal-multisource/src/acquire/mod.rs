//! Procedures that take the readings. Run them with [`Bench::run`](rfcal_core::bench::Bench::run).

mod multitone;
mod phases;
mod source;
mod verify;

pub use multitone::MeasureMultitone;
pub use phases::MeasurePhases;
pub use rfcal_core::instrument::{CoherentSource, DcSupply, Instrument, Operator, PowerMeter, SignalSource};
pub use source::MeasureSource;
pub use verify::VerifyPhases;

mod sweep_amplifier;

pub use sweep_amplifier::{SweepAmplifier, drive_grid};
