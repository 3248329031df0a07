//! One metric over the plane of reflections.

use rfcal_core::contour::{Contour, Optimum, Surface};
use rfcal_core::{Complex64, Error as CoreError, impedance_of};

use crate::{Flag, LoadPoint, Metric, Result, Sweep};

/// A metric between the measured reflections.
#[derive(Clone, Debug)]
pub struct LoadMap {
    name: String,
    loads: Vec<Complex64>,
    surface: Surface,
    reference_ohm: f64,
}

/// Where a [`LoadMap`] is highest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LoadOptimum {
    /// The reflection.
    pub reflection: Complex64,
    /// The same as an impedance.
    pub impedance_ohm: Complex64,
    /// The metric there.
    pub value: f64,
    /// Whether the nearest measured load is on the sweep's boundary, so that a better one may lie outside.
    pub on_edge: bool,
}

rfcal_core::quantity_fields!(LoadOptimum: reflection, impedance_ohm, value);

impl LoadMap {
    /// A map through pairs of reflection and value. Repeated reflections merge to their mean value.
    ///
    /// # Errors
    /// If the reflections are too few, on one line or not passive, a number is not finite, or the reference is not
    /// positive.
    pub fn new(name: &str, points: impl IntoIterator<Item = (Complex64, f64)>, reference_ohm: f64) -> Result<Self> {
        CoreError::require_positive("the reference impedance", reference_ohm)?;
        let (loads, values): (Vec<Complex64>, Vec<f64>) = points.into_iter().unzip();
        if let Some(index) = loads.iter().position(|load| load.norm_sqr() >= 1.0) {
            return Err(CoreError::invalid(format!("load {} of {name}", index + 1), loads[index], "|Γ| below 1").into());
        }
        let surface = Surface::new(name, loads.iter().map(|load| [load.re, load.im]).zip(values))?;
        Ok(Self { name: name.into(), loads, surface, reference_ohm })
    }

    /// The name of the metric.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The measured reflections.
    pub fn loads(&self) -> &[Complex64] {
        &self.loads
    }

    /// Contours at up to `count` round levels below the maximum, as `[re, im]` inside the measured region.
    pub fn contours(&self, count: usize) -> Vec<Contour> {
        self.contours_at(&self.surface.levels(count))
    }

    /// Contours at these levels, such as 1 dB below the optimum. A level that the map does not reach has none.
    pub fn contours_at(&self, levels: &[f64]) -> Vec<Contour> {
        self.surface.contours(levels)
    }

    /// The metric at any reflection inside the measured region, such as that of a matching network as built.
    pub fn value_at(&self, reflection: Complex64) -> Option<f64> {
        self.surface.value_at([reflection.re, reflection.im])
    }

    /// The best load, which may lie between the measured ones.
    pub fn optimum(&self) -> LoadOptimum {
        self.best(self.surface.optimum())
    }

    /// The best load among those where `other` is at least `floor`, if there are any.
    ///
    /// # Errors
    /// If the two maps refer to different impedances, or the floor is not finite.
    pub fn optimum_where(&self, other: &Self, floor: f64) -> Result<Option<LoadOptimum>> {
        CoreError::require_finite(&format!("the floor of {}", other.name), floor)?;
        if other.reference_ohm != self.reference_ohm {
            let expected = format!("{} Ω, as for {}", self.reference_ohm, self.name);
            return Err(
                CoreError::invalid(format!("the reference of {}", other.name), other.reference_ohm, expected).into()
            );
        }
        Ok(self.surface.optimum_where(&other.surface, floor).map(|optimum| self.best(optimum)))
    }

    fn best(&self, optimum: Optimum) -> LoadOptimum {
        let reflection = Complex64::new(optimum.position[0], optimum.position[1]);
        let impedance_ohm = impedance_of(reflection, self.reference_ohm).unwrap_or(f64::INFINITY.into());
        LoadOptimum { reflection, impedance_ohm, value: optimum.value, on_edge: optimum.on_edge }
    }
}

impl Sweep {
    /// A metric over the fundamental load. Points without a value, or with an impossible one, are left out, as are
    /// reflections of 1 or more.
    ///
    /// # Errors
    /// If the points that remain are too few or on one line.
    pub fn map(&self, metric: Metric) -> Result<LoadMap> {
        self.map_over(metric, |point| point.load)
    }

    /// A metric over the source's reflection.
    ///
    /// # Errors
    /// As [`Sweep::map`].
    pub fn source_map(&self, metric: Metric) -> Result<LoadMap> {
        self.map_over(metric, |point| point.source)
    }

    /// A metric over the load at a harmonic. The fundamental is harmonic 1.
    ///
    /// # Errors
    /// As [`Sweep::map`], or for harmonic 0.
    pub fn harmonic_map(&self, harmonic: usize, metric: Metric) -> Result<LoadMap> {
        match harmonic {
            0 => Err(CoreError::invalid("the harmonic", 0, "1 or more").into()),
            1 => self.map(metric),
            _ => self.map_over(metric, |point| *point.harmonic_loads.get(harmonic - 2)?),
        }
    }

    fn map_over(&self, metric: Metric, position: impl Fn(&LoadPoint) -> Option<Complex64>) -> Result<LoadMap> {
        let (name, is_efficiency) = match metric {
            Metric::OutputPower => ("output power (dBm)", false),
            Metric::PowerGain => ("power gain (dB)", false),
            Metric::TransducerGain => ("transducer gain (dB)", false),
            Metric::DrainEfficiency => ("drain efficiency (%)", true),
            Metric::Pae => ("PAE (%)", true),
        };
        let spoils = |flag: &Flag| *flag == Flag::ActiveLoad || (is_efficiency && *flag == Flag::ImpossibleEfficiency);
        let sound = self.points().iter().filter(|point| !point.flags.iter().any(spoils));
        let pairs = sound.filter_map(|point| position(point).zip(point.value(metric)));
        LoadMap::new(name, pairs.filter(|(reflection, _)| reflection.norm_sqr() < 1.0), self.reference_ohm())
    }
}
