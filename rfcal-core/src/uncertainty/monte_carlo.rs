//! Propagation by random draws.

use std::fmt;

use super::draw::Position;
use super::quantile::Quantile;
use super::{Draw, Identity, Quantity, each, each_mut, quantity};
use crate::{Error, Result};

/// Draws run in batches of about this many components, which bounds the memory.
const BATCH_COMPONENTS: usize = 1 << 22;

/// A thread takes the statistics of this many components at a time, which stay in its cache.
const BLOCK_COMPONENTS: usize = 128;

/// The running statistics of some neighbouring components.
struct Block {
    first: usize,
    count: f64,
    mean: Vec<f64>,
    squares: Vec<f64>,
    /// The lower and the upper end of each interval, if any.
    tails: Vec<[Quantile; 2]>,
}

impl Block {
    fn new(first: usize, size: usize, coverage: Option<f64>) -> Self {
        let tails = coverage.map(|p| vec![[(1.0 - p) / 2.0, (1.0 + p) / 2.0].map(Quantile::new); size]);
        Self { first, count: 0.0, mean: vec![0.0; size], squares: vec![0.0; size], tails: tails.unwrap_or_default() }
    }

    fn push(&mut self, draw: &[f64]) {
        let values = &draw[self.first..];
        self.count += 1.0;
        for ((mean, squares), value) in self.mean.iter_mut().zip(&mut self.squares).zip(values) {
            let before = value - *mean;
            *mean += before / self.count;
            *squares += before * (value - *mean);
        }
        for (tails, &value) in self.tails.iter_mut().zip(values) {
            tails.iter_mut().for_each(|tail| tail.push(value));
        }
    }
}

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
        let block = |first: usize| Block::new(first, BLOCK_COMPONENTS.min(size - first), self.coverage);
        let mut blocks: Vec<Block> = (0..size).step_by(BLOCK_COMPONENTS).map(block).collect();
        let (mut count, mut failed, mut first_failure, mut draws) = (0.0, 0, None, Vec::new());
        let seed = Identity(0).mixed(self.seed);
        let attempt = |&draw: &usize| -> Result<Vec<f64>, String> {
            let mut result =
                function(&Draw(Position::Random(seed.mixed(draw as u64)))).map_err(|error| error.to_string())?;
            let usable = |components: &Vec<f64>| components.len() == size && components.iter().all(|x| x.is_finite());
            Some(quantity::read_expecting(&mut result, size))
                .filter(usable)
                .ok_or_else(|| "a result is missing or not finite".into())
        };

        let batch = (BATCH_COMPONENTS / size.max(1)).clamp(4, 256);
        for first in (0..self.draws).step_by(batch) {
            let numbers: Vec<usize> = (first..self.draws.min(first + batch)).collect();
            let mut good = Vec::new();
            for outcome in each(&numbers, attempt) {
                match outcome {
                    Ok(components) => good.push(components),
                    Err(why) => {
                        failed += 1;
                        first_failure.get_or_insert(why);
                    }
                }
            }
            count += good.len() as f64;
            // Each component's sums run in the order of the draws, whoever computed them.
            each_mut(&mut blocks, |block| good.iter().for_each(|components| block.push(components)));
            draws.extend(good.iter().filter(|_| self.keep).map(|components| quantity::replaced(&nominal, components)));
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
        let mean = blocks.iter().flat_map(|block| &block.mean).copied().collect();
        let squares = blocks.iter().flat_map(|block| &block.squares);
        let standard = shaped(squares.map(|squares| (squares / (count - 1.0)).sqrt()).collect());
        let end = |side: usize| {
            shaped(blocks.iter().flat_map(|block| &block.tails).map(|tails| tails[side].estimate()).collect())
        };
        let interval = self.coverage.map(|_| (end(0), end(1)));
        Ok(Simulated { mean: shaped(mean), standard, interval, draws, failed, first_failure, nominal })
    }
}
