//! Procedures that take the readings. Run them with [`Bench::run`](rfcal_core::bench::Bench::run).

mod multitone;
mod phases;
mod source;
mod sweep_amplifier;
mod verify;

pub use multitone::MeasureMultitone;
pub use phases::MeasurePhases;
pub use rfcal_core::instrument::{
    CoherentSource, DcSupply, Instrument, ModulatedSource, Operator, PowerMeter, SignalAnalyzer, SignalSource,
};
pub use source::MeasureSource;
pub use sweep_amplifier::{SweepAmplifier, drive_grid};
pub use verify::VerifyPhases;
