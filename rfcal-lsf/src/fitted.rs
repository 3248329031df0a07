//! The result of a fit, and the uncertainty that its residual shows.

use rfcal_core::uncertainty::Uncertain;
use rfcal_core::{Complex64, Error as CoreError, Matrix, Warning};

use crate::{Fit, Linearization, Records, Result, Tone};

/// A fitted linearization, and how far to trust it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fitted {
    /// About the mean of the incident waves.
    pub linearization: Linearization,
    /// The rms residual of each output, in √W.
    pub residual: Vec<f64>,
    /// How many times the probes' shape and overlap magnify noise: 1 for independent circles.
    pub conditioning: f64,
    /// What is doubtful.
    pub warnings: Vec<Warning>,
    pub(crate) standard_errors: Option<Matrix<f64>>,
    pub(crate) fit: Fit,
    pub(crate) records: Records,
    /// The centred parts of the probes, a column for each.
    pub(crate) design: Matrix<f64>,
}

impl Fitted {
    /// The records at the linearization's time reference.
    pub fn records(&self) -> &Records {
        &self.records
    }

    /// The rms error of an entry of S, and equally of S′, as the residual shows it. There is none
    /// without more records than unknowns.
    ///
    /// # Errors
    /// As [`Linearization::s`].
    pub fn standard_error(&self, output: Tone, input: Tone) -> Result<Option<f64>> {
        let entry = (self.linearization.row(output)?, self.linearization.column(input)?);
        Ok(self.standard_errors.as_ref().map(|errors| errors[entry]))
    }

    /// The linearization with the noise that the residual shows, as the mechanism `label`. It keeps the correlations
    /// among `B0`, S and S′, so [`Uncertain::map`] gives the uncertainty of any prediction.
    ///
    /// It takes two more fits for each unknown of each output.
    ///
    /// # Errors
    /// Without more records than unknowns.
    pub fn uncertain(&self, label: &str) -> Result<Uncertain<Linearization>> {
        // Only the noise that lies in the span of the fitted terms moves the result.
        let basis = orthonormal_basis(&self.design);
        let (count, unknowns) = (self.records.count(), basis.len());
        if count <= unknowns {
            let expected = format!("more than the {unknowns} unknowns of an output, to show their noise");
            return Err(CoreError::invalid("the number of records", count, expected).into());
        }
        let per_part = (count as f64 / (2 * (count - unknowns)) as f64).sqrt();
        let sizes = self.residual.iter().map(|rms| Complex64::new(1.0, 1.0) * rms * per_part);
        let sizes: Vec<Complex64> = sizes.flat_map(|size| std::iter::repeat_n(size, unknowns)).collect();
        Uncertain::from(vec![Complex64::ZERO; sizes.len()]).with_independent(label, &sizes)?.map(|noise| {
            let mut records = self.records.clone();
            for (outgoing, noise) in records.b.entries_mut().chunks_mut(count).zip(noise.chunks(unknowns)) {
                for (size, direction) in noise.iter().zip(&basis) {
                    outgoing.iter_mut().zip(direction).for_each(|(wave, share)| *wave += size * share);
                }
            }
            Ok(self.fit.solve(&records)?.linearization)
        })
    }
}

/// Of a constant and the design's columns, which the fit found independent.
fn orthonormal_basis(design: &Matrix<f64>) -> Vec<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut basis = vec![vec![(design.rows() as f64).sqrt().recip(); design.rows()]];
    for column in 0..design.columns() {
        let mut rest = design.column(column).to_vec();
        for earlier in &basis {
            let shared = dot(&rest, earlier);
            rest.iter_mut().zip(earlier).for_each(|(own, other)| *own -= shared * other);
        }
        let length = dot(&rest, &rest).sqrt();
        basis.push(rest.into_iter().map(|own| own / length).collect());
    }
    basis
}
