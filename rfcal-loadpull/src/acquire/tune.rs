//! Tuning to wanted reflections by feedback.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::files::Storable;
use rfcal_core::{Complex64, Error as CoreError, Port, Power, PowerCorrection};
use serde::{Deserialize, Serialize};

use super::real_time::RealTime;
use super::tuner_map::{Steering, TunerMap, require_passive};
use crate::{Error, LoadPoint, Result, Sweep};

const MOST_TRIES: usize = 6;

/// One reading of a procedure that steers a tuner.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    /// The codes that the tuner was sent.
    pub codes: Vec<f64>,
    /// What they gave.
    pub point: LoadPoint,
    /// What the tuner's map was asked for, at each harmonic.
    pub(super) aims: Vec<Complex64>,
    /// The index of the target that was aimed at, if any.
    target: Option<usize>,
}

impl Trial {
    pub(super) fn measure(
        session: &mut Session<'_, '_>,
        bench: &RealTime,
        map: &TunerMap,
        drive: Power,
        aims: &[Complex64],
    ) -> Result<Self> {
        let codes = map.codes(aims);
        bench.tune(session, &codes)?;
        let aims = aims.iter().map(|&aim| map.limit(aim)).collect();
        Ok(Self { codes, point: bench.read(session, drive)?, aims, target: None })
    }

    /// The reflection at a port and a harmonic, counted from 0.
    fn found(&self, port: Port, harmonic: usize) -> Option<Complex64> {
        match (port, harmonic) {
            (Port::One, _) => self.point.source,
            (Port::Two, 0) => self.point.load,
            (Port::Two, _) => *self.point.harmonic_loads.get(harmonic - 1)?,
        }
    }

    pub(super) fn steering(trials: &[Self], port: Port, harmonic: usize) -> Result<Steering> {
        Steering::fit(
            trials.iter().filter_map(|trial| trial.aims.get(harmonic).copied().zip(trial.found(port, harmonic))),
        )
    }
}

/// What [`TuneLoads`] reached.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Tuned {
    /// The closest reading to each target, with the reflections that it really had.
    pub sweep: Sweep,
    /// The tuner's codes for each of those.
    pub codes: Vec<Vec<f64>>,
    /// The targets that were not reached.
    pub missed: Vec<Miss>,
}

rfcal_core::deserialize_validated!(Tuned { sweep: Sweep, codes: Vec<Vec<f64>>, missed: Vec<Miss> });

impl Storable for Tuned {
    const KIND: &'static str = "load-pull-tuning";
}

impl Tuned {
    fn validate(&self) -> rfcal_core::Result<()> {
        let targets = self.sweep.points().len();
        CoreError::require_count("the tuning", "sets of codes", self.codes.len(), targets)?;
        match self.missed.iter().find(|miss| miss.target >= targets) {
            Some(miss) => Err(CoreError::invalid("a missed target", miss.target, format!("an index below {targets}"))),
            None => Ok(()),
        }
    }
}

/// A target that [`TuneLoads`] did not reach.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Miss {
    /// The target's index, from 0.
    pub target: usize,
    /// The largest distance in Γ that remains at any harmonic. There is none if a reflection could not be measured.
    pub distance: Option<f64>,
}

/// Tunes to each target until the measured reflections agree with it. The other tuner stays where it is.
///
/// Three readings at 0.3 of the tuner's reach first show how the load follows it. Each target then takes one to six.
#[derive(Clone, Debug)]
#[must_use]
pub struct TuneLoads {
    bench: RealTime,
    drive: Power,
    targets: Vec<Vec<Complex64>>,
    map: TunerMap,
    tolerance: f64,
}

impl TuneLoads {
    /// To these loads at the fundamental, within 0.005, with a [polar](TunerMap::polar) tuner.
    pub fn new(
        correction: impl Into<PowerCorrection>,
        drive: Power,
        loads: impl IntoIterator<Item = Complex64>,
    ) -> Self {
        Self::harmonics(correction, drive, loads.into_iter().map(|load| [load]))
    }

    /// To targets that each hold a load for harmonics 1, 2, …. Targets `[held, swept]` sweep the second harmonic.
    pub fn harmonics<T: Into<Vec<Complex64>>>(
        correction: impl Into<PowerCorrection>,
        drive: Power,
        targets: impl IntoIterator<Item = T>,
    ) -> Self {
        let targets = targets.into_iter().map(Into::into).collect();
        Self { bench: RealTime::new(correction), drive, targets, map: TunerMap::polar(), tolerance: 0.005 }
    }

    /// Sets the map of the tuner that moves.
    pub fn with_map(self, map: TunerMap) -> Self {
        Self { map, ..self }
    }

    /// Sets the distance in Γ that counts as reached. Keep it above the tuner's repeatability.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// As [`SweepLoads::measuring_source`](super::SweepLoads::measuring_source).
    pub fn measuring_source(mut self, tone: Power) -> Self {
        self.bench.source_tone = Some(tone);
        self
    }

    /// Tunes the source instead, at the fundamental alone, [measuring it](Self::measuring_source) with `tone`.
    pub fn at_source(mut self, tone: Power) -> Self {
        self.bench.tuner = Port::One;
        self.measuring_source(tone)
    }

    /// Checks the plan, and returns how many harmonics it tunes.
    fn validate(&self) -> Result<usize> {
        CoreError::require_positive("the tolerance in Γ", self.tolerance)?;
        let count = self.targets.first().map_or(0, Vec::len);
        let most = *self.bench.tuner.of(&[1, self.bench.harmonics().points()]);
        if !(1..=most).contains(&count) {
            let expected = format!("1 to {most}, which are measured at this port");
            return Err(CoreError::invalid("the harmonics of the first target", count, expected).into());
        }
        for (target, number) in self.targets.iter().zip(1..) {
            let what = format!("target {number}");
            CoreError::require_count(&what, "harmonics", target.len(), count)?;
            target.iter().try_for_each(|&wanted| require_passive(&what, wanted))?;
        }
        Ok(count)
    }

    /// The largest distance from a target at any harmonic. It is infinite where one was not measured.
    fn miss(&self, trial: &Trial, target: &[Complex64]) -> f64 {
        let distance = |(k, wanted): (usize, &Complex64)| {
            trial.found(self.bench.tuner, k).map_or(f64::INFINITY, |found| (found - wanted).norm())
        };
        target.iter().enumerate().map(distance).fold(0.0, f64::max)
    }

    /// The index of the target to aim at, and the last try at it.
    fn next_target<'t>(&self, measured: &'t [Trial]) -> (usize, Option<&'t Trial>) {
        let Some((last, index)) = measured.last().and_then(|last| Some((last, last.target?))) else { return (0, None) };
        let tries = measured.iter().rev().take_while(|trial| trial.target == last.target).count();
        let reached = self.targets.get(index).is_none_or(|target| self.miss(last, target) <= self.tolerance);
        if reached || tries >= MOST_TRIES { (index + 1, None) } else { (index, Some(last)) }
    }
}

impl Procedure for TuneLoads {
    type Point = Trial;
    type Output = Tuned;
    type Error = Error;

    fn title(&self) -> &str {
        if self.bench.tuner == Port::One { "source tuning" } else { "load tuning" }
    }

    fn points(&self) -> usize {
        Steering::PROBES + MOST_TRIES * self.targets.len()
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[Trial]) -> Result<Option<Trial>> {
        let mut try_at = |aims: &[Complex64]| Trial::measure(session, &self.bench, &self.map, self.drive, aims);
        let (count, port) = (self.validate()?, self.bench.tuner);
        if measured.len() < Steering::PROBES {
            return try_at(&vec![self.map.probe(measured.len()); count]).map(Some);
        }
        let (index, last) = self.next_target(measured);
        let Some(target) = self.targets.get(index) else { return Ok(None) };
        let mut aims = Vec::new();
        for (k, &wanted) in target.iter().enumerate() {
            let steering = Trial::steering(measured, port, k)?;
            // What the fit got wrong on the last try, it will get wrong again nearby.
            let offset = last.and_then(|last| Some(last.aims.get(k)? - steering.aim(last.found(port, k)?)));
            aims.push(steering.aim(wanted) + offset.unwrap_or_default());
        }
        Ok(Some(Trial { target: Some(index), ..try_at(&aims)? }))
    }

    fn finish(&self, measured: &[Trial]) -> Result<Tuned> {
        let (mut points, mut codes, mut missed) = (Vec::new(), Vec::new(), Vec::new());
        for tries in measured.chunk_by(|a, b| a.target == b.target) {
            let Some((index, target)) = tries[0].target.and_then(|k| Some((k, self.targets.get(k)?))) else { continue };
            let misses = tries.iter().map(|trial| (self.miss(trial, target), trial));
            let Some((miss, closest)) = misses.min_by(|a, b| a.0.total_cmp(&b.0)) else { continue };
            points.push(closest.point.clone());
            codes.push(closest.codes.clone());
            let distance = miss.is_finite().then_some(miss);
            missed.extend((miss > self.tolerance).then_some(Miss { target: index, distance }));
        }
        Ok(Tuned { sweep: self.bench.sweep(points)?, codes, missed })
    }
}
