//! Running a procedure point by point.

use std::any::Any;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Bench, NotSafe, Session};
use crate::Error;

/// A measurement made of points. It holds its plan and no state, so a run can stop after any point.
pub trait Procedure {
    /// What one step measures.
    type Point;
    /// What the points add up to.
    type Output;
    /// What can go wrong.
    type Error: From<Error>;

    /// A few words for a progress bar.
    fn title(&self) -> &str;

    /// The most points that a run takes.
    fn points(&self) -> usize;

    /// Measures the point after those in `measured`, or returns `None` to end early.
    ///
    /// It sets everything that it needs, since it may be the first step of a resumed run. The session
    /// drops commands that would change nothing.
    ///
    /// # Errors
    /// If the session refuses or an instrument fails.
    fn measure(
        &self,
        session: &mut Session<'_, '_>,
        measured: &[Self::Point],
    ) -> Result<Option<Self::Point>, Self::Error>;

    /// Gathers the points.
    ///
    /// # Errors
    /// If they do not add up to an output.
    fn finish(&self, measured: &[Self::Point]) -> Result<Self::Output, Self::Error>;
}

/// How far a run has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The procedure's title.
    pub title: &'a str,
    /// The points measured so far.
    pub done: usize,
    /// The most points that the run takes.
    pub total: usize,
}

/// Stops a run before its next command.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Stops the current run, or the next one if none is under way.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::SeqCst);
    }

    /// A request stands until the run ends, so that a procedure which retries cannot lose it.
    pub(super) fn check(&self) -> Result<(), Error> {
        if self.0.load(Ordering::SeqCst) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// A request stops one run, so that the run can be resumed.
    fn clear(&self) {
        self.0.store(false, Ordering::SeqCst);
    }
}

/// A run that did not end well, with everything that it measured.
#[non_exhaustive]
pub struct Interrupted<P, E = Error> {
    /// The first error.
    pub cause: E,
    /// The points so far. [`Bench::resume`] goes on from them.
    pub measured: Vec<P>,
    /// The instruments that could not be made safe afterwards. Look at the bench if there are any.
    pub not_safe: Vec<NotSafe>,
}

impl<P, E: fmt::Debug> fmt::Debug for Interrupted<P, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interrupted")
            .field("cause", &self.cause)
            .field("measured", &self.measured.len())
            .field("not_safe", &self.not_safe)
            .finish()
    }
}

impl<P, E: fmt::Display> fmt::Display for Interrupted<P, E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "stopped after {} point(s): {}", self.measured.len(), self.cause)?;
        self.not_safe.iter().try_for_each(|instrument| write!(f, "; {instrument}"))
    }
}

impl<P, E: fmt::Debug + fmt::Display> std::error::Error for Interrupted<P, E> {}

pub(crate) fn panic_message(panic: &(dyn Any + Send)) -> String {
    let text = panic.downcast_ref::<&str>().copied().or_else(|| panic.downcast_ref::<String>().map(String::as_str));
    text.unwrap_or("no message").into()
}

fn catching<T, E: From<Error>>(action: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    catch_unwind(AssertUnwindSafe(action))
        .unwrap_or_else(|panic| Err(Error::Panicked { message: panic_message(panic.as_ref()) }.into()))
}

fn require_safe(not_safe: &[NotSafe]) -> Result<(), Error> {
    match not_safe.first() {
        Some(instrument) => Err(Error::invalid("the bench", format!("that {instrument}"), "every instrument safe")),
        None => Ok(()),
    }
}

impl Bench<'_> {
    /// Runs a procedure from its start.
    ///
    /// # Errors
    /// After a failure, a limit, a cancellation or a panic: the cause, the points so far, and any
    /// instrument that could not be made safe.
    pub fn run<P: Procedure>(&mut self, procedure: &P) -> Result<P::Output, Interrupted<P::Point, P::Error>> {
        self.resume(procedure, Vec::new())
    }

    /// Goes on with a procedure after the points that an interrupted run of it measured.
    ///
    /// # Errors
    /// As [`Bench::run`].
    pub fn resume<P: Procedure>(
        &mut self,
        procedure: &P,
        mut measured: Vec<P::Point>,
    ) -> Result<P::Output, Interrupted<P::Point, P::Error>> {
        let outcome = catching(|| self.measure_all(procedure, &mut measured));
        let not_safe = self.make_safe();
        self.cancel.clear();
        outcome
            .and_then(|()| Ok(require_safe(&not_safe)?))
            .and_then(|()| catching(|| procedure.finish(&measured)))
            .map_err(|cause| Interrupted { cause, measured, not_safe })
    }

    fn measure_all<P: Procedure>(&mut self, procedure: &P, measured: &mut Vec<P::Point>) -> Result<(), P::Error> {
        let total = procedure.points();
        if measured.len() > total {
            return Err(Error::invalid("the points to resume from", measured.len(), format!("at most {total}")).into());
        }
        require_safe(&self.make_safe())?;
        let mut session = Session::new(self);
        loop {
            if let Some(report) = &mut session.bench.progress {
                report(Progress { title: procedure.title(), done: measured.len(), total });
            }
            if measured.len() == total {
                return Ok(());
            }
            session.bench.cancel.check()?;
            match procedure.measure(&mut session, measured)? {
                Some(point) => measured.push(point),
                None => return Ok(()),
            }
        }
    }
}
