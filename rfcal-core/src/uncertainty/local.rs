//! Moving an uncertain sweep to another grid, without a run for each of its independent points.

use std::ops::Range;
use std::sync::Arc;

use super::draw::STEP;
use super::linear::slope;
use super::{Effect, Layer, Quantity, Uncertain, quantity};
use crate::interpolate::Interpolation;
use crate::{Grid, Network, Result, Trace};

impl<T: Quantity> Uncertain<T> {
    /// As [`map`](Self::map), for a function whose result at each point depends only on the few neighbouring
    /// points in `support(point)`. Points too far apart to meet in one result move together.
    ///
    /// # Errors
    /// As [`propagate`](super::propagate).
    pub fn map_local<U: Quantity>(
        &self,
        support: impl Fn(usize) -> Range<usize>,
        function: impl Fn(&T) -> Result<U> + Sync,
    ) -> Result<Uncertain<U>> {
        let others = self.clone().retaining(|mechanism| !matches!(mechanism.effect(), Effect::Local(_)));
        let mut result = others.map(&function)?;
        if others.mechanisms.len() == self.mechanisms.len() {
            return Ok(result);
        }
        let nominal = quantity::read(result.value.clone());
        let supports: Vec<Range<usize>> = (0..result.layout().point_count).map(support).collect();
        let width = supports.iter().map(ExactSizeIterator::len).max().unwrap_or(1);
        for mechanism in &self.mechanisms {
            let Effect::Local(layers) = mechanism.effect() else { continue };
            let mut spread = Vec::new();
            for (layer, phase) in layers.iter().flat_map(|layer| (0..width).map(move |phase| (layer, phase))) {
                let moving = layer
                    .changes
                    .iter()
                    .zip(&self.layout().points)
                    .map(|(change, &k)| change * f64::from(k as usize % width == phase));
                let mut moved = self.value.clone();
                quantity::add(&mut moved, &moving.collect::<Vec<_>>(), STEP);
                let driver = |support: &Range<usize>| {
                    support.clone().find(|point| point % width == phase).unwrap_or(support.start)
                };
                let sources =
                    supports.iter().map(|support| layer.sources.get(driver(support)).copied().unwrap_or_default());
                spread.push(Layer {
                    sources: Arc::new(sources.collect()),
                    changes: slope(mechanism.label(), function(&moved)?, &nominal)?,
                });
            }
            result = result.with([mechanism.with_effect(Effect::Local(spread))])?;
        }
        Ok(result)
    }
}

macro_rules! interpolate {
    ($type:ty) => {
        impl Uncertain<$type> {
            /// The value on another grid, with its mechanisms. Independent points become correlated with their neighbours.
            ///
            /// # Errors
            /// Rather than extrapolate.
            pub fn interpolate(&self, grid: &Grid) -> Result<Self> {
                if self.value.grid().matches(grid) {
                    return Ok(Self { value: self.value.interpolate(grid)?, ..self.clone() });
                }
                let places = Interpolation::new(self.value.name(), self.value.grid(), grid)?;
                self.map_local(|point| places.support(point), |value| value.interpolate(grid))
            }
        }
    };
}

interpolate!(Network);
interpolate!(Trace);
