//! An operating point with its S and S′.

use rfcal_core::files::Storable;
use rfcal_core::{Complex64, Error as CoreError, Matrix, PortWaves};
use serde::Serialize;

use crate::{Error, Result, Tone, tone};

/// `B ≈ B0 + S·a + S′·conj(a)` about one operating point.
///
/// Every tone is an output. Only the probed ones are inputs: what was not probed is unknown, never zero.
/// Matrices have a row for each of [`tones`](Self::tones) and a column for each of [`inputs`](Self::inputs).
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Linearization {
    pub(crate) tones: Vec<Tone>,
    pub(crate) operating_point: Vec<PortWaves>,
    /// The places of the probed tones, rising.
    pub(crate) inputs: Vec<usize>,
    pub(crate) s: Matrix,
    pub(crate) s_prime: Matrix,
    /// How far each incident wave moved in the records. A linearization that was not fitted has none.
    pub(crate) reach: Option<Vec<f64>>,
}

rfcal_core::quantity_fields!(Linearization: operating_point, s, s_prime);

rfcal_core::deserialize_validated!(Linearization {
    tones: Vec<Tone>,
    operating_point: Vec<PortWaves>,
    inputs: Vec<usize>,
    s: Matrix,
    s_prime: Matrix,
    reach: Option<Vec<f64>>,
});

impl Storable for Linearization {
    const KIND: &'static str = "linearization";
}

impl Linearization {
    /// From the operating point, and square matrices whose rows and columns are in its order.
    ///
    /// # Errors
    /// If a tone repeats, the shapes do not fit, or a value is not finite.
    pub fn new(operating_point: &[(Tone, PortWaves)], s: &Matrix, s_prime: &Matrix) -> Result<Self> {
        let size = operating_point.len();
        for matrix in [s, s_prime] {
            require_shape(matrix, size, size)?;
        }
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&i, &j| operating_point[i].0.order(&operating_point[j].0));
        let sorted = |matrix: &Matrix| Matrix::from_fn(size, size, |row, column| matrix[(order[row], order[column])]);
        let (tones, operating_point) = order.iter().map(|&k| operating_point[k]).unzip();
        let inputs = (0..size).collect();
        Self { tones, operating_point, inputs, s: sorted(s), s_prime: sorted(s_prime), reach: None }.validated()
    }

    /// Linearizes any function from incident to outgoing waves, such as a circuit model, by central
    /// differences of `step` √W. It takes and returns the waves in the order of `incident`.
    ///
    /// # Errors
    /// The function's own; or if the step is not positive, or the function returns another count or a non-finite wave.
    pub fn of_function<E: From<Error>>(
        incident: &[(Tone, Complex64)],
        step: f64,
        mut function: impl FnMut(&[Complex64]) -> Result<Vec<Complex64>, E>,
    ) -> Result<Self, E> {
        CoreError::require_positive("the step in √W", step).map_err(Error::from)?;
        let size = incident.len();
        let mut respond = |input: usize, by: Complex64| -> Result<Vec<Complex64>, E> {
            let moved: Vec<Complex64> =
                (0..size).map(|k| incident[k].1 + if k == input { by } else { Complex64::ZERO }).collect();
            let outgoing = function(&moved)?;
            CoreError::require_count("the function's result", "waves", outgoing.len(), size).map_err(Error::from)?;
            Ok(outgoing)
        };
        let outgoing = respond(0, Complex64::ZERO)?;
        let mut slopes = |direction: Complex64| -> Result<Matrix, E> {
            let mut entries = Vec::new();
            for input in 0..size {
                let (above, below) = (respond(input, direction * step)?, respond(input, -direction * step)?);
                entries.extend(above.iter().zip(below).map(|(above, below)| (above - below) / (2.0 * step)));
            }
            Ok(Matrix::from_columns(size, size, entries).map_err(Error::from)?)
        };
        let (g, h) = (slopes(Complex64::ONE)?, slopes(Complex64::I)?);
        let point: Vec<_> = incident.iter().zip(outgoing).map(|(&(tone, a), b)| (tone, PortWaves::new(a, b))).collect();
        Ok(Self::from_g_h(&point, &g, &h)?)
    }

    pub(crate) fn validated(self) -> Result<Self> {
        self.validate().map(|()| self)
    }

    fn validate(&self) -> Result<()> {
        tone::validate("the linearization", &self.tones)?;
        let size = self.tones.len();
        CoreError::require_count("the operating point", "waves", self.operating_point.len(), size)?;
        if !self.inputs.is_sorted_by(|a, b| a < b) || self.inputs.last().is_none_or(|&last| last >= size) {
            return Err(CoreError::invalid(
                "the probed inputs",
                format!("{:?}", self.inputs),
                "rising places of tones",
            )
            .into());
        }
        require_shape(&self.s, size, self.inputs.len())?;
        require_shape(&self.s_prime, size, self.inputs.len())?;
        if let Some(reach) = &self.reach {
            CoreError::require_count("the probed range", "values", reach.len(), size)?;
            reach.iter().try_for_each(|&reach| CoreError::require_non_negative("the probed range", reach).map(drop))?;
        }
        for (row, (tone, waves)) in self.tones.iter().zip(&self.operating_point).enumerate() {
            let entries =
                (0..self.inputs.len()).flat_map(|column| [self.s[(row, column)], self.s_prime[(row, column)]]);
            if !entries.chain([waves.a, waves.b]).all(|entry| entry.norm_sqr().is_finite()) {
                let what = format!("the linearization at port {}", tone.port);
                return Err(CoreError::NotFinite { what, frequency: tone.frequency }.into());
            }
        }
        Ok(())
    }

    /// All waves, by port and then frequency.
    pub fn tones(&self) -> &[Tone] {
        &self.tones
    }

    /// The probed inputs, by port and then frequency.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = Tone> + Clone + '_ {
        self.inputs.iter().map(|&place| self.tones[place])
    }

    pub(crate) fn row(&self, tone: Tone) -> Result<usize> {
        tone::find("the linearization", &self.tones, tone)
    }

    pub(crate) fn column(&self, tone: Tone) -> Result<usize> {
        self.inputs.binary_search(&self.row(tone)?).map_err(|_| Error::NotProbed { tone })
    }

    /// `A0` and `B0` of one tone.
    ///
    /// # Errors
    /// If the linearization lacks it.
    pub fn operating_point(&self, tone: Tone) -> Result<PortWaves> {
        Ok(self.operating_point[self.row(tone)?])
    }

    /// The operating point's outgoing power at `output` over its incident power at `input`. There is none if either is zero.
    ///
    /// # Errors
    /// If the linearization lacks a tone.
    pub fn gain_db(&self, output: Tone, input: Tone) -> Result<Option<f64>> {
        let ratio = self.operating_point(output)?.b.norm_sqr() / self.operating_point(input)?.a.norm_sqr();
        Ok(ratio.is_normal().then(|| 10.0 * ratio.log10()))
    }

    /// The farthest that a probe moved this input from the operating point, in √W. There is none without a fit.
    ///
    /// # Errors
    /// If the tone is absent, or [`Error::NotProbed`].
    pub fn probed_range(&self, input: Tone) -> Result<Option<f64>> {
        let place = self.inputs[self.column(input)?];
        Ok(self.reach.as_ref().map(|reach| reach[place]))
    }

    /// The response of `output` to `input`.
    ///
    /// # Errors
    /// If a tone is absent, or [`Error::NotProbed`].
    pub fn s(&self, output: Tone, input: Tone) -> Result<Complex64> {
        Ok(self.s[(self.row(output)?, self.column(input)?)])
    }

    /// The response of `output` to the conjugate of `input`.
    ///
    /// # Errors
    /// As [`Linearization::s`].
    pub fn s_prime(&self, output: Tone, input: Tone) -> Result<Complex64> {
        Ok(self.s_prime[(self.row(output)?, self.column(input)?)])
    }

    /// The matrices S and S′.
    pub fn matrices(&self) -> (&Matrix, &Matrix) {
        (&self.s, &self.s_prime)
    }

    /// The same with S′ = 0, which is all that hot S-parameters know. It shows what they miss.
    #[must_use]
    pub fn without_conjugate(&self) -> Self {
        Self { s_prime: Matrix::from_fn(self.s.rows(), self.s.columns(), |_, _| Complex64::ZERO), ..self.clone() }
    }

    /// The change of one output for a change of each probed input.
    pub(crate) fn response(&self, row: usize, changes: &[Complex64]) -> Complex64 {
        changes
            .iter()
            .enumerate()
            .map(|(column, a)| self.s[(row, column)] * a + self.s_prime[(row, column)] * a.conj())
            .sum()
    }
}

pub(crate) fn require_shape<T>(matrix: &Matrix<T>, rows: usize, columns: usize) -> rfcal_core::Result<()> {
    CoreError::require_count("a linearization's matrix", "rows", matrix.rows(), rows)?;
    CoreError::require_count("a linearization's matrix", "columns", matrix.columns(), columns)
}
