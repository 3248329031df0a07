//! Gain compression, from points at rising drive.

use rfcal_core::files::Storable;
use rfcal_core::{Complex64, Error, Power};
use serde::Serialize;

use crate::{Flag, LoadPoint, Metric, Result, Sweep};

/// The points of a drive sweep at each of its loads.
///
/// Compression is the fall of the power gain from its value at the lowest drive, not from its peak.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct DriveCurves {
    curves: Vec<Vec<LoadPoint>>,
    reference_ohm: f64,
}

rfcal_core::quantity_fields!(DriveCurves: curves);

rfcal_core::deserialize_validated!(DriveCurves { curves: Vec<Vec<LoadPoint>>, reference_ohm: f64 });

impl Storable for DriveCurves {
    const KIND: &'static str = "drive-curves";
}

impl DriveCurves {
    /// From each load's points, from the lowest drive up, with reflections that refer to `reference_ohm`.
    ///
    /// # Errors
    /// Unless the reference is positive.
    pub fn new(curves: Vec<Vec<LoadPoint>>, reference_ohm: f64) -> Result<Self> {
        let curves = Self { curves, reference_ohm };
        curves.validate()?;
        Ok(curves)
    }

    fn validate(&self) -> rfcal_core::Result<()> {
        Error::require_positive("the drive sweep's reference impedance", self.reference_ohm)?;
        self.curves.iter().flatten().zip(1..).try_for_each(|(point, number)| point.require_finite(number))
    }

    /// The impedance that the reflections refer to.
    pub fn reference_ohm(&self) -> f64 {
        self.reference_ohm
    }

    /// For each load, its points from the lowest drive up.
    pub fn curves(&self) -> &[Vec<LoadPoint>] {
        &self.curves
    }

    /// For each load, the output power at 1 dB of compression, if the sweep got there.
    pub fn p1db(&self) -> Vec<Option<Power>> {
        self.curves.iter().map(|curve| compressed(curve, 1.0)?.output).collect()
    }

    /// Each load's values where its gain has first fallen by `db`, interpolated between two levels.
    /// A load that never got there has no values, and is flagged [`Flag::MissingReading`].
    ///
    /// # Errors
    /// Unless `db` is positive.
    pub fn at_compression(&self, db: f64) -> Result<Sweep> {
        Error::require_positive("the compression in dB", db)?;
        let unreached = |curve: &[LoadPoint]| LoadPoint {
            load: curve.last().and_then(|point| point.load),
            flags: vec![Flag::MissingReading],
            ..LoadPoint::default()
        };
        let points = self.curves.iter().map(|curve| compressed(curve, db).unwrap_or_else(|| unreached(curve)));
        Sweep::new(points.collect(), self.reference_ohm)
    }
}

fn compressed(curve: &[LoadPoint], db: f64) -> Option<LoadPoint> {
    let wanted = curve.first()?.value(Metric::PowerGain)? - db;
    let gains: Vec<_> = curve.iter().filter_map(|point| Some((point, point.value(Metric::PowerGain)?))).collect();
    let pair = gains.windows(2).find(|pair| pair[1].1 <= wanted)?;
    Some(between(pair[0].0, pair[1].0, (pair[0].1 - wanted) / (pair[0].1 - pair[1].1)))
}

/// Powers are interpolated in dB, so that the gain is linear in `share`.
fn between(low: &LoadPoint, high: &LoadPoint, share: f64) -> LoadPoint {
    let reflection = |a: Option<Complex64>, b: Option<Complex64>| Some(a? + (b? - a?) * share);
    let power = |a: Option<Power>, b: Option<Power>| {
        let (a, b) = a.zip(b).filter(|(a, b)| a.watts() > 0.0 && b.watts() > 0.0)?;
        Some(a.plus_db(share * (b.dbm() - a.dbm())))
    };
    let mut point = LoadPoint {
        load: reflection(low.load, high.load),
        harmonic_loads: low.harmonic_loads.iter().zip(&high.harmonic_loads).map(|(&a, &b)| reflection(a, b)).collect(),
        source: reflection(low.source, high.source),
        input_reflection: reflection(low.input_reflection, high.input_reflection),
        available_input: power(low.available_input, high.available_input),
        delivered_input: power(low.delivered_input, high.delivered_input),
        output: power(low.output, high.output),
        dc: power(low.dc, high.dc),
        flags: low.flags.clone(),
    };
    high.flags.iter().for_each(|&flag| point.flag_if(true, flag));
    point
}
