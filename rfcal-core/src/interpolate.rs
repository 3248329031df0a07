//! Interpolation over frequency that follows a turning phase.
//!
//! Around each wanted frequency the local delay is taken out, a cubic runs through the four nearest
//! points, and the delay is put back. That is exact for a delay, and sound where a trace passes through
//! zero, where interpolating magnitude and phase is not.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use crate::linalg::lagrange_weights;
use crate::{Complex64, Error, Grid, Result, Warning, WarningKind};

/// The most points that one interpolated value depends on.
pub(crate) const STENCIL: usize = 4;

/// A step this many times as steep as those beside it is a jump, such as an analyzer's band switch.
const JUMP: f64 = 8.0;

/// Smaller steps, as a share of the trace's largest magnitude, are noise and not worth a warning.
const NOTABLE_STEP: f64 = 0.02;

/// A value below this share of those around it is a zero, whose phase says nothing about the delay.
const NO_PHASE: f64 = 1e-6;

#[derive(Clone, Copy)]
enum Place {
    On(usize),
    After(usize),
}

/// Where each frequency of one grid lies on another.
pub(crate) struct Interpolation<'a> {
    from: &'a Grid,
    to: &'a Grid,
    places: Vec<Place>,
}

impl<'a> Interpolation<'a> {
    pub(crate) fn new(what: &str, from: &'a Grid, to: &'a Grid) -> Result<Self> {
        let place = |frequency| match from.position(frequency) {
            Some(point) => Ok(Place::On(point)),
            None if frequency > from.first() && frequency < from.last() => {
                Ok(Place::After(from.hz().partition_point(|&hz| hz < frequency.hz()) - 1))
            }
            None => Err(Error::OutOfRange { what: what.into(), frequency, first: from.first(), last: from.last() }),
        };
        Ok(Self { from, to, places: to.iter().map(place).collect::<Result<_>>()? })
    }

    /// The source points that the value at `point` may depend on.
    pub(crate) fn support(&self, point: usize) -> Range<usize> {
        match self.places[point] {
            Place::On(source) => source..source + 1,
            Place::After(left) => {
                let end = (left.saturating_sub(1) + STENCIL).min(self.from.points());
                end.saturating_sub(STENCIL)..end
            }
        }
    }

    pub(crate) fn apply(&self, values: &[Complex64]) -> Vec<Complex64> {
        let value = |(point, place): (usize, &Place)| match *place {
            Place::On(source) => values[source],
            Place::After(left) => self.window(values, point).evaluate(left, self.to.hz()[point]),
        };
        self.places.iter().enumerate().map(value).collect()
    }

    /// Names the frequencies that fall inside a jump, or where the phase turns too fast to follow.
    pub(crate) fn warning<'v>(&self, what: &str, traces: impl IntoIterator<Item = &'v [Complex64]>) -> Option<Warning> {
        let mut doubtful = vec![false; self.places.len()];
        let traces: Vec<&[Complex64]> = traces.into_iter().collect();
        let largest = traces.iter().copied().flatten().map(Complex64::norm_sqr).fold(0.0, f64::max).sqrt();
        let notable = NOTABLE_STEP * largest;
        for values in traces {
            for (point, place) in self.places.iter().enumerate() {
                if let Place::After(left) = *place {
                    doubtful[point] |= (values[left + 1] - values[left]).norm() > notable
                        && self.window(values, point).is_doubtful(left, notable);
                }
            }
        }
        let frequencies = self.to.iter().zip(doubtful).filter_map(|(frequency, doubt)| doubt.then_some(frequency));
        let detail =
            format!("{what} jumps, or turns by more than 90°, between the points that it is interpolated from");
        Warning::at(WarningKind::Interpolation, detail, frequencies)
    }

    fn window<'w>(&'w self, values: &'w [Complex64], point: usize) -> Window<'w> {
        let support = self.support(point);
        let hz = self.from.hz();
        let floor = NO_PHASE.powi(2) * values[support.clone()].iter().map(Complex64::norm_sqr).fold(0.0, f64::max);
        let (mut rates, mut count) = ([0.0; STENCIL - 1], 0);
        for k in support.start..support.end - 1 {
            if values[k].norm_sqr() > floor && values[k + 1].norm_sqr() > floor {
                rates[count] = (values[k + 1] * values[k].conj()).arg() / (hz[k + 1] - hz[k]);
                count += 1;
            }
        }
        let rates = &mut rates[..count.max(1)];
        // The median ignores the half turn of a trace that passes through zero.
        rates.sort_by(f64::total_cmp);
        let turn_rate = match *rates {
            [low, high] if low.abs() < high.abs() => low,
            _ => rates[rates.len() / 2],
        };
        Window { hz, values, support, turn_rate }
    }
}

struct Window<'a> {
    hz: &'a [f64],
    values: &'a [Complex64],
    support: Range<usize>,
    /// Radians per hertz.
    turn_rate: f64,
}

impl Window<'_> {
    fn turned_to(&self, point: usize, hz: f64) -> Complex64 {
        self.values[point] * Complex64::cis(self.turn_rate * (hz - self.hz[point]))
    }

    fn slope(&self, left: usize) -> f64 {
        (self.turned_to(left, self.hz[left + 1]) - self.values[left + 1]).norm() / (self.hz[left + 1] - self.hz[left])
    }

    fn is_jump(&self, left: usize) -> bool {
        let others = (self.support.start..self.support.end - 1).filter(|&other| other != left);
        self.support.len() == STENCIL && self.slope(left) > JUMP * others.map(|k| self.slope(k)).fold(0.0, f64::max)
    }

    /// A jump counts only if it is `notable` with the delay taken out, which may leave mere noise.
    fn is_doubtful(&self, left: usize, notable: f64) -> bool {
        let step = self.hz[left + 1] - self.hz[left];
        (self.is_jump(left) && self.slope(left) * step > notable) || (self.turn_rate * step).abs() > FRAC_PI_2
    }

    fn evaluate(&self, left: usize, hz: f64) -> Complex64 {
        // A cubic across a jump would ring on both sides of it.
        let points = match (self.support.start..self.support.end - 1).find(|&k| self.is_jump(k)) {
            Some(jump) if jump < left => jump + 1..self.support.end,
            Some(jump) if jump > left => self.support.start..jump + 1,
            Some(_) => left..left + 2,
            None => self.support.clone(),
        };
        let weights = lagrange_weights(&self.hz[points.clone()], hz);
        points.zip(weights).map(|(k, weight)| self.turned_to(k, hz) * weight).sum()
    }
}
