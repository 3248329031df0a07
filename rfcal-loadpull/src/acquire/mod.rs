//! Procedures that take the readings. Run them with [`Bench::run`](rfcal_core::bench::Bench::run).

pub use rfcal_core::instrument::{DcSupply, Instrument, Operator, PowerMeter, SignalSource, Tuner, WaveReceiver};

mod precharacterized;

pub use precharacterized::{CharacterizeTuner, MeterSweep};
pub mod pattern;

mod climb;
mod drive_sweep;
mod load_sweep;
mod real_time;
mod search;
mod tune;
mod tuner_map;

pub use drive_sweep::DriveSweep;
pub use load_sweep::LoadSweep;
pub use search::{FindOptimum, Found};
pub use tune::{Trial, TuneLoads, Tuned};
pub use tuner_map::TunerMap;
mod couplers;

pub use couplers::MeasureCouplers;
