//! Whoever changes the connections: a person, a switch matrix or the simulator.

#![allow(clippy::missing_errors_doc, reason = "the parent module states the failure contract of every method")]

use std::fmt;

use super::{Instrument, InstrumentResult};
use crate::Port;

/// What a procedure needs to have connected.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Connection {
    /// A one-port standard at a port.
    OnePort {
        /// The standard's name.
        standard: String,
        /// Where it goes.
        port: Port,
    },
    /// A thru, a line or another two-port standard between the ports.
    TwoPort {
        /// The standard's name.
        standard: String,
    },
    /// Port 1 joined directly to port 2, with a one-port standard in place of the load tuner.
    InPlaceOfTuner {
        /// The standard's name.
        standard: String,
    },
    /// Port 1 joined directly to port 2, with the power sensor in place of the load tuner.
    SensorInPlaceOfTuner,
    /// The device under test.
    Device,
    /// The load tuner between the ports. Port 1 takes the connector that otherwise faces the device.
    LoadTuner,
    /// The power sensor at a port.
    PowerSensor(Port),
    /// The comb generator's output at a port. The source drives the comb generator.
    Comb(Port),
    /// The characterised cable, from port 1 to the receiver's `b2` input in place of that coupler arm.
    CableToReceiver,
    /// Each generator to its input of the combiner, and the power sensor to the combiner's output.
    Combiner,
    /// The power sensor at the reference plane of a generator, counted from 1.
    SensorAtGenerator(usize),
    /// The signal analyzer at the reference plane of a generator, counted from 1.
    AnalyzerAtGenerator(usize),
    /// A source of pulses to the oscilloscope's signal input.
    ToOscilloscope {
        /// The source's name.
        source: String,
    },
}

impl fmt::Display for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OnePort { standard, port } => write!(f, "the {standard} to {port}"),
            Self::TwoPort { standard } => write!(f, "the {standard} between ports 1 and 2"),
            Self::InPlaceOfTuner { standard } => {
                write!(f, "port 1 to port 2, and the {standard} in place of the load tuner")
            }
            Self::SensorInPlaceOfTuner => {
                f.write_str("port 1 to port 2, and the power sensor in place of the load tuner")
            }
            Self::Device => f.write_str("the device under test"),
            Self::LoadTuner => f.write_str("the load tuner between ports 1 and 2, with its device side at port 1"),
            Self::PowerSensor(port) => write!(f, "the power sensor to {port}"),
            Self::Comb(port) => write!(f, "the comb generator to {port}"),
            Self::CableToReceiver => f.write_str("the cable from port 1 to the receiver's b2 input"),
            Self::Combiner => f.write_str("the generators to the combiner, and the power sensor to its output"),
            Self::SensorAtGenerator(number) => write!(f, "the power sensor to generator {number}"),
            Self::AnalyzerAtGenerator(number) => write!(f, "the signal analyzer to generator {number}"),
            Self::ToOscilloscope { source } => write!(f, "the {source} to the oscilloscope"),
        }
    }
}

role! {
    /// Makes connections. RF and bias are off whenever it is asked to.
    pub trait Operator: Instrument {
        /// Returns once this connection, and no earlier one, is made.
        fn connect(&mut self, connection: &Connection) -> InstrumentResult;

        /// Asked after a standard is measured: whether to drop that reading, connect it again and repeat.
        fn measure_again(&mut self, connection: &Connection) -> InstrumentResult<bool> {
            Ok(false)
        }
    }
}
