//! Faults that strike at a chosen instrument call.

use std::collections::BTreeMap;

use rfcal_core::instrument::{ErrorKind, InstrumentError, InstrumentResult, Shared};

use crate::instruments::Role;

/// What goes wrong with the instrument that gets a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// The command is lost, and the call times out.
    Timeout,
    /// The command takes effect, but its reply is lost and the call times out.
    LostReply,
    /// The call has no effect, and reports an overload.
    Overload,
    /// The instrument keeps its outputs as they are, and fails every call until the faults are cleared.
    Disconnect,
    /// The next tuner to be moved, at this call or a later one, accepts every move and stays where it is until the
    /// faults are cleared.
    StuckTuner,
}

/// Counts the calls to all instruments of one simulator, and makes chosen ones fail. Its clones share one state.
///
/// ```
/// use rfcal_core::Port;
/// use rfcal_core::instrument::{ErrorKind, Instrument, SignalSource};
/// use rfcal_sim::{Fault, Simulator};
///
/// let simulator = Simulator::new(7);
/// let (faults, mut source) = (simulator.faults(), simulator.source(Port::One));
///
/// // The call times out, and yet RF is on.
/// faults.inject(0, Fault::LostReply);
/// assert_eq!(source.set_output(true).unwrap_err().kind(), ErrorKind::Timeout);
/// assert!(source.output()?);
///
/// // The link breaks at the next call. The bench names the source that it cannot switch off.
/// faults.inject(faults.calls(), Fault::Disconnect);
/// assert!(source.make_safe().is_err());
/// assert_eq!(faults.hit().as_deref(), Some("source at port 1"));
/// assert_eq!(simulator.bench().make_safe()[0].role, "source at port 1");
///
/// faults.clear();
/// assert!(simulator.bench().make_safe().is_empty() && simulator.is_safe());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Faults(Shared<Schedule>);

#[derive(Debug, Default)]
struct Schedule {
    calls: usize,
    planned: BTreeMap<usize, Fault>,
    hit: Option<Role>,
    gone: Vec<Role>,
    stuck: Vec<Role>,
    next_tuner_sticks: bool,
}

impl Faults {
    pub(crate) fn new() -> Self {
        Self(Shared::default())
    }

    /// Plans a fault for the call with this index, in place of any other for that call. The next call's index is
    /// [`Faults::calls`], and a fault at a lower one never strikes.
    pub fn inject(&self, call_index: usize, fault: Fault) {
        self.0.lock().planned.insert(call_index, fault);
    }

    /// How many calls the instruments have had, failed ones included, since the start or the last [`Faults::clear`].
    pub fn calls(&self) -> usize {
        self.0.lock().calls
    }

    /// The name of the instrument that the latest fault struck, such as `"drain supply"` or `"generator 2"`.
    pub fn hit(&self) -> Option<String> {
        self.0.lock().hit.map(|role| role.to_string())
    }

    /// Repairs every instrument, forgets planned and past faults, and counts from 0 again. Outputs stay as they are.
    pub fn clear(&self) {
        *self.0.lock() = Schedule::default();
    }

    /// Counts a call, and lets it through unless a fault strikes.
    pub(crate) fn pass<T>(&self, role: Role, call: impl FnOnce() -> InstrumentResult<T>) -> InstrumentResult<T> {
        let fault = self.0.lock().next_call(role);
        let (kind, what) = match fault {
            None | Some(Fault::StuckTuner) => return call(),
            Some(Fault::Timeout) => (ErrorKind::Timeout, "did not answer"),
            Some(Fault::LostReply) => {
                drop(call());
                (ErrorKind::Timeout, "did not answer")
            }
            Some(Fault::Overload) => (ErrorKind::Overload, "is overloaded"),
            Some(Fault::Disconnect) => (ErrorKind::Disconnected, "is unplugged"),
        };
        Err(InstrumentError::new(kind, format!("the simulated {role} {what}")))
    }

    /// Whether a tuner that is told to move stays where it is.
    pub(crate) fn sticks(&self, tuner: Role) -> bool {
        let mut schedule = self.0.lock();
        if std::mem::take(&mut schedule.next_tuner_sticks) {
            schedule.stuck.push(tuner);
            schedule.hit = Some(tuner);
        }
        schedule.stuck.contains(&tuner)
    }
}

impl Schedule {
    fn next_call(&mut self, role: Role) -> Option<Fault> {
        let fault = self.planned.remove(&self.calls);
        self.calls += 1;
        match fault {
            None => {}
            Some(Fault::StuckTuner) => self.next_tuner_sticks = true,
            Some(fault) => {
                self.hit = Some(role);
                self.gone.extend((fault == Fault::Disconnect).then_some(role));
            }
        }
        if self.gone.contains(&role) { Some(Fault::Disconnect) } else { fault }
    }
}
