//! The inputs of one run of a propagated function.

use std::borrow::Cow;
use std::f64::consts::{SQRT_2, TAU};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::{Distribution, Effect, Identity, Layout, Mechanism, Quantity, Uncertain, quantity};

/// The share of a standard uncertainty that linear propagation steps by. A whole one is too coarse.
pub(super) const STEP: f64 = 1e-4;

/// A mechanism that the function met, and the shape of the input that has it.
pub(super) type Met = (Mechanism, Arc<OnceLock<Layout>>);

#[derive(Debug)]
pub(super) enum Position {
    /// Nothing moves, and the mechanisms are noted.
    Survey(Mutex<Vec<Met>>),
    Nominal,
    /// One source takes a small step.
    Source(Identity, u32),
    /// The source of each point takes a small step, all at once.
    Layer(Identity, Arc<Vec<u32>>),
    /// Every source takes a random value, from this seed.
    Random(Identity),
}

/// Hands a propagated function its inputs, as they are in this run.
#[derive(Debug)]
pub struct Draw(pub(super) Position);

impl Draw {
    /// Every input at its best estimate, to call a function outside a propagation.
    pub const fn nominal() -> Self {
        Self(Position::Nominal)
    }

    /// One input. A function must ask for the same inputs in every run.
    pub fn get<'a, T: Quantity>(&self, input: &'a Uncertain<T>) -> Cow<'a, T> {
        let mut value = Cow::Borrowed(&input.value);
        let mut add = |changes: &[f64], factor: f64| quantity::add(value.to_mut(), changes, factor);
        for mechanism in &input.mechanisms {
            match (&self.0, mechanism.effect()) {
                (Position::Survey(met), _) => {
                    input.layout();
                    met.lock().unwrap_or_else(PoisonError::into_inner).push((mechanism.clone(), input.layout.clone()));
                }
                (Position::Source(identity, source), effect) if *identity == mechanism.identity() => {
                    effect.apply(input.layout(), |own| if own == *source { STEP } else { 0.0 }, &mut add);
                }
                (Position::Layer(identity, sources), Effect::Local(layers)) if *identity == mechanism.identity() => {
                    layers.iter().filter(|layer| layer.sources == *sources).for_each(|layer| add(&layer.changes, STEP));
                }
                (Position::Random(seed), effect) => {
                    let seed = seed.mixed(mechanism.identity().0);
                    effect.apply(input.layout(), |source| sample(seed, source, mechanism.distribution()), &mut add);
                }
                _ => {}
            }
        }
        value
    }
}

/// Each source has a stream of its own, so its value depends neither on the order of the work nor on the thread.
fn sample(seed: Identity, source: u32, distribution: Distribution) -> f64 {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed.mixed(source.into()).0);
    match distribution {
        Distribution::Normal => random.sample(StandardNormal),
        Distribution::Uniform => 12f64.sqrt() * (random.random::<f64>() - 0.5),
        Distribution::UShaped => SQRT_2 * (TAU * random.random::<f64>()).cos(),
    }
}
