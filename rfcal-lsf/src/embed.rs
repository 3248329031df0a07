//! The device in a linear circuit with sources: the paper's (10) to (13).

use std::path::Path;

use rfcal_core::files::Table;
use rfcal_core::{Complex64, Error as CoreError, Frequency, Matrix};

use crate::{Error, Linearization, Prediction, Result, Tone, tone};

/// A loop that magnifies its sources more than this is singular for any measured linearization.
const SINGULAR_GAIN: f64 = 1e9;

/// A wave that was not probed may move by this share of the largest incident wave.
const UNMOVED: f64 = 1e-6;

/// What terminates each tone: `A = Γ·B + source`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Circuit {
    pub(crate) terminations: Vec<(Tone, (Complex64, Complex64))>,
}

impl rfcal_core::uncertainty::Quantity for Circuit {
    fn visit(&mut self, components: &mut rfcal_core::uncertainty::Components<'_>) {
        for (tone, _) in &self.terminations {
            components.coordinates(&[tone.port as f64, tone.frequency.hz()]);
        }
        components.points(self.terminations.iter_mut().map(|(_, termination)| termination));
    }
}

impl Circuit {
    /// The columns of [`Circuit::from_table`].
    pub const COLUMNS: &[&str] = &["port", "frequency_hz", "gamma", "source"];

    /// A circuit with no terminations yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds one tone's reflection and source wave. Every probed input needs one; any other that has none
    /// is held at the operating point.
    #[must_use]
    pub fn with(mut self, tone: Tone, reflection: Complex64, source: Complex64) -> Self {
        self.terminations.push((tone, (reflection, source)));
        self
    }

    /// Reads a table of [`Circuit::COLUMNS`].
    ///
    /// # Errors
    /// If the file cannot be read, or as [`Circuit::from_table`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_table(&Table::read(path, Self::COLUMNS)?)
    }

    /// From a table of [`Circuit::COLUMNS`].
    ///
    /// # Errors
    /// If a column or a cell is missing.
    pub fn from_table(table: &Table) -> Result<Self> {
        let tones = table.index("port")?.into_iter().zip(table.real("frequency_hz")?);
        let tones = tones.map(|(port, hz)| Tone::new(port, Frequency::from_hz(hz)));
        Ok(Self {
            terminations: tones.zip(table.complex("gamma")?.into_iter().zip(table.complex("source")?)).collect(),
        })
    }
}

impl Linearization {
    /// The waves that satisfy both the circuit and the linearization. The circuit's sources are at the
    /// linearization's time reference.
    ///
    /// # Errors
    /// If the circuit lacks a probed input or would move one that was not probed, or the two would oscillate.
    pub fn embed(&self, circuit: &Circuit) -> Result<Prediction> {
        let (prediction, wanted) = self.solve_embedding(circuit)?;
        self.require_unmoved(&prediction, &wanted)?;
        Ok(prediction)
    }

    /// An unprobed wave may wander as it did in the records, where the fit already includes it.
    pub(crate) fn require_unmoved(&self, prediction: &Prediction, wanted: &[Complex64]) -> Result<()> {
        let floor = UNMOVED * self.operating_point.iter().map(|waves| waves.a.norm()).fold(0.0, f64::max);
        let allowed = |place: usize| floor + 3.0 * self.reach.as_ref().map_or(0.0, |reach| reach[place]);
        match (0..wanted.len()).find(|&place| (wanted[place] - prediction.waves[place].a).norm() > allowed(place)) {
            Some(place) => Err(Error::NotProbed { tone: self.tones[place] }),
            None => Ok(()),
        }
    }

    /// The solution with the unprobed inputs held, and the incident waves that the circuit then asks for.
    pub(crate) fn solve_embedding(&self, circuit: &Circuit) -> Result<(Prediction, Vec<Complex64>)> {
        for (tone, (reflection, source)) in &circuit.terminations {
            CoreError::require_finite(&format!("the circuit at {tone}"), reflection.norm_sqr() + source.norm_sqr())?;
        }
        let placed = tone::arrange("the circuit", "the linearization", &self.tones, &circuit.terminations)?;
        let termination = |&place: &usize| {
            placed[place].ok_or_else(|| Error::MissingWave { what: "the circuit".into(), tone: self.tones[place] })
        };
        let terminations = self.inputs.iter().map(termination).collect::<Result<Vec<_>>>()?;

        let (count, (g, h)) = (self.inputs.len(), self.g_h());
        let part = |value: Complex64, row: usize| if row < count { value.re } else { value.im };
        let system = |shift: f64| {
            Matrix::from_fn(2 * count, 2 * count, |i, j| {
                let slope = if j < count { &g } else { &h }[(self.inputs[i % count], j % count)];
                f64::from(i == j) * (1.0 + shift) - part(terminations[i % count].0 * slope, i)
            })
        };
        let identity = Matrix::from_fn(2 * count, 2 * count, |i, j| f64::from(i == j));
        let largest = |inverse: &Matrix<f64>| {
            inverse.entries().iter().map(|x| x.abs()).enumerate().max_by(|a, b| a.1.total_cmp(&b.1))
        };
        let Some(inverse) = system(0.0)
            .solve(&identity)
            .filter(|inverse| largest(inverse).is_some_and(|entry| entry.1 < SINGULAR_GAIN))
        else {
            // Just off the singularity, the inverse is dominated by the mode that oscillates.
            let entry = system(1e-6).solve(&identity).and_then(|inverse| largest(&inverse)).map_or(0, |entry| entry.0);
            return Err(Error::SingularEmbedding { tone: self.tones[self.inputs[entry % count]] });
        };
        let excess = Matrix::from_fn(2 * count, 1, |i, _| {
            let ((reflection, source), waves) = (terminations[i % count], self.operating_point[self.inputs[i % count]]);
            part(source - waves.a + reflection * waves.b, i)
        });
        let solution = inverse.product(&excess);
        let changes: Vec<Complex64> =
            (0..count).map(|k| Complex64::new(solution[(k, 0)], solution[(count + k, 0)])).collect();
        let prediction = self.moved(&changes);
        let asked = |(waves, termination): (&rfcal_core::PortWaves, Option<(Complex64, Complex64)>)| {
            termination.map_or(waves.a, |(reflection, source)| reflection * waves.b + source)
        };
        let wanted = prediction.waves.iter().zip(placed).map(asked).collect();
        Ok((prediction, wanted))
    }
}
