//! Procedures that take the readings. Run them with [`Bench::run`](rfcal_core::bench::Bench::run).

pub use rfcal_core::instrument::{DcSupply, Instrument, Operator, PowerMeter, SignalSource, Tuner, WaveReceiver};

mod precharacterized;

pub use precharacterized::{CharacterizeTuner, SweepWithMeter};
pub mod pattern;

mod climb;
mod real_time;
mod search;
mod sweep_drive;
mod sweep_loads;
mod tune;
mod tuner_map;

pub use search::{FindOptimum, Found};
pub use sweep_drive::SweepDrive;
pub use sweep_loads::SweepLoads;
pub use tune::{Trial, TuneLoads, Tuned};
pub use tuner_map::TunerMap;
mod couplers;

pub use couplers::MeasureCouplers;
