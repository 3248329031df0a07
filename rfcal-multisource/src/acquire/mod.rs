//! Procedures that take the readings. Run them with [`Bench::run`](rfcal_core::bench::Bench::run).

mod phases;
mod verify;

pub use phases::MeasurePhases;
pub use rfcal_core::instrument::{CoherentSource, DcSupply, Instrument, Operator, PowerMeter, SignalSource};
pub use verify::Verify;
