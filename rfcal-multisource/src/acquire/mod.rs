//! Procedures that take the readings. Run them with [`Bench::run`](rfcal_core::bench::Bench::run).

pub use rfcal_core::instrument::{CoherentSource, DcSupply, Instrument, Operator, PowerMeter, SignalSource};
