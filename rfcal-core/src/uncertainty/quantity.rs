//! A value seen as a list of real numbers.

use crate::Complex64;

/// A value that can be uncertain.
///
/// ```
/// use rfcal_core::uncertainty::{Components, Quantity};
///
/// #[derive(Clone)]
/// struct Peak { volts: f64, time_s: f64 }
///
/// impl Quantity for Peak {
///     fn visit(&mut self, components: &mut Components<'_>) {
///         self.volts.visit(components);
///         self.time_s.visit(components);
///     }
/// }
/// ```
pub trait Quantity: Clone + Send + Sync {
    /// Visits each part that can be uncertain, always in the same order.
    fn visit(&mut self, components: &mut Components<'_>);

    /// Visits a list, each element of which is a point. Plain numbers do it in one pass.
    #[doc(hidden)]
    fn visit_list(list: &mut [Self], components: &mut Components<'_>) {
        components.points(list);
    }
}

enum Action<'a> {
    Read(&'a mut Vec<f64>),
    /// What is left of the changes, and their factor.
    Add(&'a [f64], f64),
    Set(&'a [f64]),
    /// What is left of the nominal components, the factor, and the differences so far.
    Differ(&'a [f64], f64, &'a mut Vec<f64>),
    Survey(&'a mut Layout),
    Locate(&'a mut Vec<f64>),
}

/// Reads or moves the real components of a [`Quantity`]. A complex number is two: real, then imaginary.
pub struct Components<'a> {
    action: Action<'a>,
    point: Option<u32>,
}

impl std::fmt::Debug for Components<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Components").finish_non_exhaustive()
    }
}

impl Components<'_> {
    /// Visits the points of a sweep or a record. Where sweeps nest, the outer one counts the points.
    pub fn points<'v, T: Quantity + 'v>(&mut self, values: impl IntoIterator<Item = &'v mut T>) {
        let outer = self.point;
        for (value, point) in values.into_iter().zip(0..) {
            self.point = outer.or(Some(point));
            value.visit(self);
        }
        self.point = outer;
    }

    /// Notes exact numbers that give the components their meaning, such as frequencies. A moved value must have the same.
    pub fn coordinates(&mut self, values: &[f64]) {
        if let Action::Locate(coordinates) = &mut self.action {
            coordinates.extend(values);
        }
    }

    /// `width` components make a point. This is the fast way through a long trace.
    #[inline]
    fn run(&mut self, values: &mut [f64], width: usize) {
        let count = values.len();
        let take = |rest: &mut &'_ [f64]| -> usize { count.min(rest.len()) };
        match &mut self.action {
            Action::Read(read) => read.extend_from_slice(values),
            Action::Add(rest, factor) => {
                values.iter_mut().zip(rest.iter()).for_each(|(value, change)| *value += *factor * change);
                *rest = &rest[take(rest)..];
            }
            Action::Set(rest) => {
                values.iter_mut().zip(rest.iter()).for_each(|(value, new)| *value = *new);
                *rest = &rest[take(rest)..];
            }
            Action::Differ(rest, factor, differences) => {
                let (nominal, factor) = (&rest[..take(rest)], *factor);
                differences.extend(values.iter().zip(nominal).map(|(value, nominal)| (value - nominal) * factor));
                // Surplus components are kept, so that the count shows them.
                differences.extend_from_slice(&values[nominal.len()..]);
                *rest = &rest[nominal.len()..];
            }
            Action::Locate(_) => {}
            Action::Survey(layout) => {
                layout.points.extend((0..count).map(|k| self.point.unwrap_or((k / width) as u32)))
            }
        }
    }

    pub(crate) fn reals(&mut self, values: &mut [f64]) {
        self.run(values, 1);
    }

    pub(crate) fn complexes(&mut self, values: &mut [Complex64]) {
        self.run(bytemuck::cast_slice_mut(values), 2);
    }
}

/// The shape of a value.
#[derive(Debug, Default)]
pub(super) struct Layout {
    /// The point that each component belongs to.
    pub(super) points: Vec<u32>,
    pub(super) point_count: usize,
}

impl Layout {
    pub(super) fn of<T: Quantity>(value: &T) -> Self {
        Self::in_place(&mut value.clone())
    }

    /// Visiting a clone would copy the traces that it shares.
    pub(super) fn in_place<T: Quantity>(value: &mut T) -> Self {
        let mut layout = Self::default();
        act(value, Action::Survey(&mut layout));
        layout.point_count = layout.points.iter().copied().max().map_or(0, |last| last as usize + 1);
        layout
    }
}

/// Whether two values have the same coordinates, but for rounding.
pub(super) fn same_coordinates<T: Quantity>(a: &T, b: &T) -> bool {
    let [a, b] = [a, b].map(|value| {
        let mut coordinates = Vec::new();
        act(&mut value.clone(), Action::Locate(&mut coordinates));
        coordinates
    });
    a.len() == b.len() && a.iter().zip(&b).all(|(a, b)| (a - b).abs() <= 1e-6 * a.abs().max(b.abs()))
}

fn act<T: Quantity>(value: &mut T, action: Action<'_>) {
    value.visit(&mut Components { action, point: None });
}

pub(super) fn read<T: Quantity>(mut value: T) -> Vec<f64> {
    read_expecting(&mut value, 0)
}

/// Where the count is known, the list need not grow.
pub(super) fn read_expecting<T: Quantity>(value: &mut T, count: usize) -> Vec<f64> {
    let mut components = Vec::with_capacity(count);
    act(value, Action::Read(&mut components));
    components
}

/// `(value − nominal)·factor`, in one pass.
pub(super) fn differences<T: Quantity>(mut value: T, nominal: &[f64], factor: f64) -> Vec<f64> {
    let mut differences = Vec::with_capacity(nominal.len());
    act(&mut value, Action::Differ(nominal, factor, &mut differences));
    differences
}

pub(super) fn add<T: Quantity>(value: &mut T, changes: &[f64], factor: f64) {
    act(value, Action::Add(changes, factor));
}

pub(super) fn replaced<T: Quantity>(value: &T, components: &[f64]) -> T {
    let mut value = value.clone();
    act(&mut value, Action::Set(components));
    value
}
