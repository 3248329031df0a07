//! Procedures that take the readings. Run them with [`Bench::run`](rfcal_core::bench::Bench::run).
//!
//! They serve a four-channel receiver and, through
//! [`SwitchedReceiver`](rfcal_core::instrument::SwitchedReceiver), the paper's two-channel one.

mod absolute;
mod device;
mod standard_readings;
mod standards;

pub use absolute::{MeasureCable, MeasureComb, MeasurePower};
pub use device::{DeviceReading, DeviceReadings, MeasureDevice, SweepDevice};
pub use rfcal_core::instrument::{
    DcSupply, Instrument, NetworkAnalyzer, Operator, PowerMeter, SignalSource, TwoChannelReceiver, WaveReceiver,
};
pub use standard_readings::StandardReadings;
pub use standards::{MeasureStandards, StandardReading, Stimulus};

/// The output of a procedure with one point.
fn only<T: Clone>(measured: &[T]) -> rfcal_core::Result<T> {
    rfcal_core::Error::require_count("the run", "points", measured.len(), 1)?;
    Ok(measured[0].clone())
}
