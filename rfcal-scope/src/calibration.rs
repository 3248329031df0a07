//! An oscilloscope's response and reflection.

use rfcal_core::files::Storable;
use rfcal_core::uncertainty::{Distribution, Identity, Mechanism, Uncertain, propagate_pointwise};
use rfcal_core::{Complex64, Grid, Network, TimeRecord, Trace, Warning};
use serde::{Deserialize, Serialize};

use crate::mismatch::in_band;
use crate::sample_noise::{SampleNoise, StandIns};
use crate::{Band, Error, Result, Source, record_checks, spectrum_of};

/// Below this share of its largest value, a spectrum is rounding error and cannot be divided by.
const VANISHING: f64 = 1e-10;

/// Refuses to divide by the first value that vanishes, among the bins that are `needed`.
pub(crate) fn require_divisor(
    what: &str,
    grid: &Grid,
    value: impl Fn(usize) -> Complex64,
    needed: impl Fn(usize) -> bool,
) -> Result<()> {
    let floor = VANISHING.powi(2) * (0..grid.points()).map(|bin| value(bin).norm_sqr()).fold(0.0, f64::max);
    match (0..grid.points()).find(|&bin| needed(bin) && value(bin).norm_sqr() <= floor) {
        Some(bin) => Err(Error::Vanishes { what: what.into(), frequency: grid.at(bin) }),
        None => Ok(()),
    }
}

/// The record of a source whose spectrum is known, such as a photodiode's, and how the two were connected.
#[derive(Clone, Debug)]
#[must_use]
pub struct Reference {
    spectrum: Uncertain<Trace>,
    record: Uncertain<TimeRecord>,
    source: Source,
    scope_reflection: Option<Uncertain<Network>>,
}

impl Reference {
    /// `spectrum` is the source's voltage across 50 Ω in V/Hz, with time 0 at the record's first sample.
    /// The source and the oscilloscope are taken as matched, and directly connected.
    pub fn new(spectrum: impl Into<Uncertain<Trace>>, record: impl Into<Uncertain<TimeRecord>>) -> Self {
        Self { spectrum: spectrum.into(), record: record.into(), source: Source::new(), scope_reflection: None }
    }

    /// Sets the source's reflection, adapter and jitter.
    pub fn with_source(self, source: Source) -> Self {
        Self { source, ..self }
    }

    /// Sets the reflection of the oscilloscope's input, which the calibration keeps.
    pub fn with_scope_reflection(self, reflection: impl Into<Uncertain<Network>>) -> Self {
        Self { scope_reflection: Some(reflection.into()), ..self }
    }
}

/// The response `h` from the wave at the input to the record, and the input's reflection, with their mechanisms.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "StoredCalibration", try_from = "StoredCalibration")]
pub struct ScopeCalibration {
    response: Uncertain<Trace>,
    pub(crate) reflection: Option<Uncertain<Network>>,
    warnings: Vec<Warning>,
}

impl Storable for ScopeCalibration {
    const KIND: &'static str = "scope-calibration";
}

impl ScopeCalibration {
    /// From the known response of an oscilloscope that is taken as matched.
    pub fn from_response(response: impl Into<Uncertain<Trace>>) -> Self {
        Self { response: response.into(), reflection: None, warnings: Vec::new() }
    }

    /// From a known response, and the reflection that it was found with.
    pub fn from_response_and_reflection(
        response: impl Into<Uncertain<Trace>>,
        reflection: impl Into<Uncertain<Network>>,
    ) -> Self {
        Self { reflection: Some(reflection.into()), ..Self::from_response(response) }
    }

    /// Solves the paper's (10) on the record's bins in band.
    ///
    /// # Errors
    /// If data do not cover the bins in band, or the source has no energy at one of them.
    pub fn solve(reference: &Reference, band: Band) -> Result<Self> {
        let Reference { spectrum, record, source, scope_reflection: reflection } = reference;
        let (mut warnings, mut stand_ins) = (record_checks::check(record.value()), StandIns::default());
        let measured = stand_ins.replace(spectrum_of(record, band)?)?;
        let bins = measured.value().grid();
        let path = source.path(reflection.as_ref(), bins, &mut warnings)?;
        warnings.extend(spectrum.value().interpolation_warning(bins));
        let known = stand_ins.replace(on_grid(spectrum, bins)?)?;
        path.with_transfer(&rfcal_core::uncertainty::Draw::nominal(), |transfer| {
            let what = format!("the source's spectrum in {}", spectrum.value().name());
            require_divisor(&what, bins, |bin| known.value().values()[bin] * transfer(bin), |_| true)
        })?;
        let response = propagate_pointwise(|at| {
            let (measured, known) = (at.get(&measured), at.get(&known));
            path.with_transfer(at, |transfer| {
                let ratios = measured
                    .values()
                    .iter()
                    .zip(known.values())
                    .enumerate()
                    .map(|(bin, (seen, sent))| seen / (sent * transfer(bin)));
                Ok(Trace::new(bins, ratios)?.named("the solved response"))
            })
        })?;
        Ok(Self { response: stand_ins.restore(response)?, reflection: reflection.clone(), warnings })
    }

    /// The response, on the grid that it was given or solved on.
    pub fn response(&self) -> &Uncertain<Trace> {
        &self.response
    }

    /// The response at other frequencies, such as the harmonics of a waveform bench that uses this
    /// oscilloscope as its receiver.
    ///
    /// # Errors
    /// Rather than extrapolate.
    pub fn response_at(&self, grid: &Grid) -> Result<Uncertain<Trace>> {
        on_grid(&self.response, grid)
    }

    /// The input's reflection, unless it is taken as matched.
    pub fn reflection(&self) -> Option<&Uncertain<Network>> {
        self.reflection.as_ref()
    }

    /// What the solve found doubtful.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Interpolates a spectrum, and keeps the noise of the record behind it in its cheapest exact form.
pub(crate) fn on_grid(spectrum: &Uncertain<Trace>, grid: &Grid) -> Result<Uncertain<Trace>> {
    let own = spectrum.value().grid();
    if own.matches(grid) {
        return Ok(spectrum.interpolate(grid)?);
    }
    let is_prefix = Grid::from_hz(own.hz().iter().copied().take(grid.points()))?.matches(grid);
    let (mut kept, mut others) = (Vec::new(), Vec::new());
    for mechanism in spectrum.mechanisms() {
        match SampleNoise::of(mechanism) {
            Some(noise) if is_prefix => {
                kept.push(mechanism.with_effect(
                    SampleNoise { gain: noise.gain[..grid.points()].to_vec(), ..noise.clone() }.into_effect(),
                ));
            }
            noise => others.push(
                noise.and_then(|noise| noise.as_independent_bins(mechanism)).unwrap_or_else(|| mechanism.clone()),
            ),
        }
    }
    Ok(in_band(Uncertain::from(spectrum.value().clone()).with(others)?.interpolate(grid))?.with(kept)?)
}

/// A record's noise is stored as its sources and its map, since its matrix would be N by N.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredCalibration {
    response: Uncertain<Trace>,
    record_noise: Vec<StoredNoise>,
    reflection: Option<Uncertain<Network>>,
    warnings: Vec<Warning>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredNoise {
    label: String,
    identity: Identity,
    distribution: Distribution,
    noise: SampleNoise,
}

impl From<ScopeCalibration> for StoredCalibration {
    fn from(ScopeCalibration { response, reflection, warnings }: ScopeCalibration) -> Self {
        let stored = |own: &Mechanism| {
            let noise = SampleNoise::of(own)?.clone();
            Some(StoredNoise {
                label: own.label().into(),
                identity: own.identity(),
                distribution: own.distribution(),
                noise,
            })
        };
        let record_noise = response.mechanisms().iter().filter_map(stored).collect();
        Self {
            response: response.retaining(|mechanism| SampleNoise::of(mechanism).is_none()),
            record_noise,
            reflection,
            warnings,
        }
    }
}

impl TryFrom<StoredCalibration> for ScopeCalibration {
    type Error = rfcal_core::Error;
    fn try_from(
        StoredCalibration { response, record_noise, reflection, warnings }: StoredCalibration,
    ) -> rfcal_core::Result<Self> {
        let mechanism = |own: StoredNoise| {
            Mechanism::new(&own.label, own.identity, own.noise.into_effect()).with_distribution(own.distribution)
        };
        Ok(Self { response: response.with(record_noise.into_iter().map(mechanism))?, reflection, warnings })
    }
}
