//! The files that a job names. Each is read once, however often it is used.

use std::any::Any;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use rayon::prelude::*;
use rfcal_core::files::{ReadOptions, Storable, Table, Touchstone};
use rfcal_core::{Network, Trace, Warning};

use crate::output::Report;

#[derive(Default)]
struct Loaded {
    values: BTreeMap<(PathBuf, &'static str), Arc<dyn Any + Send + Sync>>,
    notices: Vec<Warning>,
}

pub(crate) struct Inputs {
    job: PathBuf,
    options: ReadOptions,
    loaded: Mutex<Loaded>,
}

impl Inputs {
    pub(crate) fn new(job: &Path) -> Self {
        Self { job: job.into(), options: ReadOptions::default(), loaded: Mutex::default() }
    }

    fn loaded(&self) -> MutexGuard<'_, Loaded> {
        self.loaded.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Jobs are written on Windows too.
    pub(crate) fn path(&self, name: &str) -> PathBuf {
        let folder = self.job.parent().unwrap_or(Path::new(""));
        Some(folder.join(name)).filter(|path| path.exists()).unwrap_or_else(|| folder.join(name.replace('\\', "/")))
    }

    /// The file as `read` makes it out. `role` tells apart the ways to read one file.
    pub(crate) fn load<T: Clone + Send + Sync + 'static>(
        &self,
        name: &str,
        role: &'static str,
        read: impl Fn(&Path) -> Result<T>,
    ) -> Result<T> {
        let key = (self.path(name), role);
        if let Some(value) = self.loaded().values.get(&key).and_then(|value| value.downcast_ref::<T>()) {
            return Ok(value.clone());
        }
        let value = read(&key.0)?;
        self.loaded().values.insert(key, Arc::new(value.clone()));
        Ok(value)
    }

    pub(crate) fn network(&self, name: &str) -> Result<Network> {
        self.load(name, "network", |path| {
            let file = Touchstone::read_with(path, &self.options)?;
            self.notice(file.notices);
            Ok(file.network)
        })
    }

    /// Reads networks on all cores. A failure comes up again, in its turn, when the file is used.
    pub(crate) fn prefetch(&self, mut names: Vec<&str>) {
        names.sort_unstable();
        names.dedup();
        names.par_iter().for_each(|name| drop(self.network(name)));
    }

    pub(crate) fn table<T: Clone + Send + Sync + 'static, E: std::error::Error + Send + Sync + 'static>(
        &self,
        name: &str,
        role: &'static str,
        columns: &[&str],
        take: impl Fn(&Table) -> Result<T, E>,
    ) -> Result<T> {
        self.load(name, role, |path| Ok(take(&Table::read_with(path, columns, &self.options)?)?))
    }

    /// A table of `frequency_hz, magnitude, phase_rad`.
    pub(crate) fn response(&self, name: &str) -> Result<Trace> {
        self.table(name, "response", &["frequency_hz", "magnitude", "phase_rad"], |table| table.trace(""))
    }

    pub(crate) fn stored<T: Storable + Clone + Send + Sync + 'static>(&self, name: &str) -> Result<T> {
        self.load(name, T::KIND, |path| Ok(T::load(path)?))
    }

    pub(crate) fn notice(&self, notices: impl IntoIterator<Item = Warning>) {
        self.loaded().notices.extend(notices);
    }

    /// Tells the report what was noticed, and which files it must not write over.
    pub(crate) fn close(&self, mut report: Report) -> Report {
        let loaded = self.loaded();
        report.warn(&loaded.notices);
        report.protect(loaded.values.keys().map(|(path, _)| path.clone()).chain([self.job.clone()]));
        report
    }
}
