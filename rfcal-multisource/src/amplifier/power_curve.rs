//! Output and DC power against input power, at one ΔP and Δφ.

use std::collections::BTreeMap;

use rfcal_core::linalg::lagrange_weights;
use rfcal_core::{Error, Power};

use super::{AmplifierPoint, AmplifierSweep, SAME, phase_key, setting_key};
use crate::{Drive, Result};

/// Input, output and DC power in dBm.
type Node = [f64; 3];

/// At least two nodes, in rising order of input power.
#[derive(Clone, Debug)]
pub(super) struct PowerCurve {
    setting: Drive,
    nodes: Vec<Node>,
}

impl PowerCurve {
    /// The curves of all settings. Repeated drives merge to their mean, and a level without output breaks its curve.
    pub(super) fn all(sweep: &AmplifierSweep) -> Result<Vec<Self>> {
        let mut settings = BTreeMap::new();
        for (point, number) in sweep.points().iter().zip(1..) {
            let (drive, what) = (point.drive, format!("the DC power of point {number}"));
            let dc = point.dc.ok_or_else(|| Error::invalid(&what, "missing", "a reading of the drain supplies"))?;
            if point.output.watts() > 0.0 {
                Error::require_positive(&what, dc.watts())?;
            }
            let key = (setting_key(drive.delta_db), phase_key(&drive));
            let (_, levels) = settings.entry(key).or_insert((drive, BTreeMap::<_, Vec<Node>>::new()));
            levels
                .entry(setting_key(drive.power.dbm()))
                .or_default()
                .push([drive.power, point.output, dc].map(Power::dbm));
        }
        let mean =
            |repeats: &Vec<Node>| [0, 1, 2].map(|i| repeats.iter().map(|n| n[i]).sum::<f64>() / repeats.len() as f64);
        let mut curves = Vec::new();
        for (setting, levels) in settings.into_values() {
            let nodes: Vec<_> = levels.values().map(mean).collect();
            let runs = nodes.split(|node| !node[1].is_finite()).filter(|run| run.len() > 1);
            curves.extend(runs.map(|run| Self { setting, nodes: run.to_vec() }));
        }
        Ok(curves)
    }

    /// The measured input and output powers in dBm.
    pub(super) fn levels(&self) -> impl Iterator<Item = (f64, f64)> {
        self.nodes.iter().map(|node| (node[0], node[1]))
    }

    /// Each place where the curve gives `output`. An overdriven amplifier can have several.
    pub(super) fn reaching(&self, output: Power) -> impl Iterator<Item = AmplifierPoint> {
        let wanted = output.dbm();
        self.nodes.windows(2).enumerate().filter_map(move |(interval, ends)| {
            let (mut below, mut above) = if ends[0][1] <= ends[1][1] { (ends[0], ends[1]) } else { (ends[1], ends[0]) };
            if !(below[1] - SAME..=above[1] + SAME).contains(&wanted) {
                return None;
            }
            for _ in 0..36 {
                let middle = self.between(interval, below[0].midpoint(above[0]));
                *(if middle[1] < wanted { &mut below } else { &mut above }) = middle;
            }
            let drive =
                Drive::new(Power::from_dbm(above[0]), self.setting.delta_db, self.setting.delta_phase.wrapped());
            Some(AmplifierPoint::new(drive, output, Some(Power::from_dbm(above[2]))))
        })
    }

    /// The polynomial through up to four nodes around an interval.
    fn between(&self, interval: usize, input_dbm: f64) -> Node {
        let count = self.nodes.len().min(4);
        let near = &self.nodes[interval.saturating_sub(1).min(self.nodes.len() - count)..][..count];
        let inputs: [f64; 4] = std::array::from_fn(|k| near[k.min(count - 1)][0]);
        let mut sum = [input_dbm, 0.0, 0.0];
        for (node, weight) in near.iter().zip(lagrange_weights(&inputs[..count], input_dbm)) {
            sum[1] += weight * node[1];
            sum[2] += weight * node[2];
        }
        sum
    }
}
