//! Procedures that take the readings. Run them with [`Bench::run`](rfcal_core::bench::Bench::run).

pub mod pattern;

mod climb;
mod couplers;
mod precharacterized;
mod real_time;
mod search;
mod sweep_drive;
mod sweep_loads;
mod tune;
mod tuner_map;

pub use couplers::{CouplerReading, MeasureCouplers};
pub use precharacterized::{CharacterizeTuner, SweepWithMeter};
pub use rfcal_core::instrument::{
    DcSupply, Instrument, NetworkAnalyzer, Operator, PowerMeter, SignalSource, Tuner, WaveReceiver,
};
pub use search::{FindOptimum, Found};
pub use sweep_drive::SweepDrive;
pub use sweep_loads::SweepLoads;
pub use tune::{Miss, Trial, TuneLoads, Tuned};
pub use tuner_map::TunerMap;

/// The DC power into all drains, if the bench has a drain supply.
fn drain_power(session: &mut rfcal_core::bench::Session<'_, '_>) -> rfcal_core::Result<Option<rfcal_core::Power>> {
    let (_, drains) = session.read_supplies()?;
    Ok(drains.iter().map(|drain| drain.power().watts()).reduce(|a, b| a + b).map(rfcal_core::Power::from_watts))
}
