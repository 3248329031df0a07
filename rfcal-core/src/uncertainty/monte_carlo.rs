//! Propagation by random draws.

use std::fmt;

use super::draw::Position;
use super::quantile::Quantile;
use super::{Draw, Identity, Quantity, each, quantity};
use crate::{Error, Result};

/// Draws run in batches of about this many components, which bounds the memory.
const BATCH_COMPONENTS: usize = 1 << 22;

/// A seeded run of random draws. Its result depends on the seed alone, not on the number of threads, and
/// its memory does not grow with the draws unless they are kept.
#[must_use]
pub struct MonteCarlo<'a> {
    draws: usize,
    seed: u64,
    coverage: Option<f64>,
    keep: bool,
    progress: Option<Box<dyn Fn(usize) + 'a>>,
}

impl fmt::Debug for MonteCarlo<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MonteCarlo").field("draws", &self.draws).field("seed", &self.seed).finish_non_exhaustive()
    }
}

/// What the draws gave. The statistics are in the result's own shape.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Simulated<T> {
    /// The result for the best estimates.
    pub nominal: T,
    /// The mean of the draws.
    pub mean: T,
    /// Their standard deviation.
    pub standard: T,
    /// The lower and upper end of each component's equal-tailed coverage interval, if one was asked for.
    pub interval: Option<(T, T)>,
    /// The draws, if they were kept.
    pub draws: Vec<T>,
    /// How many draws failed. The statistics leave them out, and so are doubtful if there are many.
    pub failed: usize,
    /// Why the first of them failed.
    pub first_failure: Option<String>,
}

impl<'a> MonteCarlo<'a> {
    /// So many draws, from this seed.
    pub fn new(draws: usize, seed: u64) -> Self {
        Self { draws, seed, coverage: None, keep: false, progress: None }
    }

    /// Also estimates an interval with this probability, such as 0.95. That needs a thousand draws or more.
    pub fn with_coverage(self, probability: f64) -> Self {
        Self { coverage: Some(probability), ..self }
    }

    /// Keeps every draw.
    pub fn keeping_draws(self) -> Self {
        Self { keep: true, ..self }
    }

    /// Calls `report` with the number of draws done, now and then.
    pub fn on_progress(self, report: impl Fn(usize) + 'a) -> Self {
        Self { progress: Some(Box::new(report)), ..self }
    }

    /// Runs the function once for each draw. It is the same one that [`propagate`](super::propagate) takes.
    ///
    /// # Errors
    /// The function's own at the best estimates; if the coverage is no probability; if fewer than two draws succeed.
    pub fn run<T: Quantity, E: From<Error> + fmt::Display>(
        &self,
        function: impl Fn(&Draw) -> Result<T, E> + Sync,
    ) -> Result<Simulated<T>, E> {
        if let Some(probability) = self.coverage.filter(|&p| !(p > 0.0 && p < 1.0)) {
            return Err(Error::invalid("the coverage probability", probability, "a number between 0 and 1").into());
        }
        let nominal = function(&Draw::nominal())?;
        let size = quantity::read(nominal.clone()).len();
        let (mut mean, mut squares) = (vec![0.0; size], vec![0.0; size]);
        let mut tails =
            self.coverage.map(|p| [(1.0 - p) / 2.0, (1.0 + p) / 2.0].map(|tail| vec![Quantile::new(tail); size]));
        let (mut count, mut failed, mut first_failure, mut draws) = (0.0, 0, None, Vec::new());
        let seed = Identity(0).mixed(self.seed);
        let attempt = |&draw: &usize| -> Result<Vec<f64>, String> {
            let result =
                function(&Draw(Position::Random(seed.mixed(draw as u64)))).map_err(|error| error.to_string())?;
            let usable = |components: &Vec<f64>| components.len() == size && components.iter().all(|x| x.is_finite());
            Some(quantity::read(result)).filter(usable).ok_or_else(|| "a result is missing or not finite".into())
        };

        let batch = (BATCH_COMPONENTS / size.max(1)).clamp(4, 256);
        for first in (0..self.draws).step_by(batch) {
            let numbers: Vec<usize> = (first..self.draws.min(first + batch)).collect();
            // The sums run in the order of the draws, whoever computed them.
            for outcome in each(&numbers, attempt) {
                let components = match outcome {
                    Ok(components) => components,
                    Err(why) => {
                        failed += 1;
                        first_failure.get_or_insert(why);
                        continue;
                    }
                };
                count += 1.0;
                for ((mean, squares), value) in mean.iter_mut().zip(&mut squares).zip(&components) {
                    let before = value - *mean;
                    *mean += before / count;
                    *squares += before * (value - *mean);
                }
                tails
                    .iter_mut()
                    .flatten()
                    .for_each(|tail| tail.iter_mut().zip(&components).for_each(|(tail, &value)| tail.push(value)));
                draws.extend(self.keep.then(|| quantity::replaced(&nominal, &components)));
            }
            self.progress.iter().for_each(|report| report(first + numbers.len()));
        }
        if count < 2.0 {
            let why = first_failure.map(|why| format!(" ({why})")).unwrap_or_default();
            return Err(Error::invalid(
                "Monte Carlo",
                format!("{count} good draw(s) of {}{why}", self.draws),
                "at least two",
            )
            .into());
        }
        let shaped = |components: Vec<f64>| quantity::replaced(&nominal, &components);
        let standard = shaped(squares.iter().map(|squares| (squares / (count - 1.0)).sqrt()).collect());
        let interval =
            tails.map(|tails| tails.map(|tail| shaped(tail.iter().map(Quantile::estimate).collect())).into());
        Ok(Simulated { mean: shaped(mean), standard, interval, draws, failed, first_failure, nominal })
    }
}
