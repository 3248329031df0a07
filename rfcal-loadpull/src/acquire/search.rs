//! Finding the best load in few readings.

use rfcal_core::bench::{Procedure, Session};
use rfcal_core::files::Storable;
use rfcal_core::{Complex64, Error as CoreError, Port, Power, PowerCorrection};
use serde::Serialize;

use super::climb;
use super::real_time::RealTime;
use super::tune::Trial;
use super::tuner_map::{Steering, TunerMap, require_passive};
use crate::{Error, Flag, LoadPoint, Metric, Result, Sweep};

/// The share of its reach from which a tuner counts as being at its end.
const EDGE: f64 = 0.97;

/// What [`FindOptimum`] found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Found {
    /// The best reading.
    pub best: LoadPoint,
    /// The tuner's codes for it.
    pub codes: Vec<f64>,
    /// Whether the tuner is near the end of its reach there, so that a better load may lie beyond.
    pub on_edge: bool,
    /// Whether the steps had shrunk to nothing. Otherwise the readings ran out first.
    pub converged: bool,
    /// Every reading, in order.
    pub sweep: Sweep,
}

rfcal_core::deserialize_validated!(Found { best: LoadPoint, codes: Vec<f64>, on_edge: bool, converged: bool, sweep: Sweep });

impl Storable for Found {
    const KIND: &'static str = "load-pull-search";
}

impl Found {
    fn validate(&self) -> rfcal_core::Result<()> {
        if self.sweep.points().contains(&self.best) {
            return Ok(());
        }
        Err(CoreError::invalid("the search's best point", "one that it did not measure", "a point of its sweep"))
    }
}

/// Climbs to the load at which a metric has a local maximum.
///
/// Three readings at 0.3 of the tuner's reach show how the load follows it, and the fourth is at the start.
/// Each further one is near the best so far, where a quadratic through the measured loads is highest.
#[derive(Clone, Debug)]
#[must_use]
pub struct FindOptimum {
    bench: RealTime,
    drive: Power,
    metric: Metric,
    start: Complex64,
    map: TunerMap,
    most_points: usize,
}

impl FindOptimum {
    /// From a guess of the best load, in at most 25 points, with a [polar](TunerMap::polar) tuner.
    pub fn new(correction: impl Into<PowerCorrection>, drive: Power, metric: Metric, start: Complex64) -> Self {
        Self { bench: RealTime::new(correction), drive, metric, start, map: TunerMap::polar(), most_points: 25 }
    }

    /// Sets the load tuner's map, whose reach bounds the search.
    pub fn with_map(self, map: TunerMap) -> Self {
        Self { map, ..self }
    }

    /// Sets the most points that the search takes.
    pub fn with_most_points(self, most_points: usize) -> Self {
        Self { most_points, ..self }
    }

    /// As [`SweepLoads::measuring_source`](super::SweepLoads::measuring_source). The transducer gain needs it.
    pub fn measuring_source(mut self, tone: Power) -> Self {
        self.bench.source_tone = Some(tone);
        self
    }

    fn value(&self, point: &LoadPoint) -> Option<f64> {
        let impossible = point.flags.iter().any(|flag| matches!(flag, Flag::ActiveLoad | Flag::ImpossibleEfficiency));
        point.value(self.metric).filter(|_| !impossible)
    }

    fn next_aim(&self, measured: &[Trial]) -> Result<Option<Complex64>> {
        if measured.len() < Steering::PROBES {
            return Ok(Some(self.map.probe(measured.len())));
        }
        let steering = Trial::steering(measured, Port::Two, 0)?;
        if measured.len() == Steering::PROBES {
            return Ok(Some(steering.aim(self.start)));
        }
        let samples: Vec<_> =
            measured.iter().filter_map(|trial| Some((trial.point.load?, self.value(&trial.point)))).collect();
        let allowed = |load: Complex64| load.norm() < 1.0 && self.map.extent(steering.aim(load)) <= 1.0;
        Ok(climb::next(&samples, allowed).map(|load| steering.aim(load)))
    }
}

impl Procedure for FindOptimum {
    type Point = Trial;
    type Output = Found;
    type Error = Error;

    fn title(&self) -> &str {
        "search for the best load"
    }

    fn points(&self) -> usize {
        self.most_points
    }

    fn measure(&self, session: &mut Session<'_, '_>, measured: &[Trial]) -> Result<Option<Trial>> {
        require_passive("the search's start", self.start)?;
        let try_at = |aim| Trial::measure(session, &self.bench, &self.map, self.drive, &[aim]);
        self.next_aim(measured)?.map(try_at).transpose()
    }

    fn finish(&self, measured: &[Trial]) -> Result<Found> {
        let valued = measured.iter().filter_map(|trial| Some((self.value(&trial.point)?, trial)));
        let Some((_, best)) = valued.max_by(|a, b| a.0.total_cmp(&b.0)) else {
            let found = format!("no valid {:?} in {} point(s)", self.metric, measured.len());
            let expected = "a metric that is measured: efficiency needs a drain supply, transducer gain the source";
            return Err(CoreError::invalid("the search", found, expected).into());
        };
        Ok(Found {
            best: best.point.clone(),
            codes: best.codes.clone(),
            on_edge: best.aims.iter().any(|&aim| self.map.extent(aim) >= EDGE),
            converged: self.next_aim(measured)?.is_none(),
            sweep: self.bench.sweep(measured.iter().map(|trial| trial.point.clone()).collect())?,
        })
    }
}
