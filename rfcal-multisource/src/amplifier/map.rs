//! A figure of merit over ΔP and Δφ at one input power.

use std::collections::BTreeSet;

use rfcal_core::contour::{Contour, Surface};
use rfcal_core::{Angle, Error, Performance, Power};

use super::{AmplifierSweep, SAME, phase_key, setting_key};
use crate::{Drive, Result};

/// A surface over ΔP and Δφ. It is periodic in phase if the sweep went all the way round.
#[derive(Clone, Debug)]
pub struct ControlMap {
    surface: Surface,
    /// The degrees and decibels in one unit of the surface, whose axes need like scales.
    steps: [f64; 2],
    /// The middle of the turn that the map shows.
    centre: Angle,
    optimum: DriveOptimum,
}

/// The highest place on a [`ControlMap`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct DriveOptimum {
    /// Where it is.
    pub drive: Drive,
    /// The value there.
    pub value: f64,
    /// Whether it is at the edge of the sweep, so that a better drive may lie outside.
    pub on_edge: bool,
}

impl AmplifierSweep {
    /// The map of a figure such as [`Performance::pae_pct`], from the points with `power` available at input 1.
    /// Points at which the figure is undefined are left out.
    ///
    /// # Errors
    /// Unless that level has the figure at two or more values of both ΔP and Δφ, and they cover an area.
    pub fn map(&self, power: Power, figure: impl Fn(Performance) -> Option<f64>) -> Result<ControlMap> {
        let what = format!("the map at {power}");
        let level = self.points().iter().filter(|point| (point.drive.power.dbm() - power.dbm()).abs() <= SAME);
        let values: Vec<_> = level.filter_map(|point| Some((point.drive, figure(point.performance())?))).collect();
        let distinct = |key: fn(&Drive) -> i64| -> Vec<f64> {
            let keys: BTreeSet<_> = values.iter().map(|(drive, _)| key(drive)).collect();
            keys.into_iter().map(|key| key as f64 * SAME).collect()
        };
        let (phases, ratios) = (distinct(phase_key), distinct(|drive| setting_key(drive.delta_db)));
        if phases.len() < 2 || ratios.len() < 2 {
            let found = format!("{} values of ΔP and {} of Δφ", ratios.len(), phases.len());
            return Err(Error::invalid(what, found, "a swept level with at least two of each").into());
        }

        let gap_after = |i: usize| (phases[(i + 1) % phases.len()] - phases[i]).rem_euclid(360.0);
        let mut order: Vec<_> = (0..phases.len()).collect();
        order.sort_by(|&a, &b| gap_after(a).total_cmp(&gap_after(b)));
        let (widest, next) = (order[order.len() - 1], order[order.len() - 2]);
        let periodic = phases.len() > 2 && gap_after(widest) < 1.5 * gap_after(next);
        let opposite_gap = Angle::from_degrees(phases[widest] + gap_after(widest) / 2.0 + 180.0).wrapped();
        let centre = if periodic { Angle::ZERO } else { opposite_gap };
        let steps = [
            (360.0 - gap_after(widest)) / (phases.len() - 1) as f64,
            (ratios[ratios.len() - 1] - ratios[0]) / (ratios.len() - 1) as f64,
        ];

        let surface_around = |centre: Angle, turns: &[f64]| {
            let copies = values.iter().flat_map(|(drive, value)| {
                // From the keys, so that both ends of a closed turn fall on one position.
                let degrees = degrees_near(Angle::from_degrees(phase_key(drive) as f64 * SAME), centre);
                let y = setting_key(drive.delta_db) as f64 * SAME / steps[1];
                turns.iter().map(move |turn| ([(degrees + 360.0 * turn) / steps[0], y], *value))
            });
            Surface::new(&what, copies)
        };
        let surface = surface_around(centre, if periodic { &[-1.0, 0.0, 1.0] } else { &[0.0] })?;
        // Of the copies of a peak, one may be on the outer edge. A single turn around the best point has no such copy.
        let peak = match values.iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((best, _)) if periodic => surface_around(best.delta_phase, &[0.0])?.optimum(),
            _ => surface.optimum(),
        };
        let phase = Angle::from_degrees(degrees_near(Angle::from_degrees(peak.position[0] * steps[0]), centre));
        let drive = Drive::new(power, peak.position[1] * steps[1], phase);
        Ok(ControlMap {
            surface,
            steps,
            centre,
            optimum: DriveOptimum { drive, value: peak.value, on_edge: peak.on_edge },
        })
    }
}

impl ControlMap {
    /// The value at a setting, or `None` outside the swept region.
    pub fn value_at(&self, delta_db: f64, delta_phase: Angle) -> Option<f64> {
        let position = [degrees_near(delta_phase, self.centre) / self.steps[0], delta_db / self.steps[1]];
        position.iter().all(|x| x.is_finite()).then(|| self.surface.value_at(position))?
    }

    /// The maximum, fitted between the swept settings.
    pub fn optimum(&self) -> DriveOptimum {
        self.optimum
    }

    /// Up to `count` round levels for [`contours`](Self::contours).
    pub fn levels(&self, count: usize) -> Vec<f64> {
        self.surface.levels(count)
    }

    /// The contours at these levels, with their points as `[Δφ in degrees, ΔP in decibels]`.
    ///
    /// A periodic map is cut at ±180°. A part of a turn stays in one piece, and may pass ±180°.
    pub fn contours(&self, levels: &[f64]) -> Vec<Contour> {
        let turn = [-180.0, 180.0].map(|half| self.centre.degrees() + half);
        let pieces = self.surface.contours(levels).into_iter().flat_map(|contour| {
            let line: Vec<_> = contour.points.iter().map(|[x, y]| [x * self.steps[0], y * self.steps[1]]).collect();
            clip(&line, turn).into_iter().map(move |piece| Contour::new(contour.level, piece))
        });
        pieces.collect()
    }
}

fn degrees_near(phase: Angle, centre: Angle) -> f64 {
    (centre + (phase - centre).wrapped()).degrees()
}

/// The pieces of a line between two values of x.
fn clip(line: &[[f64; 2]], [left, right]: [f64; 2]) -> Vec<Vec<[f64; 2]>> {
    let mut pieces: Vec<Vec<[f64; 2]>> = Vec::new();
    for ends in line.windows(2) {
        let (a, b) = (ends[0], ends[1]);
        if a[0].max(b[0]) < left || a[0].min(b[0]) > right {
            continue;
        }
        let [from, to] = [a, b].map(|end| {
            let x = end[0].clamp(left, right);
            if x == end[0] { end } else { [x, a[1] + (b[1] - a[1]) * (x - a[0]) / (b[0] - a[0])] }
        });
        match pieces.last_mut() {
            Some(piece) if piece.last() == Some(&from) => piece.push(to),
            _ => pieces.push(vec![from, to]),
        }
    }
    pieces
}
