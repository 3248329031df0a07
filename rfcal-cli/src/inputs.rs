//! The files that a job names, with their mechanisms. Each is read once, however often it is used.

use std::any::Any;
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use rfcal_core::files::{ReadOptions, RecordOptions, Storable, Table, read_text, stored_kind};
use rfcal_core::uncertainty::{Draw, Identity, Mechanism, Quantity, Uncertain, propagate};
use rfcal_core::{Network, TimeRecord, Trace, Warning};

use crate::job::BACKSLASHES;
use crate::mechanism::MechanismKeys;
use crate::output::Report;
use crate::repeats::{RepeatChoice, read_touchstone};

#[derive(Default)]
struct Loaded {
    /// By name and role.
    values: BTreeMap<(String, String), Arc<dyn Any + Send + Sync>>,
    notices: Vec<Warning>,
    /// The entries of `[[mechanism]]` that met their file.
    applied: BTreeSet<usize>,
}

/// A job's files, at their best estimates or as one run of a propagation moves them.
#[derive(Clone)]
pub(crate) struct Inputs<'a> {
    job: &'a Path,
    options: ReadOptions,
    mechanisms: &'a [MechanismKeys],
    loaded: Arc<Mutex<Loaded>>,
    draw: Option<&'a Draw>,
}

impl<'a> Inputs<'a> {
    pub(crate) fn new(job: &'a Path, mechanisms: &'a [MechanismKeys]) -> Self {
        Self { job, options: ReadOptions::default(), mechanisms, loaded: Arc::default(), draw: None }
    }

    pub(crate) fn with_repeats(self, repeats: RepeatChoice) -> Self {
        Self { options: repeats.options(), ..self }
    }

    pub(crate) fn at<'b>(&'b self, draw: &'b Draw) -> Inputs<'b> {
        Inputs { draw: Some(draw), ..self.clone() }
    }

    /// Whether the job has an entry of `[[mechanism]]`.
    pub(crate) fn has_mechanisms(&self) -> bool {
        !self.mechanisms.is_empty()
    }

    /// A value as it is in this run.
    pub(crate) fn get<'v, T: Quantity>(&self, value: &'v Uncertain<T>) -> Cow<'v, T> {
        self.draw.map_or(Cow::Borrowed(value.value()), |draw| draw.get(value))
    }

    /// Within a run, a value has been moved and so is exact. Outside one it keeps its mechanisms.
    pub(crate) fn drawn<T: Quantity>(&self, value: Uncertain<T>) -> Uncertain<T> {
        if self.draw.is_some() { self.get(&value).into_owned().into() } else { value }
    }

    /// What `solve` makes of the inputs, with their mechanisms.
    pub(crate) fn propagate<T: Quantity>(&self, solve: impl Fn(&Inputs) -> Result<T> + Sync) -> Result<Uncertain<T>> {
        propagate(|at| solve(&self.at(at)))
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
    fn load<T: Clone + Send + Sync + 'static>(
        &self,
        name: &str,
        role: &str,
        read: impl Fn(&Path) -> Result<T>,
    ) -> Result<T> {
        let key = (name.to_owned(), role.to_owned());
        // The copy is made outside the lock, so that threads do not wait for each other.
        let known = self.loaded().values.get(&key).cloned();
        if let Some(value) = known.as_ref().and_then(|value| value.downcast_ref::<T>()) {
            return Ok(value.clone());
        }
        let path = self.path(name);
        if name.contains(char::is_control) && !path.exists() {
            bail!("{}: there is no file {name:?}; {BACKSLASHES}", self.job.display());
        }
        let value = read(&path)?;
        let kept = Arc::new(value.clone());
        self.loaded().values.insert(key, kept);
        Ok(value)
    }

    /// As [`load`](Self::load), with each mechanism that names this file. Its moved file is read the same way.
    fn uncertain<T: Quantity + 'static>(
        &self,
        name: &str,
        role: &str,
        read: impl Fn(&Path) -> Result<Uncertain<T>>,
    ) -> Result<Uncertain<T>> {
        self.load(name, role, |path| {
            let value = read(path)?;
            let is_this_file = |name: &str| {
                self.path(name).canonicalize().is_ok_and(|other| path.canonicalize().is_ok_and(|own| own == other))
            };
            let mut mechanisms = Vec::new();
            for (index, keys) in self.mechanisms.iter().enumerate().filter(|(_, keys)| is_this_file(&keys.file)) {
                let moved =
                    read(&self.path(&keys.moved)).with_context(|| format!("the mechanism \"{}\"", keys.name))?;
                let mechanism = value
                    .mechanism_to(&keys.name, moved.value())
                    .with_context(|| format!("{} against {}", keys.moved, keys.file))?;
                mechanisms.push(self.joined(mechanism)?.with_distribution(keys.distribution));
                self.loaded().applied.insert(index);
            }
            Ok(value.with(mechanisms)?)
        })
        .map(|value| self.drawn(value))
    }

    /// Entries of one name move together, so they get one identity from all their moved files.
    fn joined(&self, mechanism: Mechanism) -> Result<Mechanism> {
        let entries: Vec<&MechanismKeys> =
            self.mechanisms.iter().filter(|keys| keys.name == mechanism.label()).collect();
        if entries.len() == 1 {
            return Ok(mechanism);
        }
        if entries.iter().any(|keys| keys.distribution != entries[0].distribution) {
            bail!("the entries of the mechanism \"{}\" differ in their distribution", mechanism.label());
        }
        let mut texts = entries
            .iter()
            .map(|keys| read_text(self.path(&keys.moved), &self.options.limits))
            .collect::<Result<Vec<_>, _>>()?;
        texts.sort();
        let identity = Identity::of(&format!("{}\n{}", mechanism.label(), texts.concat()));
        Ok(mechanism.with_identity(identity))
    }

    pub(crate) fn uncertain_network(&self, name: &str) -> Result<Uncertain<Network>> {
        self.uncertain(name, "network", |path| {
            let how = "put repeats = \"first\", \"last\" or \"mean\" at the top of the job";
            let file = read_touchstone(path, &self.options, how)?;
            self.loaded().notices.extend(file.warnings);
            Ok(file.network.into())
        })
    }

    pub(crate) fn uncertain_table<T: Quantity + 'static, E: Into<anyhow::Error>>(
        &self,
        name: &str,
        role: &str,
        columns: &[&str],
        take: impl Fn(&Table) -> Result<Uncertain<T>, E>,
    ) -> Result<Uncertain<T>> {
        self.uncertain(name, role, |path| take(&Table::read_with(path, columns, &self.options)?).map_err(Into::into))
    }

    /// A table of `frequency_hz, magnitude, phase_rad`. Its `u_magnitude` and `u_phase_rad` become the mechanism `label`.
    pub(crate) fn uncertain_response(&self, name: &str, label: &str) -> Result<Uncertain<Trace>> {
        self.uncertain_table(name, label, Table::RESPONSE_COLUMNS, |table| table.response(label))
    }

    pub(crate) fn record(
        &self,
        name: &str,
        channel: Option<usize>,
        step_s: Option<f64>,
    ) -> Result<Uncertain<TimeRecord>> {
        let mut choice = RecordOptions::default();
        (choice.channel, choice.step_s) = (channel, step_s);
        self.uncertain(name, &format!("{choice:?}"), |path| {
            Ok(TimeRecord::read_with(path, &self.options, &choice)?.into())
        })
    }

    /// A calibration that holds its own mechanisms.
    pub(crate) fn stored_whole<T: Storable + Clone + Send + Sync + 'static>(&self, name: &str) -> Result<T> {
        self.load(name, T::KIND, |path| Ok(T::load(path)?))
    }

    pub(crate) fn network(&self, name: &str) -> Result<Network> {
        Ok(self.uncertain_network(name)?.into_parts().0)
    }

    /// Reads networks on all cores. A failure comes up again, in its turn, when the file is used.
    pub(crate) fn prefetch(&self, mut names: Vec<&str>) {
        names.sort_unstable();
        names.dedup();
        names.par_iter().for_each(|name| drop(self.uncertain_network(name)));
    }

    pub(crate) fn table<T: Quantity + 'static, E: Into<anyhow::Error>>(
        &self,
        name: &str,
        role: &str,
        columns: &[&str],
        take: impl Fn(&Table) -> Result<T, E>,
    ) -> Result<T> {
        Ok(self.uncertain_table(name, role, columns, |table| take(table).map(Uncertain::from))?.into_parts().0)
    }

    pub(crate) fn response(&self, name: &str) -> Result<Trace> {
        Ok(self.uncertain_response(name, "receiver response")?.into_parts().0)
    }

    pub(crate) fn stored<T: Storable + Quantity + 'static>(&self, name: &str) -> Result<T> {
        Ok(self.uncertain(name, T::KIND, |path| Ok(Uncertain::<T>::load(path)?))?.into_parts().0)
    }

    pub(crate) fn stored_kind(&self, name: &str) -> Result<String> {
        self.load(name, "kind", |path| Ok(stored_kind(path)?))
    }

    /// Every run of a propagation notices the same things, so each is kept once.
    pub(crate) fn notice(&self, notices: impl IntoIterator<Item = Warning>) {
        let mut loaded = self.loaded();
        for notice in notices {
            if loaded.notices.iter().all(|own| own.detail != notice.detail) {
                loaded.notices.push(notice);
            }
        }
    }

    /// Tells the report what was noticed, and which files it must not write over.
    pub(crate) fn close(&self, mut report: Report) -> Result<Report> {
        let mut loaded = self.loaded();
        if let Some((_, keys)) = self.mechanisms.iter().enumerate().find(|(index, _)| !loaded.applied.contains(index)) {
            bail!("the mechanism \"{}\" is on {}, which the job does not use", keys.name, keys.file);
        }
        // Threads read the files in any order.
        loaded.notices.sort_by(|a, b| a.detail.cmp(&b.detail));
        report.warn(&loaded.notices);
        let moved = self.mechanisms.iter().map(|keys| self.path(&keys.moved));
        report.protect(loaded.values.keys().map(|(name, _)| self.path(name)).chain(moved).chain([self.job.to_owned()]));
        Ok(report)
    }
}
