//! An error box from three or more standards.
//!
//! Each standard gives `d + (Γ·raw)·m − Γ·Δ = raw`, with `Δ = d·m − t`.

use super::separation::{Alike, conditioning};
use crate::{
    Complex64, Diagnostics, Error, ErrorBox, ErrorTerms, MeasuredStandard, Network, Port, Result, Warning, WarningKind,
};

/// Above this conditioning a frequency is doubtful.
const WEAK: f64 = 20.0;

/// Above this rms distance between corrected standards and their definitions a frequency is doubtful.
const INCONSISTENT: f64 = 0.05;

impl ErrorBox {
    /// Solves the box of `port`: in closed form from three standards, by least squares from more.
    /// The grid and the reference impedance are those of the readings.
    ///
    /// # Errors
    /// If there are fewer than three standards, the readings differ in grid or impedance, a definition
    /// does not cover them, or two standards are alike ([`Error::SimilarStandards`]).
    pub fn solve(standards: &[MeasuredStandard], port: Port) -> Result<(Self, Diagnostics)> {
        if standards.len() < 3 {
            return Err(Error::invalid(port, format!("{} standard(s)", standards.len()), "at least three"));
        }
        let readings = standards.iter().map(|measured| measured.reading.uncorrected().reflection(port));
        let readings = readings.collect::<Result<Vec<Network>>>()?;
        let (first, grid, ohms) = (&readings[0], readings[0].grid(), readings[0].reference_ohm()[0]);
        for reading in &readings {
            reading.grid().require_match(reading.name(), grid, first.name())?;
            if reading.reference_ohm() != [ohms] {
                let found = format!("a reference of {} Ω", reading.reference_ohm()[0]);
                return Err(Error::invalid(reading.name(), found, format!("{ohms} Ω, as in {}", first.name())));
            }
        }
        let definitions = standards.iter().map(|measured| measured.standard.network_at(port, grid, ohms));
        let definitions = definitions.collect::<Result<Vec<Network>>>()?;

        let traces = |networks: &'_ [Network]| networks.iter().map(|one| one.s[0].clone()).collect::<Vec<_>>();
        let (defined, read) = (traces(&definitions), traces(&readings));
        let mut solution = Solution::new(grid.points());
        let outcome = if let ([d0, d1, d2], [r0, r1, r2]) = (&defined[..], &read[..]) {
            (0..grid.points()).try_for_each(|k| solution.push(&[d0[k], d1[k], d2[k]], &[r0[k], r1[k], r2[k]]))
        } else {
            let mut at_point = [Vec::new(), Vec::new()];
            (0..grid.points()).try_for_each(|k| {
                for (values, traces) in at_point.iter_mut().zip([&defined, &read]) {
                    values.clear();
                    values.extend(traces.iter().map(|trace| trace[k]));
                }
                solution.push(&at_point[0], &at_point[1])
            })
        };
        if let Err(Alike { pair, measured }) = outcome {
            let (first, second) = (standards[pair.0].describe(), standards[pair.1].describe());
            return Err(Error::SimilarStandards {
                first,
                second,
                measured,
                frequency: grid.at(solution.conditioning.len()),
            });
        }

        let error_box = Self::from_columns(grid, ohms, solution.columns)?;
        let residual = (standards.len() > 3).then_some(solution.residual);
        let mut diagnostics = Diagnostics::new(solution.conditioning, residual);
        diagnostics.require_on(grid)?;
        diagnostics.warn(error_box.doubts(&diagnostics, port));
        diagnostics.warn(standards.iter().filter_map(|measured| measured.standard.interpolation_warning(grid)));
        Ok((error_box, diagnostics))
    }

    fn doubts(&self, diagnostics: &Diagnostics, port: Port) -> Vec<Warning> {
        let above = |figures: &[f64], limit: f64| -> Vec<_> {
            self.grid.iter().zip(figures).filter(|(_, figure)| **figure > limit).map(|(f, _)| f).collect()
        };
        let active = self.grid.iter().zip(self.source_match()).filter(|(_, m)| m.norm_sqr() >= 1.0).map(|(f, _)| f);
        let warnings = [
            Warning::at(
                WarningKind::IllConditioned,
                format!("the standards at {port} are nearly equal, which magnifies noise"),
                above(diagnostics.conditioning(), WEAK),
            ),
            Warning::at(
                WarningKind::Inconsistent,
                format!("the standards at {port} disagree with their definitions by more than {INCONSISTENT}"),
                above(diagnostics.residual().unwrap_or_default(), INCONSISTENT),
            ),
            Warning::at(
                WarningKind::Inconsistent,
                format!("the source match at {port} is not passive; were two standards exchanged?"),
                active,
            ),
        ];
        warnings.into_iter().flatten().collect()
    }
}

struct Solution {
    columns: [Vec<Complex64>; 3],
    conditioning: Vec<f64>,
    residual: Vec<f64>,
}

impl Solution {
    fn new(points: usize) -> Self {
        let columns = [(); 3].map(|()| Vec::with_capacity(points));
        Self { columns, conditioning: Vec::with_capacity(points), residual: Vec::new() }
    }

    #[inline(always)]
    fn push(&mut self, defined: &[Complex64], read: &[Complex64]) -> Result<(), Alike> {
        self.conditioning.push(conditioning(defined, read)?);
        let terms = if let (Ok(defined), Ok(read)) = (defined.try_into(), read.try_into()) {
            from_three(defined, read)
        } else {
            let terms = least_squares(defined, read);
            let squares = defined.iter().zip(read).map(|(gamma, raw)| (terms.correct(*raw) - gamma).norm_sqr());
            self.residual.push((squares.sum::<f64>() / defined.len() as f64).sqrt());
            terms
        };
        self.columns[0].push(terms.directivity);
        self.columns[1].push(terms.source_match);
        self.columns[2].push(terms.tracking);
        Ok(())
    }
}

/// Subtracting the last equation from the others leaves two unknowns.
#[inline(always)]
fn from_three(defined: &[Complex64; 3], read: &[Complex64; 3]) -> ErrorTerms {
    let last = defined[2] * read[2];
    let row = |k: usize| (defined[k] * read[k] - last, defined[2] - defined[k], read[k] - read[2]);
    let ((p0, q0, r0), (p1, q1, r1)) = (row(0), row(1));
    let scale = (p0 * q1 - p1 * q0).inv();
    let (source_match, delta) = ((r0 * q1 - r1 * q0) * scale, (p0 * r1 - p1 * r0) * scale);
    let directivity = read[2] - last * source_match + defined[2] * delta;
    ErrorTerms { directivity, source_match, tracking: directivity * source_match - delta }
}

/// Gram–Schmidt on the columns `1`, `Γ` and `Γ·raw`: as accurate as QR, with nothing allocated.
fn least_squares(defined: &[Complex64], read: &[Complex64]) -> ErrorTerms {
    let rows = || defined.iter().zip(read).map(|(gamma, raw)| [*gamma, gamma * raw, *raw]);
    let mean = [0, 1, 2].map(|column| rows().map(|row| row[column]).sum::<Complex64>() / defined.len() as f64);
    let centred = || rows().map(|row| [0, 1, 2].map(|column| row[column] - mean[column]));
    let length: f64 = centred().map(|row| row[0].norm_sqr()).sum();
    let along = [1, 2].map(|column| centred().map(|row| row[0].conj() * row[column]).sum::<Complex64>() / length);
    let rest = || centred().map(|row| (row[1] - along[0] * row[0], row[2] - along[1] * row[0]));
    let source_match =
        rest().map(|(x, y)| x.conj() * y).sum::<Complex64>() / rest().map(|(x, _)| x.norm_sqr()).sum::<f64>();
    let delta = along[0] * source_match - along[1];
    let directivity = mean[2] - mean[1] * source_match + mean[0] * delta;
    ErrorTerms { directivity, source_match, tracking: directivity * source_match - delta }
}
