//! The instruments of one bench, and the one runner that every procedure goes through.
//!
//! A [`Procedure`] never touches an instrument. It gets a [`Session`], which checks each command against
//! the bench's limits before it is sent. [`Bench::run`] reports progress, can be cancelled, makes the
//! bench safe on every way out, and hands back what was measured so that [`Bench::resume`] can go on.

mod modulation;
mod records;
mod runner;
mod safety;
mod session;
mod sources;

use std::collections::BTreeMap;
use std::fmt;

pub(crate) use runner::panic_message;
pub use runner::{Cancel, Interrupted, Procedure, Progress};
pub use safety::NotSafe;
use safety::require_off;
pub(crate) use safety::{Switch, persist};
pub use session::Session;

use self::sources::Source;
use crate::instrument::{
    CoherentSource, DcSupply, ModulatedSource, NetworkAnalyzer, Operator, Oscilloscope, PowerMeter, SignalAnalyzer,
    SignalSource, Tuner, WaveReceiver,
};
use crate::{Port, Power};

/// An instrument with an RF output, and the most that it may be asked for.
struct Limited<T: ?Sized> {
    limit: Power,
    instrument: Box<T>,
}

struct Supply<'a> {
    volts: f64,
    limit_amps: f64,
    instrument: Box<dyn DcSupply + 'a>,
}

type ProgressReport<'a> = Box<dyn FnMut(Progress<'_>) + 'a>;

/// Instruments by role, with their limits. Pass `&mut instrument` to lend one.
///
/// A procedure that needs a role which nobody plays fails with
/// [`Error::MissingInstrument`](crate::Error::MissingInstrument).
#[derive(Default)]
#[must_use]
pub struct Bench<'a> {
    operator: Option<Box<dyn Operator + 'a>>,
    analyzer: Option<Limited<dyn NetworkAnalyzer + 'a>>,
    sources: BTreeMap<Role, Source<'a>>,
    modulated_source: Option<Limited<dyn ModulatedSource + 'a>>,
    receiver: Option<Box<dyn WaveReceiver + 'a>>,
    power_meter: Option<Box<dyn PowerMeter + 'a>>,
    coupler_meter: Option<Box<dyn PowerMeter + 'a>>,
    signal_analyzer: Option<Box<dyn SignalAnalyzer + 'a>>,
    oscilloscope: Option<Box<dyn Oscilloscope + 'a>>,
    tuners: BTreeMap<Port, Box<dyn Tuner + 'a>>,
    gates: Vec<Supply<'a>>,
    drains: Vec<Supply<'a>>,
    output_limit: Option<Power>,
    progress: Option<ProgressReport<'a>>,
    cancel: Cancel,
}

impl<'a> Bench<'a> {
    /// An empty bench.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets who changes the connections.
    pub fn with_operator(mut self, operator: impl Operator + 'a) -> Self {
        self.operator = Some(Box::new(operator));
        self
    }

    /// Sets the network analyzer, and the highest power that it may sweep at.
    pub fn with_analyzer(mut self, analyzer: impl NetworkAnalyzer + 'a, limit: Power) -> Self {
        self.analyzer = Some(Limited { limit, instrument: Box::new(analyzer) });
        self
    }

    /// Sets the source behind a port, and the highest power that it may be set to. One generator behind
    /// a switch is two sources, each of which sets the switch when its output goes on.
    pub fn with_source(mut self, port: Port, source: impl SignalSource + 'a, limit: Power) -> Self {
        self.sources.insert(Role::Source(port), Source::Plain(Limited { limit, instrument: Box::new(source) }));
        self
    }

    /// Sets the probe at a port, and the highest power that it may be set to. A probe is a small source,
    /// locked to the drive, whose wave is added to whatever else drives that port.
    pub fn with_probe(self, port: Port, probe: impl CoherentSource + 'a, limit: Power) -> Self {
        self.with_coherent(Role::Probe(port), probe, limit)
    }

    /// Adds a generator for one input of a device that has several, and the highest power that it may be
    /// set to. Generators are numbered from 1, in the order that they are added.
    pub fn with_generator(self, generator: impl CoherentSource + 'a, limit: Power) -> Self {
        let role = Role::Generator(self.generators() + 1);
        self.with_coherent(role, generator, limit)
    }

    fn with_coherent(mut self, role: Role, source: impl CoherentSource + 'a, limit: Power) -> Self {
        self.sources.insert(role, Source::Coherent(Limited { limit, instrument: Box::new(source) }));
        self
    }

    fn generators(&self) -> usize {
        self.sources.keys().filter(|role| matches!(role, Role::Generator(_))).count()
    }

    /// Sets the source that plays IQ waveforms, and the highest power that a waveform's peak may reach.
    /// It may be the same box as one of the generators.
    pub fn with_modulated_source(mut self, source: impl ModulatedSource + 'a, limit: Power) -> Self {
        self.modulated_source = Some(Limited { limit, instrument: Box::new(source) });
        self
    }

    /// Sets the vector signal analyzer.
    pub fn with_signal_analyzer(mut self, analyzer: impl SignalAnalyzer + 'a) -> Self {
        self.signal_analyzer = Some(Box::new(analyzer));
        self
    }

    /// Sets the oscilloscope.
    pub fn with_oscilloscope(mut self, oscilloscope: impl Oscilloscope + 'a) -> Self {
        self.oscilloscope = Some(Box::new(oscilloscope));
        self
    }

    /// Sets the power meter that stays on the coupler behind generator 1.
    pub fn with_coupler_meter(mut self, meter: impl PowerMeter + 'a) -> Self {
        self.coupler_meter = Some(Box::new(meter));
        self
    }

    /// Sets the receiver of the four waves.
    pub fn with_receiver(mut self, receiver: impl WaveReceiver + 'a) -> Self {
        self.receiver = Some(Box::new(receiver));
        self
    }

    /// Sets the power meter.
    pub fn with_power_meter(mut self, meter: impl PowerMeter + 'a) -> Self {
        self.power_meter = Some(Box::new(meter));
        self
    }

    /// Sets the tuner at a port: the source tuner at port 1, the load tuner at port 2.
    pub fn with_tuner(mut self, port: Port, tuner: impl Tuner + 'a) -> Self {
        self.tuners.insert(port, Box::new(tuner));
        self
    }

    /// Adds a gate supply with its voltage and current limit. Gates come on before any drain, and go off after.
    pub fn with_gate_supply(mut self, supply: impl DcSupply + 'a, volts: f64, limit_amps: f64) -> Self {
        self.gates.push(Supply { volts, limit_amps, instrument: Box::new(supply) });
        self
    }

    /// Adds a drain supply with its voltage and current limit. A reading at the limit stops the run.
    pub fn with_drain_supply(mut self, supply: impl DcSupply + 'a, volts: f64, limit_amps: f64) -> Self {
        self.drains.push(Supply { volts, limit_amps, instrument: Box::new(supply) });
        self
    }

    /// Stops any run that measures more output power from the device than this.
    pub fn with_output_limit(mut self, limit: Power) -> Self {
        self.output_limit = Some(limit);
        self
    }

    /// Calls `report` at the start of each run and after each of its points.
    pub fn on_progress(mut self, report: impl FnMut(Progress<'_>) + 'a) -> Self {
        self.progress = Some(Box::new(report));
        self
    }

    /// A handle that stops the current run, from any thread.
    pub fn cancel_handle(&self) -> Cancel {
        self.cancel.clone()
    }
}

impl fmt::Debug for Bench<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Bench").field("output_limit", &self.output_limit).finish_non_exhaustive()
    }
}

/// A place on the bench, as messages name it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Analyzer,
    Source(Port),
    Probe(Port),
    Generator(usize),
    ModulatedSource,
    Drain(usize),
    Gate(usize),
    Operator,
    Receiver,
    PowerMeter,
    CouplerMeter,
    SignalAnalyzer,
    Oscilloscope,
    Tuner(Port),
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Analyzer => f.write_str("network analyzer"),
            Self::Source(port) => write!(f, "source at {port}"),
            Self::Probe(port) => write!(f, "probe at {port}"),
            Self::Generator(number) => write!(f, "generator {number}"),
            Self::ModulatedSource => f.write_str("modulated source"),
            Self::Drain(number) => write!(f, "drain supply {number}"),
            Self::Gate(number) => write!(f, "gate supply {number}"),
            Self::Operator => f.write_str("operator"),
            Self::Receiver => f.write_str("receiver"),
            Self::PowerMeter => f.write_str("power meter"),
            Self::CouplerMeter => f.write_str("coupler's power meter"),
            Self::SignalAnalyzer => f.write_str("signal analyzer"),
            Self::Oscilloscope => f.write_str("oscilloscope"),
            Self::Tuner(port) => write!(f, "tuner at {port}"),
        }
    }
}
