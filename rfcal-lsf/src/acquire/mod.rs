//! Procedures that take the records. Run them with [`Bench::run`](rfcal_core::bench::Bench::run).

pub use rfcal_core::instrument::{CoherentSource, DcSupply, Instrument, Operator, SignalSource, WaveReceiver};

mod plan;
mod step_probe;

pub use step_probe::{StepProbe, StepProbeAtDrives};
