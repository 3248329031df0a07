//! First-order propagation: a small step along each source, scaled back.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use super::draw::{Met, Position, STEP};
use super::mechanism::unit;
use super::{Draw, Effect, Layer, Layout, Mechanism, Quantity, Uncertain, each, quantity, require_dense};
use crate::{Error, Result};

/// Propagates through any function: one plain run, and one more for each source.
///
/// Noise that is independent from point to point has a source for each, so a long sweep wants
/// [`propagate_pointwise`].
///
/// # Errors
/// The function's own; if a small step changes the result's shape; [`Error::TooLarge`] for too many sources.
pub fn propagate<T: Quantity, E: From<Error> + Send>(
    function: impl Fn(&Draw) -> Result<T, E> + Sync,
) -> Result<Uncertain<T>, E> {
    run(&function, false)
}

/// As [`propagate`], for a function in which each point of the result depends only on the same point of
/// each input, as in a calibration and a correction on one grid. Independent points then move all at once.
///
/// Bring an input to that grid with [`Uncertain::interpolate`] first. One with another number of points
/// is still right, but takes a run for each source.
///
/// # Errors
/// As [`propagate`].
pub fn propagate_pointwise<T: Quantity, E: From<Error> + Send>(
    function: impl Fn(&Draw) -> Result<T, E> + Sync,
) -> Result<Uncertain<T>, E> {
    run(&function, true)
}

/// The change from `nominal` for a whole standard uncertainty.
pub(super) fn slope<T: Quantity>(label: &str, moved: T, nominal: &[f64]) -> Result<Vec<f64>> {
    let change = quantity::differences(moved, nominal, STEP.recip());
    if change.len() != nominal.len() {
        return Err(Error::mechanism(label, "a small step along it changes which results exist"));
    }
    Ok(change)
}

/// The runs for one cause, which may lie on several inputs.
fn positions(uses: &[Met], result: &Layout, pointwise: bool) -> Result<Vec<Position>> {
    let (first, identity) = (&uses[0].0, uses[0].0.identity());
    let uses = uses.iter().filter_map(|(mechanism, layout)| Some((mechanism.effect(), layout.get()?)));
    let local = |(effect, layout): (&'_ Effect, &Layout)| match effect {
        Effect::Local(layers) if pointwise && layout.point_count == result.point_count => {
            Some(layers.iter().map(|layer| layer.sources.clone()).collect::<Vec<_>>())
        }
        _ => None,
    };
    if let Some(layers) = uses.clone().map(local).collect::<Option<Vec<_>>>() {
        let distinct: BTreeSet<Arc<Vec<u32>>> = layers.into_iter().flatten().collect();
        return Ok(distinct.into_iter().map(|sources| Position::Layer(identity, sources)).collect());
    }
    let sources: BTreeSet<u32> = uses.flat_map(|(effect, layout)| effect.active_sources(layout)).collect();
    require_dense(&format!("the mechanism \"{}\"", first.label()), result.points.len(), sources.len())?;
    Ok(sources.into_iter().map(|source| Position::Source(identity, source)).collect())
}

fn run<T: Quantity, E: From<Error> + Send>(
    function: &(dyn Fn(&Draw) -> Result<T, E> + Sync),
    pointwise: bool,
) -> Result<Uncertain<T>, E> {
    let survey = Draw(Position::Survey(Mutex::default()));
    let mut result = Uncertain::from(function(&survey)?);
    let Position::Survey(met) = survey.0 else { return Ok(result) };
    let mut causes: BTreeMap<_, Vec<Met>> = BTreeMap::new();
    for met in met.into_inner().unwrap_or_else(PoisonError::into_inner) {
        causes.entry((met.0.label().to_owned(), met.0.identity())).or_default().push(met);
    }
    if causes.is_empty() {
        return Ok(result);
    }

    let components = result.layout.get_or_init(|| Layout::in_place(&mut result.value)).points.len();
    let nominal = quantity::read_expecting(&mut result.value, components);
    let (mut runs, mut counts) = (Vec::new(), Vec::new());
    for uses in causes.values() {
        let own = positions(uses, result.layout(), pointwise)?;
        counts.push(own.len());
        runs.extend(own.into_iter().map(|position| (uses[0].0.label(), Draw(position))));
    }
    let changes = each(&runs, |(label, draw)| Ok::<_, E>(slope(label, function(draw)?, &nominal)?));
    let mut changes = runs.iter().zip(changes);

    let mut mechanisms = Vec::new();
    for (uses, count) in causes.values().zip(counts) {
        let (mut columns, mut layers) = (Vec::new(), Vec::new());
        for ((_, draw), change) in changes.by_ref().take(count) {
            match &draw.0 {
                Position::Layer(_, sources) => layers.push(Layer { sources: sources.clone(), changes: change? }),
                Position::Source(_, source) => columns.push((*source, change?)),
                _ => {}
            }
        }
        let effect =
            if layers.is_empty() { Effect::from_columns(nominal.len(), columns)? } else { Effect::Local(layers) };
        mechanisms.push(uses[0].0.with_effect(effect));
    }
    Ok(result.with(mechanisms)?)
}

impl<T: Quantity> Uncertain<T> {
    /// [`propagate`] for a function of this value alone.
    ///
    /// # Errors
    /// As [`propagate`].
    pub fn map<U: Quantity, E: From<Error> + Send>(
        &self,
        function: impl Fn(&T) -> Result<U, E> + Sync,
    ) -> Result<Uncertain<U>, E> {
        propagate(|at| function(&at.get(self)))
    }

    /// [`propagate_pointwise`] for a function of this value alone.
    ///
    /// # Errors
    /// As [`propagate`].
    pub fn map_pointwise<U: Quantity, E: From<Error> + Send>(
        &self,
        function: impl Fn(&T) -> Result<U, E> + Sync,
    ) -> Result<Uncertain<U>, E> {
        propagate_pointwise(|at| function(&at.get(self)))
    }

    /// As [`map`](Self::map), for a function of only the listed components, such as a few samples of a long
    /// record. It takes two runs for each of those, however many sources there are.
    ///
    /// # Errors
    /// As [`propagate`], or if the value has no such component.
    pub fn through<U: Quantity, E: From<Error>>(
        &self,
        components: &[usize],
        function: impl Fn(&T) -> Result<U, E>,
    ) -> Result<Uncertain<U>, E> {
        let result = Uncertain::from(function(&self.value)?);
        let (size, listed) = (self.components(), BTreeSet::from_iter(components.iter().copied()));
        if let Some(absent) = listed.range(size..).next() {
            return Err(Error::invalid("a component", absent, format!("one below {size}")).into());
        }
        let (nominal, variances) = (quantity::read(result.value.clone()), self.variances(0..self.mechanisms.len()));
        let mut gradients = BTreeMap::new();
        for component in listed.into_iter().filter(|&component| variances[component] > 0.0) {
            // A peak between samples bends sharply with each of them, so the difference is central.
            let standard = variances[component].sqrt();
            let side = |sign: f64| -> Result<Vec<f64>, E> {
                let mut moved = self.value.clone();
                quantity::add(&mut moved, &unit(size, component), sign * STEP * standard);
                Ok(slope(self.mechanisms[0].label(), function(&moved)?, &nominal)?)
            };
            let gradient =
                side(1.0)?.into_iter().zip(side(-1.0)?).map(|(above, below)| (above - below) / (2.0 * standard));
            gradients.insert(component, gradient.collect::<Vec<f64>>());
        }
        let chained = |mechanism: &Mechanism| {
            Ok(mechanism.with_effect(self.chain(mechanism.effect(), &gradients, nominal.len())?))
        };
        Ok(result.with(self.mechanisms.iter().map(chained).collect::<Result<Vec<_>>>()?)?)
    }

    /// An effect, through the gradient of `outputs` results against some components.
    fn chain(&self, effect: &Effect, gradients: &BTreeMap<usize, Vec<f64>>, outputs: usize) -> Result<Effect> {
        let combine = |moved: &[(usize, f64)]| -> Vec<f64> {
            (0..outputs)
                .map(|output| moved.iter().map(|(component, change)| gradients[component][output] * change).sum())
                .collect()
        };
        match effect {
            Effect::Correlated { sources, changes } => {
                let moved = |column: usize| gradients.keys().map(|&k| (k, changes[(k, column)])).collect::<Vec<_>>();
                Effect::from_columns(
                    outputs,
                    sources.iter().enumerate().map(|(column, &source)| (source, combine(&moved(column)))),
                )
            }
            Effect::Local(_) => {
                let moved = self.by_source(effect, gradients.keys().copied());
                Effect::from_columns(outputs, moved.iter().map(|(&source, moved)| (source, combine(moved))))
            }
            Effect::Mapped(map) => {
                let row = |output: usize| {
                    let mut weights = vec![0.0; map.components()];
                    gradients.iter().for_each(|(&component, gradient)| weights[component] = gradient[output]);
                    map.transpose(&weights)
                };
                let rows: Vec<Vec<f64>> = (0..outputs).map(row).collect();
                Effect::from_columns(
                    outputs,
                    (0..map.sources()).map(|k| (k as u32, rows.iter().map(|row| row[k]).collect())),
                )
            }
        }
    }
}
