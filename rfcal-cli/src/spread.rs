//! The uncertainty of a job's results, by linear propagation or by Monte Carlo.

use anyhow::Result;
use indicatif::{ProgressBar, ProgressStyle};
use rfcal_core::files::Csv;
use rfcal_core::uncertainty::{Components, MonteCarlo, Quantity, Uncertain, propagate, propagate_pointwise};
use rfcal_core::{Warning, WarningKind};
use serde::Deserialize;

use crate::inputs::Inputs;
use crate::output::Report;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MonteCarloKeys {
    draws: usize,
    #[serde(default)]
    seed: u64,
    coverage: Option<f64>,
}

#[derive(Clone, Copy)]
pub(crate) enum Propagation {
    Linear,
    /// Linear, where each frequency of the result depends on that frequency of the inputs alone.
    Pointwise,
    MonteCarlo(MonteCarloKeys),
}

pub(crate) struct Spread<T> {
    pub(crate) standard: T,
    pub(crate) interval: Option<(T, T)>,
    /// Largest first. Monte Carlo has none.
    pub(crate) budget: Vec<(String, T)>,
}

/// A calibration, and what else its solve found. Only the calibration is uncertain.
#[derive(Clone)]
pub(crate) struct Solved<C, F>(pub(crate) C, pub(crate) F);

impl<C: Quantity, F: Clone + Send + Sync> Quantity for Solved<C, F> {
    fn visit(&mut self, components: &mut Components<'_>) {
        self.0.visit(components);
    }
}

impl<C: Quantity, F: Clone + Send + Sync> Solved<C, F> {
    pub(crate) fn split(solved: Uncertain<Self>) -> Result<(Uncertain<C>, F)> {
        let (Self(calibration, findings), mechanisms) = solved.into_parts();
        Ok((Uncertain::from(calibration).with(mechanisms)?, findings))
    }
}

impl Propagation {
    pub(crate) fn new(monte_carlo: Option<MonteCarloKeys>) -> Self {
        monte_carlo.map_or(Self::Linear, Self::MonteCarlo)
    }

    /// The spread of what `compute` makes of a calibration and the inputs. Only a Monte Carlo draw calls `solve`
    /// again, so that it sees what is not linear there.
    pub(crate) fn after<C: Quantity, T: Quantity>(
        self,
        inputs: &Inputs,
        report: &mut Report,
        calibration: &Uncertain<C>,
        solve: impl Fn(&Inputs) -> Result<C> + Sync,
        compute: impl Fn(&C, &Inputs) -> Result<T> + Sync,
    ) -> Result<Option<Spread<T>>> {
        match self {
            Self::MonteCarlo(_) => self.spread(inputs, report, |inputs| compute(&solve(inputs)?, inputs)),
            _ if calibration.mechanisms().is_empty() && !inputs.has_mechanisms() => Ok(None),
            _ => self.spread(inputs, report, |inputs| compute(&inputs.get(calibration), inputs)),
        }
    }

    /// The spread of what `compute` makes of the inputs. There is none if it meets no mechanism.
    pub(crate) fn spread<T: Quantity>(
        self,
        inputs: &Inputs,
        report: &mut Report,
        compute: impl Fn(&Inputs) -> Result<T> + Sync,
    ) -> Result<Option<Spread<T>>> {
        let result = match self {
            Self::Linear => propagate(|at| compute(&inputs.at(at)))?,
            Self::Pointwise => propagate_pointwise(|at| compute(&inputs.at(at)))?,
            Self::MonteCarlo(keys) => return keys.run(inputs, report, compute).map(Some),
        };
        Ok((!result.mechanisms().is_empty()).then(|| Spread {
            standard: result.standard(),
            interval: None,
            budget: result.budget(),
        }))
    }
}

impl MonteCarloKeys {
    fn run<T: Quantity>(
        self,
        inputs: &Inputs,
        report: &mut Report,
        compute: impl Fn(&Inputs) -> Result<T> + Sync,
    ) -> Result<Spread<T>> {
        let bar = ProgressBar::new(self.draws as u64)
            .with_style(ProgressStyle::with_template("Monte Carlo {bar:40} {pos}/{len}")?);
        let run = MonteCarlo::new(self.draws, self.seed).on_progress(|done| bar.set_position(done as u64));
        let simulated =
            self.coverage.into_iter().fold(run, MonteCarlo::with_coverage).run(|at| compute(&inputs.at(at)));
        bar.finish_and_clear();
        let simulated = simulated?;
        report.say(format!("Monte Carlo: {} draws from seed {}, {} failed", self.draws, self.seed, simulated.failed));
        if let Some(why) = simulated.first_failure {
            let detail = format!(
                "{} of {} Monte Carlo draws failed and are left out; the first: {why}",
                simulated.failed, self.draws
            );
            report.warn([&Warning::new(WarningKind::Undefined, detail)]);
        }
        Ok(Spread { standard: simulated.standard, interval: simulated.interval, budget: Vec::new() })
    }
}

/// Lets `add` append the `u_` columns, and the `low_` and `high_` ones of a coverage interval.
pub(crate) fn columns<T>(table: Csv, spread: Option<&Spread<T>>, add: impl Fn(Csv, &str, &T) -> Csv) -> Csv {
    let Some(spread) = spread else { return table };
    let table = add(table, "u_", &spread.standard);
    spread.interval.iter().fold(table, |table, (low, high)| add(add(table, "low_", low), "high_", high))
}

/// Prints each mechanism's largest share of one figure, the largest first.
pub(crate) fn rank<T>(report: &mut Report, spread: Option<&Spread<T>>, figure: &str, largest: impl Fn(&T) -> f64) {
    let Some(spread) = spread else { return };
    report.say(format!("largest standard uncertainty of {figure}: {:.2e}", largest(&spread.standard)));
    let mut rows: Vec<(f64, &String)> = spread.budget.iter().map(|(label, part)| (largest(part), label)).collect();
    rows.sort_by(|a, b| b.0.total_cmp(&a.0));
    rows.into_iter().for_each(|(size, label)| report.say(format!("  {size:.2e}  {label}")));
}
