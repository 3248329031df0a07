//! Thru, reflect and any number of lines.

mod point;
mod solution;

use std::f64::consts::PI;

use rfcal_core::{
    Complex64, Diagnostics, Error as CoreError, Frequency, Grid, Matrix2, Network, Raw, SwitchTerms, Trace, Warning,
    WarningKind,
};
pub use solution::TrlSolution;

use crate::root::choose_signs;
use crate::thru::{require_transmission, switch_terms_for};
use crate::{EightTerms, Error, Result, TwelveTerms, TwoPortCalibration};
use point::{Lines, Solver};

/// In metres per second.
const LIGHT: f64 = 299_792_458.0;

/// The strength of one line at 20° from the thru, the usual limit.
const WEAK: f64 = 0.468;

/// A strength that is rounding error.
const SINGULAR: f64 = 1e-20;

/// Above this residual a frequency is doubtful.
const INCONSISTENT: f64 = 0.05;

/// A reflect below this magnitude fixes the last scale poorly.
const FAINT_REFLECT: f64 = 0.2;

/// Which of the two the reflect is nearer to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReflectKind {
    /// Γ ≈ −1.
    Short,
    /// Γ ≈ +1.
    Open,
}

/// The standards of a TRL calibration. The first line is the thru, and its middle is the reference plane.
#[derive(Clone, Debug, PartialEq)]
pub struct Trl {
    reflect: Raw<Network>,
    kind: ReflectKind,
    offset_m: f64,
    permittivity: f64,
    lines: Vec<(Raw<Network>, f64)>,
    switch_terms: Option<SwitchTerms>,
}

impl Trl {
    /// From the two-port sweep of a reflect that is equal at both ports, and an estimate of the lines'
    /// effective permittivity. The estimate only counts whole turns: it must give the phase of the line
    /// nearest the thru within 180°.
    pub fn new(reflect: Raw<Network>, kind: ReflectKind, permittivity_estimate: f64) -> Self {
        Self {
            reflect,
            kind,
            offset_m: 0.0,
            permittivity: permittivity_estimate,
            lines: Vec::new(),
            switch_terms: None,
        }
    }

    /// Adds a line with its whole length in metres.
    #[must_use]
    pub fn line(mut self, reading: Raw<Network>, length_m: f64) -> Self {
        self.lines.push((reading, length_m));
        self
    }

    /// Sets how far the reflect lies beyond the reference plane, in metres away from the analyzer.
    #[must_use]
    pub fn with_reflect_offset(self, offset_m: f64) -> Self {
        Self { offset_m, ..self }
    }

    /// Sets the analyzer's switch terms. Without them all sweeps are taken as free of switch errors.
    #[must_use]
    pub fn with_switch_terms(self, switch_terms: impl Into<Option<SwitchTerms>>) -> Self {
        Self { switch_terms: switch_terms.into(), ..self }
    }

    /// Solves each frequency on its own. Weak ones are solved too, and named in the diagnostics.
    ///
    /// # Errors
    /// If there are no two lengths, the grids differ, a line does not transmit, the reflect does not
    /// reflect, or the lines cannot be told apart ([`Error::SimilarLines`]).
    pub fn solve(&self) -> Result<TrlSolution> {
        let thru = self.validate()?;
        let grid = thru.grid();
        let mut doubts = self.require_transmission(thru)?;
        let switch = switch_terms_for(self.switch_terms.as_ref(), thru)?;
        let unswitched = |point: usize, raw: Matrix2| {
            let [forward, reverse] = switch(point);
            SwitchTerms::remove(raw, forward, reverse)
        };

        let mut solver = Solver::new(&self.lines.iter().map(|line| line.1).collect::<Vec<_>>());
        let mut sweeps =
            self.lines.iter().map(|line| line.0.uncorrected().matrices2()).collect::<Result<Vec<_>, _>>()?;
        let solve = |(point, frequency)| {
            let ratios = sweeps.iter_mut().filter_map(Iterator::next).map(|raw| unswitched(point, raw));
            solver.solve(ratios, self.phase_constant(frequency))
        };
        let lines: Vec<Lines> = grid.iter().enumerate().map(solve).collect();
        self.require_distinct(grid, &lines, &mut solver)?;

        let reflects: Vec<Matrix2> =
            self.reflect.uncorrected().matrices2()?.enumerate().map(|(point, raw)| unswitched(point, raw)).collect();
        let reflections = self.reflections(grid, &lines, &reflects, &mut doubts)?;
        let terms = |(point, solved): (usize, &Lines)| {
            let [port1, port2] = solved.boxes(reflects[point], reflections[point]);
            let [forward_switch, reverse_switch] = switch(point);
            EightTerms { port1, port2, forward_tracking: solved.forward_tracking, forward_switch, reverse_switch }
                .to_twelve()
        };
        let terms: Vec<TwelveTerms> = lines.iter().enumerate().map(terms).collect();

        let mut diagnostics = diagnose(grid, &lines);
        diagnostics.warn(doubts);
        Ok(TrlSolution {
            calibration: TwoPortCalibration::assemble(grid, thru.reference_ohm()[0], &terms, diagnostics)?,
            propagation: Trace::new(grid, lines.iter().map(|solved| solved.gamma))?.named("the propagation constant"),
        })
    }

    fn phase_constant(&self, frequency: Frequency) -> f64 {
        frequency.angular() * self.permittivity.sqrt() / LIGHT
    }

    /// Returns the thru.
    fn validate(&self) -> Result<&Network> {
        CoreError::require_positive("the permittivity estimate", self.permittivity)?;
        CoreError::require_finite("the reflect's offset in metres", self.offset_m)?;
        for (line, length_m) in &self.lines {
            CoreError::require_non_negative(&format!("the length of {}", line.uncorrected().name()), *length_m)?;
        }
        if self.lines.iter().all(|line| line.1 == self.lines[0].1) {
            let found = format!("{} line(s) of one length", self.lines.len());
            return Err(CoreError::invalid("TRL", found, "a thru and at least one line of another length").into());
        }
        let thru = self.lines[0].0.uncorrected();
        for sweep in self.lines.iter().map(|line| &line.0).chain([&self.reflect]).map(Raw::uncorrected) {
            sweep.require_ports(2)?;
            sweep.grid().require_match(sweep.name(), thru.grid(), thru.name())?;
        }
        Ok(thru)
    }

    /// No tracking is known yet, so the thru is judged against the reflect, and each line against the thru.
    fn require_transmission(&self, thru: &Network) -> Result<Vec<Warning>> {
        let passed = |sweep: &Network| -> Result<Vec<f64>> {
            Ok(sweep.matrices2()?.map(|raw| (raw.m12 * raw.m21).norm_sqr()).collect())
        };
        let through = passed(thru)?;
        let reflected: Vec<f64> =
            self.reflect.uncorrected().matrices2()?.map(|raw| (raw.m11 * raw.m22).norm_sqr()).collect();
        let mut doubts = Vec::from_iter(require_transmission("thru", thru, |k| through[k] / reflected[k])?);
        for line in self.lines[1..].iter().map(|line| line.0.uncorrected()) {
            let own = passed(line)?;
            doubts.extend(require_transmission("line", line, |k| own[k] / through[k])?);
        }
        Ok(doubts)
    }

    /// Refuses a singular frequency, and lines that mostly differ far less than their lengths say.
    fn require_distinct(&self, grid: &Grid, lines: &[Lines], solver: &mut Solver) -> Result<()> {
        let singular = lines.iter().position(|solved| !(solved.strength > SINGULAR && solved.residual.is_finite()));
        let mut expected = |point: usize| solver.strength(Complex64::new(0.0, self.phase_constant(grid.at(point))));
        let alike: Vec<usize> =
            (0..lines.len()).filter(|&k| lines[k].strength < WEAK && lines[k].strength < 1e-3 * expected(k)).collect();
        match singular.or(alike.first().copied().filter(|_| 2 * alike.len() > lines.len())) {
            Some(point) => Err(Error::SimilarLines {
                lines: self.lines.iter().map(|line| line.0.uncorrected().name().into()).collect(),
                frequency: grid.at(point),
            }),
            None => Ok(()),
        }
    }

    /// The reflect's true reflection. Its sign starts within 90° of the estimate and stays continuous over
    /// the strong frequencies; a weak one follows the strong one before it, and so cannot mislead any other.
    fn reflections(
        &self,
        grid: &Grid,
        lines: &[Lines],
        raw: &[Matrix2],
        doubts: &mut Vec<Warning>,
    ) -> Result<Vec<Complex64>> {
        let name = self.reflect.uncorrected().name();
        let roots: Vec<Complex64> = lines.iter().zip(raw).map(|(solved, raw)| solved.reflect(*raw)).collect();
        let faint: Vec<usize> = (0..roots.len()).filter(|&k| roots[k].norm_sqr() < FAINT_REFLECT.powi(2)).collect();
        let absent = roots.iter().position(|root| !root.norm_sqr().is_normal());
        if let Some(point) =
            absent.or(faint.first().copied().filter(|_| roots.iter().all(|root| root.norm_sqr() < 1e-4)))
        {
            return Err(Error::NoSignal {
                what: format!("the reflection of the reflect {name}"),
                frequency: grid.at(point),
            });
        }
        let faint = faint.into_iter().map(|point| grid.at(point));
        doubts.extend(Warning::at(WarningKind::IllConditioned, format!("the reflect {name} barely reflects"), faint));

        let nominal = if self.kind == ReflectKind::Short { -1.0 } else { 1.0 };
        let against_estimate: Vec<Complex64> = lines
            .iter()
            .zip(&roots)
            .map(|(solved, root)| root * Complex64::from_polar(nominal, 2.0 * solved.gamma.im * self.offset_m))
            .collect();
        let strong: Vec<usize> =
            (0..lines.len()).filter(|&k| lines[k].strength >= WEAK && lines[k].residual <= INCONSISTENT).collect();
        let mut signs = Vec::new();
        if let Ok(strong_grid) = Grid::new(strong.iter().map(|&k| grid.at(k))) {
            let close_calls;
            (signs, close_calls) =
                choose_signs(&strong_grid, strong.iter().map(|&k| against_estimate[k].arg() / PI).collect(), 0.0);
            let detail = format!(
                "the phase of the reflect {name} is far from its estimate or its neighbours, so S11 and S22 may have the wrong sign"
            );
            doubts.extend(Warning::at(WarningKind::AmbiguousRoot, detail, close_calls));
        }
        let reflection = |point: usize| {
            let leader = strong.partition_point(|&k| k <= point).checked_sub(1);
            let expected = leader.map_or(Complex64::ONE, |k| against_estimate[strong[k]] * signs[k]);
            if (against_estimate[point] * expected.conj()).re >= 0.0 { roots[point] } else { -roots[point] }
        };
        Ok((0..lines.len()).map(reflection).collect())
    }
}

fn diagnose(grid: &Grid, lines: &[Lines]) -> Diagnostics {
    let mut diagnostics = Diagnostics::new(
        lines.iter().map(|solved| 2.0 / solved.strength.sqrt()).collect(),
        Some(lines.iter().map(|solved| solved.residual).collect()),
    );
    let select =
        |doubtful: fn(&Lines) -> bool| grid.iter().zip(lines).filter(move |pair| doubtful(pair.1)).map(|pair| pair.0);
    diagnostics.warn(Warning::at(
        WarningKind::IllConditioned,
        "the lines are weak: they differ from each other by less than about 20° from a multiple of 180°",
        select(|solved| solved.strength < WEAK),
    ));
    diagnostics.warn(Warning::at(
        WarningKind::Inconsistent,
        "the lines disagree with each other; check their lengths, the permittivity estimate and the switch terms",
        select(|solved| solved.residual > INCONSISTENT),
    ));
    diagnostics
}
