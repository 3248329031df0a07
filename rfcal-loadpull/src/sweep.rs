//! The points of a sweep, and what is doubtful about them.

use std::collections::BTreeMap;

use rfcal_core::files::Storable;
use rfcal_core::{Error, Warning, WarningKind};
use serde::Serialize;

use crate::{Flag, LoadPoint};

/// The points of a sweep in the order of their measurement, flagged ones included.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Sweep {
    points: Vec<LoadPoint>,
    reference_ohm: f64,
}

rfcal_core::quantity_fields!(Sweep: points);

rfcal_core::deserialize_validated!(Sweep { points: Vec<LoadPoint>, reference_ohm: f64 });

impl Storable for Sweep {
    const KIND: &'static str = "load-pull-sweep";
}

impl Sweep {
    /// A sweep whose reflections refer to `reference_ohm`.
    ///
    /// # Errors
    /// If that is not positive, or a point holds a number that is not finite.
    pub fn new(points: Vec<LoadPoint>, reference_ohm: f64) -> crate::Result<Self> {
        let sweep = Self { points, reference_ohm };
        sweep.validate()?;
        Ok(sweep)
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        Error::require_positive("the sweep's reference impedance", self.reference_ohm)?;
        self.points.iter().zip(1..).try_for_each(|(point, number)| point.require_finite(number))
    }

    /// Every point.
    pub fn points(&self) -> &[LoadPoint] {
        &self.points
    }

    /// The impedance that the reflections refer to.
    pub fn reference_ohm(&self) -> f64 {
        self.reference_ohm
    }

    /// The points for which `keep` holds, given a point's index from 0 and the point.
    #[must_use]
    pub fn filter(&self, mut keep: impl FnMut(usize, &LoadPoint) -> bool) -> Self {
        let kept = self.points.iter().enumerate().filter(|(index, point)| keep(*index, point));
        Self { points: kept.map(|(_, point)| point.clone()).collect(), ..*self }
    }

    /// A warning for each kind of flag, with the numbers of its points, from 1.
    pub fn warnings(&self) -> Vec<Warning> {
        const SHOWN: usize = 10;
        let mut flagged: BTreeMap<Flag, Vec<usize>> = BTreeMap::new();
        for (index, point) in self.points.iter().enumerate() {
            point.flags.iter().for_each(|&flag| flagged.entry(flag).or_default().push(index + 1));
        }
        let warning = |(flag, numbers): (Flag, Vec<usize>)| {
            let kind = match flag {
                Flag::ActiveLoad | Flag::ImpossibleEfficiency => WarningKind::Inconsistent,
                _ => WarningKind::Undefined,
            };
            let shown = numbers.iter().take(SHOWN).map(usize::to_string).collect::<Vec<_>>().join(", ");
            let place = match numbers.len() {
                1 => format!("point {shown}"),
                ..=SHOWN => format!("points {shown}"),
                count => format!("points {shown} and {} more", count - SHOWN),
            };
            Warning::new(kind, format!("{place}: {flag}"))
        };
        flagged.into_iter().map(warning).collect()
    }
}
