//! One generator's available gain, linearity and coupler offset.

use rfcal_core::files::Storable;
use rfcal_core::{Complex64, Error, Grid, Trace, Warning, WarningKind};
use serde::Serialize;

use crate::{Result, SourceReading, SourceReadings};

const DEFAULT_LIMIT_DB: f64 = 0.1;

/// The power calibration of one generator with its driver, at its reference plane.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct SourceCalibration {
    source: usize,
    gain: Trace,
    coupler_offset_db: Option<Vec<f64>>,
    deviation_db: Vec<f64>,
    limit_db: f64,
}

rfcal_core::quantity_fields!(SourceCalibration: gain, coupler_offset_db);

rfcal_core::deserialize_validated!(SourceCalibration {
    source: usize,
    gain: Trace,
    coupler_offset_db: Option<Vec<f64>>,
    deviation_db: Vec<f64>,
    limit_db: f64,
});

impl Storable for SourceCalibration {
    const KIND: &'static str = "source-calibration";
}

impl SourceCalibration {
    /// As [`solve_within`](Self::solve_within), with a limit of 0.1 dB.
    ///
    /// # Errors
    /// As [`solve_within`](Self::solve_within).
    pub fn solve(readings: &SourceReadings) -> Result<Self> {
        Self::solve_within(readings, DEFAULT_LIMIT_DB)
    }

    /// Solves from readings in any order. The driver counts as linear while its gain stays within `limit_db`
    /// of that at the lowest level, and only those levels are averaged into the gain.
    ///
    /// # Errors
    /// If a frequency has fewer than two levels, a power is not positive, or only some readings have the coupler's.
    pub fn solve_within(readings: &SourceReadings, limit_db: f64) -> Result<Self> {
        Error::require_positive("the linearity limit in dB", limit_db)?;
        let has_coupler = readings.iter().any(|reading| reading.coupler.is_some());
        readings.iter().try_for_each(|reading| require_usable(reading, has_coupler))?;
        let mut sorted = readings.to_vec();
        sorted.sort_by(|a, b| a.frequency.hz().total_cmp(&b.frequency.hz()));

        let (mut frequencies, mut gains, mut offsets, mut deviation_db) = (vec![], vec![], vec![], vec![]);
        for levels in sorted.chunk_by_mut(|a, b| a.frequency.matches(b.frequency)) {
            levels.sort_by(|a, b| a.command.watts().total_cmp(&b.command.watts()));
            let lowest = levels[0];
            if levels.iter().all(|level| level.command == lowest.command) {
                let what = format!("the number of levels at {}", lowest.frequency);
                return Err(Error::invalid(what, 1, "at least 2, to check linearity").into());
            }
            let deviation = |level: &SourceReading| (level.gain_db() - lowest.gain_db()).abs();
            let gain_db =
                mean(levels.iter().take_while(|level| deviation(level) <= limit_db).map(SourceReading::gain_db));
            frequencies.push(lowest.frequency);
            gains.push(Complex64::from(10_f64.powf(gain_db / 20.0)));
            deviation_db.push(levels.iter().map(deviation).fold(0.0, f64::max));
            // The coupler follows the driver, so compressed levels count too.
            offsets.push(mean(levels.iter().filter_map(|level| Some(level.available.dbm() - level.coupler?.dbm()))));
        }
        let gain = Trace::new(&Grid::new(frequencies)?, gains)?.named("the generator's gain");
        Ok(Self {
            source: readings.source(),
            gain,
            coupler_offset_db: has_coupler.then_some(offsets),
            deviation_db,
            limit_db,
        })
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        crate::source_readings::require_source(self.source)?;
        Error::require_positive("the linearity limit in dB", self.limit_db)?;
        self.gain.values().iter().try_for_each(|gain| Error::require_positive("the gain", gain.re).map(drop))?;
        let points = self.gain.grid().points();
        Error::require_count("the deviation from linearity", "values", self.deviation_db.len(), points)?;
        let offsets = self.coupler_offset_db().map_or(points, <[f64]>::len);
        Error::require_count("the coupler's offset", "values", offsets, points)
    }

    /// The generator that it holds for, counted from 1.
    pub fn source(&self) -> usize {
        self.source
    }

    /// The available wave at the reference plane over the commanded one. It is real: a sensor sees no phase.
    ///
    /// Only that of generator 1 is the reference gain of a [`MultiSource`](crate::MultiSource).
    pub fn gain(&self) -> &Trace {
        &self.gain
    }

    /// What to add to the coupler sensor's reading to get the available power, at each frequency of the gain.
    pub fn coupler_offset_db(&self) -> Option<&[f64]> {
        self.coupler_offset_db.as_deref()
    }

    /// How far the gain strays from that at the lowest level, at each frequency of the gain.
    pub fn deviation_db(&self) -> &[f64] {
        &self.deviation_db
    }

    /// Whether every deviation is within the limit.
    pub fn is_linear(&self) -> bool {
        self.warnings().is_empty()
    }

    /// Names the frequencies at which the driver is not linear over the measured levels.
    pub fn warnings(&self) -> Vec<Warning> {
        let worst = self.deviation_db.iter().copied().fold(0.0, f64::max);
        let limit = self.limit_db;
        let detail = format!("the driver's gain changes with level by {worst:.3} dB, beyond the limit of {limit} dB");
        let beyond = self.gain.grid().iter().zip(&self.deviation_db).filter(|(_, deviation)| **deviation > limit);
        Warning::at(WarningKind::Inconsistent, detail, beyond.map(|(frequency, _)| frequency)).into_iter().collect()
    }
}

fn require_usable(reading: &SourceReading, has_coupler: bool) -> rfcal_core::Result<()> {
    let SourceReading { frequency, command, available, coupler } = *reading;
    if has_coupler && coupler.is_none() {
        return Err(Error::invalid(
            format!("the coupler's power at {frequency}"),
            "missing",
            "in every reading or none",
        ));
    }
    for (name, power) in [("commanded", Some(command)), ("available", Some(available)), ("coupler's", coupler)] {
        if let Some(power) = power {
            Error::require_positive(&format!("the {name} power in watts at {frequency}"), power.watts())?;
        }
    }
    Ok(())
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}
