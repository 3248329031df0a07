//! The figures that describe a pulse and a response, with their uncertainties.

use std::f64::consts::FRAC_1_SQRT_2;

use rfcal_core::uncertainty::Uncertain;
use rfcal_core::{TimeRecord, Trace, Warning, WarningKind};

use crate::{Error, Result};

/// The size and the speed of a record's largest pulse, of either polarity.
///
/// Levels count from 0 V, so subtract any offset first. The peak is the top of a parabola through three samples,
/// and a level's time lies on the straight line between two. The uncertainties are those of the record, to first
/// order, and do not include the error of this interpolation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PulseParameters {
    /// The extreme value, with its sign.
    pub peak: Uncertain<f64>,
    /// The full width at half maximum, in seconds.
    pub width_s: Option<Uncertain<f64>>,
    /// The time that the leading edge takes from 10 % to 90 % of the peak, in seconds.
    pub transition_s: Option<Uncertain<f64>>,
    /// Why a figure is absent or doubtful.
    pub warnings: Vec<Warning>,
}

impl PulseParameters {
    /// Measures a record.
    ///
    /// # Errors
    /// If the uncertainty cannot be propagated.
    pub fn of(record: &Uncertain<TimeRecord>) -> Result<Self> {
        let values = record.value().values();
        let top = Top::of(values);
        let peak = top.value(values);
        let is_below = |share: f64, sample: usize| values[sample] / peak < share;
        let back = |share, from| (0..from).rfind(|&k| is_below(share, k)).map(|before| Crossing { share, before });
        let first_half = back(0.5, top.sample);
        let last_half = (top.sample + 1..values.len()).find(|&k| is_below(0.5, k));
        let width = first_half.zip(last_half.map(|after| Crossing { share: 0.5, before: after - 1 }));
        // Searching outward from the edge's middle passes over ringing and noise on either level.
        let transition = first_half.and_then(|Crossing { before, .. }| {
            let after = (before + 1..=top.sample).find(|&k| !is_below(0.9, k))?;
            back(0.1, before + 1).zip(Some(Crossing { share: 0.9, before: after - 1 }))
        });

        let mut warnings = Vec::new();
        let mut warn =
            |kind, detail: &str| warnings.push(Warning::new(kind, format!("{} {detail}", record.value().name())));
        if top.sample == 0 || top.sample == values.len() - 1 {
            warn(WarningKind::Extrapolation, "is largest at one of its ends, so the true peak may lie outside it");
        }
        if width.is_none() {
            warn(WarningKind::Undefined, "has no width: it does not fall to half its peak on both sides");
        }
        if transition.is_none() {
            warn(WarningKind::Undefined, "has no transition time: it does not rise from 10 % to 90 % of its peak");
        }
        let between = |(first, last): (Crossing, Crossing)| {
            let mut samples = top.samples();
            samples.extend([first.before, first.before + 1, last.before, last.before + 1]);
            figure(record, samples, |record| {
                let peak = top.value(record.values());
                last.time_s(record, peak) - first.time_s(record, peak)
            })
        };
        Ok(Self {
            peak: figure(record, top.samples(), |record| top.value(record.values()))?,
            width_s: width.map(between).transpose()?,
            transition_s: transition.map(between).transpose()?,
            warnings,
        })
    }
}

fn figure(
    record: &Uncertain<TimeRecord>,
    mut samples: Vec<usize>,
    measure: impl Fn(&TimeRecord) -> f64,
) -> Result<Uncertain<f64>> {
    samples.sort_unstable();
    samples.dedup();
    record
        .through(&samples, |record| Ok::<_, Error>(rfcal_core::Error::require_finite(record.name(), measure(record))?))
}

/// The first of the largest samples.
#[derive(Clone, Copy)]
struct Top {
    sample: usize,
    /// False at the record's ends and on a plateau, where a parabola would invent an overshoot.
    is_rounded: bool,
}

impl Top {
    fn of(values: &[f64]) -> Self {
        let sample = (1..values.len()).fold(0, |top, k| if values[k].abs() > values[top].abs() { k } else { top });
        let is_plateau = values.get(sample..sample + 3).is_some_and(|run| run[0] == run[1] && run[1] == run[2]);
        Self { sample, is_rounded: sample > 0 && sample + 1 < values.len() && !is_plateau }
    }

    fn samples(self) -> Vec<usize> {
        if self.is_rounded { (self.sample - 1..=self.sample + 1).collect() } else { vec![self.sample] }
    }

    fn value(self, values: &[f64]) -> f64 {
        let middle = values[self.sample];
        if !self.is_rounded {
            return middle;
        }
        let (before, after) = (values[self.sample - 1], values[self.sample + 1]);
        let (slope, curvature) = ((after - before) / 2.0, (after - middle) + (before - middle));
        // On a nearly flat top, a small change of one sample must not throw the vertex far away.
        let offset = if curvature == 0.0 { 0.0 } else { (-slope / curvature).clamp(-1.0, 1.0) };
        middle + offset * (slope + offset * curvature / 2.0)
    }
}

/// A share of the peak that the record passes between the sample `before` and the next.
#[derive(Clone, Copy)]
struct Crossing {
    share: f64,
    before: usize,
}

impl Crossing {
    fn time_s(self, record: &TimeRecord, peak: f64) -> f64 {
        let pair = |all: &[f64]| [all[self.before], all[self.before + 1]];
        crossing(pair(record.time_s()), pair(record.values()), self.share * peak)
    }
}

/// Where the line through two points has the height `level`.
fn crossing(x: [f64; 2], y: [f64; 2], level: f64) -> f64 {
    x[0] + (x[1] - x[0]) * (level - y[0]) / (y[1] - y[0])
}

/// The frequency in hertz at which a response first falls to half the power of its lowest frequency, with the
/// magnitude taken as straight between points. `None` if it never falls that far.
///
/// # Errors
/// If the uncertainty cannot be propagated.
pub fn bandwidth_3db(response: &Uncertain<Trace>) -> Result<Option<Uncertain<f64>>> {
    let level = |response: &Trace| response.values()[0].norm() * FRAC_1_SQRT_2;
    let nominal = level(response.value());
    let Some(after) = response.value().values().iter().position(|value| value.norm() < nominal) else {
        return Ok(None);
    };
    let points = [after - 1, after];
    let mut components = vec![0, 1];
    components.extend((2 * points[0]).max(2)..2 * after + 2);
    let bandwidth = response.through(&components, |response| {
        let hz = crossing(
            points.map(|k| response.grid().hz()[k]),
            points.map(|k| response.values()[k].norm()),
            level(response),
        );
        Ok::<_, Error>(rfcal_core::Error::require_finite(response.name(), hz)?)
    });
    bandwidth.map(Some)
}
