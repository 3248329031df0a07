//! An error box from three or more standards.
//!
//! Each standard gives `d + (Γ·raw)·m − Γ·Δ = raw`, with `Δ = d·m − t`.

use std::sync::Arc;

use super::separation::{Alike, conditioning};
use super::three::ThreeStandards;
use crate::lanes::{Column, Vectors};
use crate::{
    Complex64, Diagnostics, Error, ErrorBox, ErrorTerms, Grid, MeasuredStandard, Network, Port, Result, Warning,
    WarningKind,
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
        let one_point = Grid::new([grid.first()])?;
        let definitions = standards.iter().map(|MeasuredStandard { standard, .. }| {
            standard.network_at(port, if standard.is_flat() { &one_point } else { grid }, ohms)
        });
        let definitions = definitions.collect::<Result<Vec<Network>>>()?;

        let (defined, read) = (reflections(&definitions), reflections(&readings));
        let (error_box, mut diagnostics) = match Self::on_lanes(Vectors::widest(), grid, ohms, &defined, &read) {
            Some(solved) => solved,
            None => Self::point_by_point(grid, ohms, &defined, &read, |k| standards[k].describe())?,
        };
        diagnostics.warn(error_box.doubts(&diagnostics, port));
        diagnostics.warn(standards.iter().filter_map(|measured| measured.standard.interpolation_warning(grid)));
        Ok((error_box, diagnostics))
    }

    /// `None` unless there are three standards, and nothing is wrong with them.
    fn on_lanes(
        vectors: Vectors,
        grid: &Grid,
        reference_ohm: f64,
        defined: &[Column<'_>],
        read: &[Column<'_>],
    ) -> Option<(Self, Diagnostics)> {
        let (&[g0, g1, g2], &[raw0, raw1, raw2]) = (defined, read) else { return None };
        let output = vectors.map(ThreeStandards, grid.points(), [g0, g1, g2, raw0, raw1, raw2]);
        let (columns, [conditioning]) = output.is_finite().then(|| output.into_parts())?;
        let [directivity, source_match, tracking] = columns.map(Arc::new);
        let error_box = Self { grid: grid.clone(), reference_ohm, directivity, source_match, tracking };
        Some((error_box, Diagnostics::new(conditioning, None)))
    }

    fn point_by_point(
        grid: &Grid,
        ohms: f64,
        defined: &[Column<'_>],
        read: &[Column<'_>],
        describe: impl Fn(usize) -> String,
    ) -> Result<(Self, Diagnostics)> {
        let mut solution = Solution::new(grid.points());
        let mut at_point = [Vec::new(), Vec::new()];
        for (point, frequency) in grid.iter().enumerate() {
            for (values, traces) in at_point.iter_mut().zip([defined, read]) {
                values.clear();
                values.extend(traces.iter().map(|trace| trace.at(point)));
            }
            solution.push(&at_point[0], &at_point[1]).map_err(|Alike { pair, measured }| Error::SimilarStandards {
                first: describe(pair.0),
                second: describe(pair.1),
                measured,
                frequency,
            })?;
        }
        let error_box = Self::from_columns(grid, ohms, solution.columns)?;
        let diagnostics = Diagnostics::new(solution.conditioning, (defined.len() > 3).then_some(solution.residual));
        diagnostics.require_on(grid)?;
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

fn reflections(one_ports: &[Network]) -> Vec<Column<'_>> {
    let traces = one_ports.iter().map(|one_port| one_port.s[0].as_slice());
    traces.map(|trace| if let &[only] = trace { Column::Constant(only) } else { Column::Values(trace) }).collect()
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

    fn push(&mut self, defined: &[Complex64], read: &[Complex64]) -> Result<(), Alike> {
        self.conditioning.push(conditioning(defined, read)?);
        let terms = least_squares(defined, read);
        let squares = defined.iter().zip(read).map(|(gamma, raw)| (terms.correct(*raw) - gamma).norm_sqr());
        self.residual.push((squares.sum::<f64>() / defined.len() as f64).sqrt());
        self.columns[0].push(terms.directivity);
        self.columns[1].push(terms.source_match);
        self.columns[2].push(terms.tracking);
        Ok(())
    }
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        /// One point has two standards that come ever closer, in their definitions or in their readings.
        #[test]
        fn the_lanes_solve_and_refuse_what_the_plain_form_does(
            points in prop::collection::vec(prop::array::uniform6((-0.2..0.2, -0.2..0.2)), 1..36),
            (spoilt, pair, decades) in (0..36usize, 0..6usize, -5.0..1.0),
        ) {
            let trace = |k: usize| points.iter().map(|p| Complex64::new(p[k].0 + (k % 3) as f64 - 1.0, p[k].1)).collect::<Vec<_>>();
            let mut traces = [0, 1, 2, 3, 4, 5].map(trace);
            let spoilt = spoilt % points.len();
            traces[pair][spoilt] = traces[pair / 3 * 3 + (pair + 1) % 3][spoilt] + Complex64::I * 10f64.powf(decades);
            let traces = traces.each_ref().map(|trace| Column::Values(trace));
            let (grid, (defined, read)) = (Grid::from_hz((0..points.len()).map(|k| k as f64)).unwrap(), traces.split_at(3));
            let plain = ErrorBox::point_by_point(&grid, 50.0, defined, read, |k| k.to_string()).ok();
            for vectors in Vectors::all() {
                let fast = ErrorBox::on_lanes(vectors, &grid, 50.0, defined, read);
                prop_assert_eq!(fast.is_some(), plain.is_some());
                let (Some(fast), Some(plain)) = (fast, &plain) else { continue };
                let columns = |port: &ErrorBox| [port.directivity(), port.source_match(), port.tracking()].concat();
                for (found, expected) in columns(&fast.0).into_iter().zip(columns(&plain.0)) {
                    prop_assert!((found - expected).norm() < 1e-10 * expected.norm().max(1.0));
                }
                for (found, expected) in fast.1.conditioning().iter().zip(plain.1.conditioning()) {
                    prop_assert!((found / expected - 1.0).abs() < 1e-14);
                }
            }
        }
    }
}
