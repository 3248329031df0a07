//! One box in several roles.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A cloneable handle to one instrument. It plays every role that the instrument does, so one box can
/// stand on a bench as, say, both its source and its receiver.
#[derive(Debug, Default)]
pub struct Shared<T>(Arc<Mutex<T>>);

impl<T> Shared<T> {
    /// Wraps an instrument.
    pub fn new(instrument: T) -> Self {
        Self(Arc::new(Mutex::new(instrument)))
    }

    /// The instrument itself. It stays reachable after a panic, because it must still be made safe.
    pub fn lock(&self) -> MutexGuard<'_, T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<T> Clone for Shared<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
