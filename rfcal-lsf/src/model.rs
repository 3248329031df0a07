//! Linearizations over a grid of operating points.

use rfcal_core::files::Storable;
use rfcal_core::linalg::{LeastSquares, Unsolvable, lagrange_weights};
use rfcal_core::{Complex64, Error as CoreError, Matrix};
use serde::{Deserialize, Serialize};

use crate::{Circuit, Error, Linearization, Prediction, Result, Tone};

const MOST_ITERATIONS: usize = 100;

/// The share of an axis' span that counts as no movement.
const SETTLED: f64 = 1e-9;

/// One quantity that the operating points were stepped in.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    name: String,
    values: Vec<f64>,
}

impl Axis {
    /// From a name and rising values, in any unit: the drive's setting, a bias, a load's real part.
    pub fn new(name: &str, values: impl IntoIterator<Item = f64>) -> Self {
        Self { name: name.into(), values: values.into_iter().collect() }
    }

    /// The quantity's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The values that it was stepped through.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    fn ends(&self) -> (f64, f64) {
        (self.values[0], self.values[self.values.len() - 1])
    }

    fn span(&self) -> f64 {
        self.ends().1 - self.ends().0
    }

    fn require_inside(&self, value: f64, margin: f64) -> Result<()> {
        let ((first, last), margin) = (self.ends(), margin * self.span());
        if (first - margin..=last + margin).contains(&value) {
            return Ok(());
        }
        Err(Error::OutsideModel { axis: self.name.clone(), value, first, last })
    }

    /// The weights of a cubic through the four nearest values, or of fewer where there are no more.
    fn weights(&self, at: f64) -> Vec<(usize, f64)> {
        let end = (self.values.partition_point(|&value| value < at).saturating_sub(2) + 4).min(self.values.len());
        let nodes = end.saturating_sub(4)..end;
        nodes.clone().zip(lagrange_weights(&self.values[nodes], at)).collect()
    }
}

/// A device over a full grid of operating points, all with one wave at phase zero.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Model {
    drive: Tone,
    axes: Vec<Axis>,
    pub(crate) points: Vec<Linearization>,
}

rfcal_core::quantity_fields!(Model: points);

rfcal_core::deserialize_validated!(Model { drive: Tone, axes: Vec<Axis>, points: Vec<Linearization> });

impl Storable for Model {
    const KIND: &'static str = "linearization-model";
}

impl Model {
    /// From a linearization at each combination of the axes' values, with the last axis changing fastest.
    /// Each is shifted so that the incident wave of `drive` has phase zero.
    ///
    /// # Errors
    /// If an axis does not rise, the count does not fit, the linearizations differ in their tones or
    /// inputs, or a frequency is no multiple of the drive's.
    pub fn new(drive: Tone, axes: Vec<Axis>, points: impl IntoIterator<Item = Linearization>) -> Result<Self> {
        let model =
            Self { drive, axes, points: points.into_iter().map(|point| point.aligned(drive)).collect::<Result<_>>()? };
        model.validate().map(|()| model)
    }

    fn validate(&self) -> Result<()> {
        for axis in &self.axes {
            if axis.values.len() < 2 || !axis.values.is_sorted_by(|a, b| a < b) || !axis.span().is_finite() {
                return Err(
                    CoreError::invalid(&axis.name, format!("{:?}", axis.values), "two or more rising values").into()
                );
            }
        }
        let combinations = self.axes.iter().fold(1, |count, axis| axis.values.len().saturating_mul(count));
        CoreError::require_count("the model", "operating points", self.points.len(), combinations)?;
        let first = &self.points[0];
        first.row(self.drive)?;
        first.require_harmonics_of(self.drive)?;
        let same_tones = |point: &Linearization| {
            point.tones.iter().map(|&tone| first.row(tone).ok()).eq((0..first.tones.len()).map(Some))
        };
        match self.points.iter().position(|point| point.inputs != first.inputs || !same_tones(point)) {
            Some(k) => Err(CoreError::invalid(
                format!("operating point {}", k + 1),
                "other tones or inputs",
                "those of the first",
            )
            .into()),
            None => Ok(()),
        }
    }

    /// The wave whose phase is zero.
    pub fn drive(&self) -> Tone {
        self.drive
    }

    /// The axes, in the order of a point's coordinates.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The linearization at one value of each axis, by cubic interpolation.
    ///
    /// # Errors
    /// [`Error::OutsideModel`] rather than extrapolate, or if the count of values does not fit.
    pub fn at(&self, values: &[f64]) -> Result<Linearization> {
        CoreError::require_count("the operating point", "coordinates", values.len(), self.axes.len())?;
        self.axes.iter().zip(values).try_for_each(|(axis, &value)| axis.require_inside(value, SETTLED))?;
        Ok(self.interpolate(values))
    }

    fn interpolate(&self, values: &[f64]) -> Linearization {
        let weights = self.axes.iter().zip(values).fold(vec![(0, 1.0)], |outer, (axis, &value)| {
            let inner = axis.weights(value);
            let pairs = outer.iter().flat_map(|outer| inner.iter().map(move |inner| (outer, inner)));
            pairs.map(|(outer, inner)| (outer.0 * axis.values.len() + inner.0, outer.1 * inner.1)).collect()
        });
        let blend = |pick: &dyn Fn(&Linearization) -> Complex64| {
            weights.iter().map(|&(k, weight)| pick(&self.points[k]) * weight).sum()
        };
        let nearest = weights.iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |nearest| nearest.0);
        let mut result = self.points[nearest].clone();
        for (row, waves) in result.operating_point.iter_mut().enumerate() {
            (waves.a, waves.b) =
                (blend(&|point| point.operating_point[row].a), blend(&|point| point.operating_point[row].b));
        }
        let (rows, columns) = (result.s.rows(), result.s.columns());
        result.s = Matrix::from_fn(rows, columns, |i, j| blend(&|point| point.s[(i, j)]));
        result.s_prime = Matrix::from_fn(rows, columns, |i, j| blend(&|point| point.s_prime[(i, j)]));
        result
    }

    /// The device in a circuit, at the operating point that the circuit itself sets. Returns that point's
    /// coordinates, and the waves at the circuit's time reference.
    ///
    /// `fixed` gives the axes that no wave shows, such as a bias, by name. The others move until the
    /// operating point's incident waves are nearest those of the solution.
    ///
    /// # Errors
    /// As [`Linearization::embed`]; if the point lies outside the model; if the search does not settle.
    pub fn embed(&self, circuit: &Circuit, fixed: &[(&str, f64)]) -> Result<(Vec<f64>, Prediction)> {
        let mut values: Vec<f64> = self.axes.iter().map(|axis| axis.ends().0 + axis.span() / 2.0).collect();
        let mut free: Vec<usize> = (0..self.axes.len()).collect();
        for &(name, value) in fixed {
            let axis = self.axes.iter().position(|axis| axis.name == name);
            let axis =
                axis.ok_or_else(|| CoreError::invalid("a fixed axis", name, "the name of one of the model's"))?;
            self.axes[axis].require_inside(value, SETTLED)?;
            values[axis] = value;
            free.retain(|&other| other != axis);
        }
        let drive = self.points[0].row(self.drive)?;
        let angular = self.drive.frequency.angular();
        let source =
            circuit.terminations.iter().find(|(tone, _)| self.points[0].row(*tone).is_ok_and(|row| row == drive));
        let mut phase = source.map_or(0.0, |(_, (_, source))| source.arg());

        for _ in 0..MOST_ITERATIONS {
            let local = self.interpolate(&values).delayed(-phase / angular)?;
            let (prediction, wanted) = local.solve_embedding(circuit)?;
            let turn = (wanted[drive] * Complex64::cis(-phase)).arg();
            phase += turn;
            let harmonic = |tone: &Tone| tone.frequency.angular() / angular;
            let wanted_aligned: Vec<Complex64> =
                local.tones.iter().zip(&wanted).map(|(tone, a)| a * Complex64::cis(-phase * harmonic(tone))).collect();
            let (mut settled, before) = (turn.abs() < SETTLED, values.clone());
            let steps = self.steps_toward(&before, &free, &wanted_aligned)?;
            for (&k, step) in free.iter().zip(&steps) {
                values[k] = (before[k] + step).clamp(self.axes[k].ends().0, self.axes[k].ends().1);
                settled &= (values[k] - before[k]).abs() < SETTLED * self.axes[k].span();
            }
            if settled {
                free.iter()
                    .zip(&steps)
                    .try_for_each(|(&k, step)| self.axes[k].require_inside(before[k] + step, 1e3 * SETTLED))?;
                local.require_unmoved(&prediction, &wanted)?;
                return Ok((values, prediction));
            }
        }
        Err(Error::NoOperatingPoint { iterations: MOST_ITERATIONS })
    }

    /// A Gauss–Newton step of the free axes toward these incident waves.
    fn steps_toward(&self, values: &[f64], free: &[usize], incident: &[Complex64]) -> Result<Vec<f64>> {
        if free.is_empty() {
            return Ok(Vec::new());
        }
        let misses = |values: &[f64]| -> Vec<f64> {
            let point = self.interpolate(values).operating_point;
            incident.iter().zip(point).map(|(wanted, own)| wanted - own.a).flat_map(|miss| [miss.re, miss.im]).collect()
        };
        let here = misses(values);
        let mut slopes = Vec::new();
        for &k in free {
            let (mut moved, step) = (values.to_vec(), 1e-5 * self.axes[k].span());
            moved[k] += step;
            slopes.extend(here.iter().zip(misses(&moved)).map(|(here, there)| (here - there) / step));
        }
        let design = Matrix::from_columns(here.len(), free.len(), slopes)?;
        let solved = LeastSquares::solve(&design, &Matrix::from_columns(here.len(), 1, here)?, 1e-6).map_err(
            |why| match why {
                Unsolvable::DependentColumn(column) => CoreError::invalid(
                    &self.axes[free[column]].name,
                    "an axis that moves no incident wave",
                    "a fixed value for it",
                ),
                _ => CoreError::invalid("the incident waves", "a number that is not finite", "waves in √W"),
            },
        )?;
        Ok(solved.solution.entries().to_vec())
    }
}
