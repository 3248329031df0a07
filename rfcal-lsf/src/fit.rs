//! S and S′ from records, by least squares.
//!
//! `b = G·Re a + H·Im a` spans the same space as the columns `a` and `conj(a)`, with a real design
//! matrix. One factorisation of it, centred and scaled, serves every output.

use std::borrow::Cow;

use rfcal_core::linalg::{LeastSquares, Unsolvable};
use rfcal_core::{Complex64, Matrix, PortWaves, Warning, WarningKind};

use crate::forms::from_g_h;
use crate::{Alignment, Error, Fitted, Linearization, Records, Result, Tone};

/// A change below this share of a wave is rounding error.
const ROUNDING: f64 = 1e-14;

/// Probes whose ellipse is thinner than this share of its length have a single phase.
const ONE_PHASE: f64 = 1e-4;

/// A column with less than this share of its own is a combination of others.
const DEPENDENT: f64 = 1e-7;

/// Above this conditioning the fit is doubtful.
const WEAK: f64 = 30.0;

/// A residual above this share of the largest response is more than a linearization should leave.
const POOR_FIT: f64 = 0.2;

/// Unprobed waves up to this share of the drive may be left out of its time-invariance equation, with a warning.
const NEGLIGIBLE: f64 = 1e-2;

/// How to fit records.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Fit {
    alignment: Option<Alignment>,
    probed: Option<Vec<Tone>>,
}

/// A column of the design: the real or the imaginary part of an input.
#[derive(Clone, Copy, PartialEq)]
struct Term {
    place: usize,
    imaginary: bool,
}

impl Term {
    fn of(self, wave: Complex64) -> f64 {
        if self.imaginary { wave.im } else { wave.re }
    }
}

/// A second pass takes out the rounding of the first, which would rival a tiny probe.
fn mean(values: &[Complex64]) -> Complex64 {
    let about =
        |centre: Complex64| centre + values.iter().map(|value| value - centre).sum::<Complex64>() / values.len() as f64;
    about(about(values[0]))
}

impl Fit {
    /// A fit of all inputs, from records that share a time origin.
    pub fn new() -> Self {
        Self::default()
    }

    /// For records that each have their own time origin. If the wave aligned to is probed, its probes
    /// have one phase by construction, and time invariance supplies the other.
    #[must_use]
    pub fn aligned(self, alignment: Alignment) -> Self {
        Self { alignment: Some(alignment), ..self }
    }

    /// Fits these inputs only. The response to the others stays unknown.
    #[must_use]
    pub fn probed(self, inputs: impl IntoIterator<Item = Tone>) -> Self {
        Self { probed: Some(inputs.into_iter().collect()), ..self }
    }

    /// Fits every output.
    ///
    /// # Errors
    /// If there are too few records, the alignment is ambiguous, or an input's probes are absent, of one
    /// phase or not independent. Each error names the input or the record.
    pub fn solve(&self, records: &Records) -> Result<Fitted> {
        let records = self.alignment.map_or(Ok(Cow::Borrowed(records)), |to| records.aligned(to).map(Cow::Owned))?;
        let (count, size) = (records.count(), records.tones.len());
        let inputs = self.inputs(&records)?;
        let drive = self.alignment.map(|to| records.find(to.first)).transpose()?.filter(|place| inputs.contains(place));
        let both_parts = |&place: &usize| [false, true].map(|imaginary| Term { place, imaginary });
        let terms: Vec<Term> =
            inputs.iter().flat_map(both_parts).filter(|term| !(term.imaginary && Some(term.place) == drive)).collect();
        if count <= terms.len() {
            return Err(Error::TooFewRecords { found: count, inputs: inputs.len(), needed: terms.len() + 1 });
        }

        let centre: Vec<PortWaves> =
            (0..size).map(|k| PortWaves::new(mean(records.a.column(k)), mean(records.b.column(k)))).collect();
        let mut conditioning: f64 = 1.0;
        for &place in &inputs {
            conditioning = conditioning.max(elongation(&records, place, centre[place].a, Some(place) == drive)?);
        }
        let design = Matrix::from_fn(count, terms.len(), |row, k| {
            terms[k].of(records.a[(row, terms[k].place)] - centre[terms[k].place].a)
        });
        let observed = Matrix::from_fn(count, 2 * size, |row, k| {
            Term { place: k / 2, imaginary: k % 2 == 1 }.of(records.b[(row, k / 2)] - centre[k / 2].b)
        });
        let solved = LeastSquares::solve(&design, &observed, DEPENDENT).map_err(|why| match why {
            Unsolvable::DependentColumn(column) => Error::DependentProbes { tone: records.tones[terms[column].place] },
            _ => rfcal_core::Error::invalid("the outgoing waves", "numbers that overflow", "waves in √W").into(),
        })?;
        conditioning = conditioning.max(solved.conditioning);

        let mut warnings = Vec::new();
        let invariance =
            drive.map(|drive| Invariance::new(&records.tones, &centre, &terms, drive, &mut warnings)).transpose()?;
        let coefficient =
            |row: usize, k: usize| Complex64::new(solved.solution[(k, 2 * row)], solved.solution[(k, 2 * row + 1)]);
        // Each entry of G and H, with its variance for a unit variance of the outputs.
        let slopes = |imaginary: bool| {
            let columns: Vec<Option<usize>> =
                inputs.iter().map(|&place| terms.iter().position(|term| *term == Term { place, imaginary })).collect();
            let slopes = Matrix::from_fn(size, inputs.len(), |row, input| match (columns[input], &invariance) {
                (Some(k), _) => coefficient(row, k),
                (None, invariance) => {
                    invariance.as_ref().map_or(Complex64::ZERO, |known| known.slope(row, &coefficient))
                }
            });
            let variance = Matrix::from_fn(size, inputs.len(), |row, input| match (columns[input], &invariance) {
                (Some(k), _) => solved.unit_covariance[(k, k)],
                (None, invariance) => {
                    invariance.as_ref().map_or(0.0, |known| known.variance(row, &solved.unit_covariance, count))
                }
            });
            (slopes, variance)
        };
        let ((g, of_g), (h, of_h)) = (slopes(false), slopes(true));
        let (s, s_prime) = from_g_h(&g, &h);

        let predicted = design.product(&solved.solution);
        let squares = |matrix: &dyn Fn(usize) -> f64, row: usize| matrix(2 * row) + matrix(2 * row + 1);
        let missed = |k: usize| observed.column(k).iter().zip(predicted.column(k)).map(|(a, b)| (a - b).powi(2)).sum();
        let missed: Vec<f64> = (0..size).map(|row| squares(&missed, row)).collect();
        let moved =
            (0..size).map(|row| squares(&|k| observed.column(k).iter().map(|b| b * b).sum(), row)).fold(0.0, f64::max);
        let spare = (count - terms.len() - 1) as f64;
        let standard_error =
            |row: usize, input: usize| (missed[row] / spare * (of_g[(row, input)] + of_h[(row, input)]) / 4.0).sqrt();
        let standard_errors = (spare > 0.0).then(|| Matrix::from_fn(size, inputs.len(), standard_error));

        if conditioning > WEAK {
            let detail = format!(
                "the probes are nearly of one phase or nearly dependent, which magnifies noise {conditioning:.0} times"
            );
            warnings.push(Warning::new(WarningKind::IllConditioned, detail));
        }
        if let Some(row) = (0..size).find(|&row| missed[row] > POOR_FIT.powi(2) * moved) {
            let detail = format!(
                "the fit leaves much of the output at {} unexplained: noise, large probes, or a drifting time origin",
                records.tones[row]
            );
            warnings.push(Warning::new(WarningKind::Inconsistent, detail));
        }
        let reach =
            |k: usize| records.a.column(k).iter().map(|a| (a - centre[k].a).norm_sqr()).fold(0.0, f64::max).sqrt();
        let reach: Vec<f64> = (0..size).map(reach).collect();
        if self.alignment.is_none() && turns_round(&records, &centre) {
            let detail = "the largest incident wave turns between records as far as it is long; if each has its own time origin, align them";
            warnings.push(Warning::new(WarningKind::Inconsistent, detail));
        }
        let linearization = Linearization {
            tones: records.tones.clone(),
            operating_point: centre,
            inputs,
            s,
            s_prime,
            reach: Some(reach),
        };
        let residual = missed.iter().map(|squares| (squares / count as f64).sqrt()).collect();
        let (linearization, fit, records) = (linearization.validated()?, self.clone(), records.into_owned());
        Ok(Fitted { linearization, residual, conditioning, warnings, standard_errors, fit, records, design })
    }

    fn inputs(&self, records: &Records) -> Result<Vec<usize>> {
        let Some(probed) = &self.probed else { return Ok((0..records.tones.len()).collect()) };
        let mut inputs = probed.iter().map(|&tone| records.find(tone)).collect::<Result<Vec<_>>>()?;
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.is_empty() {
            return Err(rfcal_core::Error::invalid("the probed inputs", "none", "at least one").into());
        }
        Ok(inputs)
    }
}

/// Whether the largest incident wave mostly averages out, as it does under a wandering time origin.
fn turns_round(records: &Records, centre: &[PortWaves]) -> bool {
    let largest =
        (0..centre.len()).max_by(|&i, &j| records.a[(0, i)].norm_sqr().total_cmp(&records.a[(0, j)].norm_sqr()));
    let has_steady_output =
        centre.iter().enumerate().any(|(k, waves)| waves.b.norm_sqr() > 0.5 * records.b[(0, k)].norm_sqr());
    !has_steady_output && largest.is_some_and(|k| centre[k].a.norm_sqr() < 0.25 * records.a[(0, k)].norm_sqr())
}

/// The ratio of the axes of the ellipse that an input's probes fill.
fn elongation(records: &Records, place: usize, centre: Complex64, is_drive: bool) -> Result<f64> {
    let (tone, count) = (records.tones[place], records.count() as f64);
    let probes = || records.a.column(place).iter().map(|a| a - centre);
    let direction = rfcal_core::principal_root(probes().map(|a| a * a).sum());
    let along = if direction.norm_sqr().is_normal() { direction.conj() / direction.norm() } else { Complex64::ONE };
    let (long, short) =
        probes().map(|a| a * along).fold((0.0, 0.0), |sums, a| (sums.0 + a.re * a.re, sums.1 + a.im * a.im));
    let rounding = count * ROUNDING.powi(2) * centre.norm_sqr();
    if long <= rounding {
        return Err(Error::NoProbe { tone });
    }
    if !is_drive && short <= rounding.max(ONE_PHASE.powi(2) * long) {
        return Err(Error::SinglePhase { tone });
    }
    Ok(if is_drive { 1.0 } else { (long / short).sqrt() })
}

/// `G·Re(jΩ·A0) + H·Im(jΩ·A0) = jΩ·B0`, solved for the drive's column of H.
struct Invariance {
    /// Each fitted term's part of `jΩ·A0`, over the drive's `ω·A0`.
    weights: Vec<f64>,
    /// Each output's ω over the drive's `ω·A0`, and its `B0`.
    outputs: Vec<(f64, Complex64)>,
}

impl Invariance {
    fn new(
        tones: &[Tone],
        centre: &[PortWaves],
        terms: &[Term],
        drive: usize,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        let scale = |place: usize| tones[place].frequency.hz() / (tones[drive].frequency.hz() * centre[drive].a.re);
        let rate = |place: usize| Complex64::I * centre[place].a * scale(place);
        for place in (0..tones.len()).filter(|&place| terms.iter().all(|term| term.place != place)) {
            if rate(place).norm() > NEGLIGIBLE {
                let reason = format!(
                    "its probes have one phase, and time invariance cannot supply the other unless {} is probed too",
                    tones[place]
                );
                return Err(Error::AmbiguousAlignment { tone: tones[drive], reason });
            } else if rate(place).norm() > ROUNDING {
                let detail = format!(
                    "the entries for {} neglect the small wave at {}, which was not probed",
                    tones[drive], tones[place]
                );
                warnings.push(Warning::new(WarningKind::Inconsistent, detail));
            }
        }
        let weights = terms.iter().map(|term| term.of(rate(term.place))).collect();
        Ok(Self { weights, outputs: (0..tones.len()).map(|row| (scale(row), centre[row].b)).collect() })
    }

    fn slope(&self, row: usize, coefficient: &impl Fn(usize, usize) -> Complex64) -> Complex64 {
        let (scale, outgoing) = self.outputs[row];
        let explained: Complex64 =
            self.weights.iter().enumerate().map(|(k, weight)| coefficient(row, k) * weight).sum();
        Complex64::I * outgoing * scale - explained
    }

    fn variance(&self, row: usize, covariance: &Matrix<f64>, records: usize) -> f64 {
        let weighted = |k: usize| {
            covariance.column(k).iter().zip(&self.weights).map(|(c, w)| c * w).sum::<f64>() * self.weights[k]
        };
        (0..self.weights.len()).map(weighted).sum::<f64>() + self.outputs[row].0.powi(2) / records as f64
    }
}
