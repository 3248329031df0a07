//! Fixtures: finding their halves, and moving a calibration through them.

use std::f64::consts::{PI, TAU};

use rfcal_core::{Complex64, Grid, Matrix2, Network, Port, Warning, WarningKind, WaveTerms, principal_root};

use crate::root::{choose_signs, median};
use crate::{EightTerms, Result, TwelveTerms, TwoPortCalibration};

/// Above this difference between the two directions, the error boxes are more than a passive fixture.
const NOT_RECIPROCAL: f64 = 0.05;

/// The two halves of a fixture. In cascade they are `input`, the device, `output`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FixtureHalves {
    /// Its port 2 faces the device.
    pub input: Network,
    /// Its port 1 faces the device.
    pub output: Network,
    /// Where the halves are doubtful.
    pub warnings: Vec<Warning>,
}

rfcal_core::quantity_fields!(FixtureHalves: input, output);

/// The one-way delay that the phase slope of a round trip shows.
fn one_way_delay(grid: &Grid, round_trip: &[Complex64]) -> f64 {
    let steps = round_trip.windows(2).zip(grid.hz().windows(2));
    let mut delays: Vec<f64> =
        steps.map(|(t, hz)| -(t[1] * t[0].conj()).arg() / (2.0 * TAU * (hz[1] - hz[0]))).collect();
    if delays.is_empty() { 0.0 } else { median(&mut delays) }
}

impl TwoPortCalibration {
    /// The error boxes as reciprocal networks. After a coaxial calibration, those of a second-tier TRL are
    /// the fixture's halves.
    ///
    /// The sign of `S21 = S12` is continuous, and the one that extends to 0° at 0 Hz. Where the grid is too
    /// coarse to tell, both halves may be negated together, which changes no load and no power.
    ///
    /// # Errors
    /// If a half is not finite.
    pub fn fixture_halves(&self) -> Result<FixtureHalves> {
        let (grid, tracking) = (self.grid(), self.error_box(Port::One).tracking());
        let roots: Vec<Complex64> = tracking.iter().map(|&tracking| principal_root(tracking)).collect();
        let phases = roots.iter().map(|root| root.arg() / PI).collect();
        let (signs, _) = choose_signs(grid, phases, one_way_delay(grid, tracking));
        let (mut input, mut output, mut lopsided) = (Vec::new(), Vec::new(), Vec::new());
        for (point, terms) in self.eight_terms().enumerate() {
            let [first, second] = terms.split(roots[point] * signs[point]);
            let imbalance = second.toward_receiver / second.toward_device;
            if (imbalance - 1.0).norm() > NOT_RECIPROCAL {
                lopsided.push(grid.at(point));
            }
            input.push(first.two_port());
            output.push(terms.port2.split(second.toward_device * principal_root(imbalance)).two_port().flip());
        }
        let half = |matrices, name| -> Result<Network> {
            Ok(Network::two_port(grid, matrices)?.with_reference(&[self.reference_ohm()])?.named(name))
        };
        let detail = "the fixture is not reciprocal; were its sweeps corrected with a coaxial calibration first?";
        Ok(FixtureHalves {
            input: half(input, "the fixture's input half")?,
            output: half(output, "the fixture's output half")?,
            warnings: Vec::from_iter(Warning::at(WarningKind::Inconsistent, detail, lopsided)),
        })
    }

    /// Moves the reference planes through two known halves, so that the calibration removes them too.
    /// They are oriented as in [`FixtureHalves`], and interpolated and renormalised as needed.
    ///
    /// # Errors
    /// If a half is no two-port, does not cover the grid, or does not transmit.
    pub fn through_fixture(&self, input: &Network, output: &Network) -> Result<Self> {
        let on_grid = |half: &Network| -> Result<Vec<Matrix2>> {
            crate::thru::require_path("fixture half", half)?;
            Ok(half.interpolate(self.grid())?.renormalize(&[self.reference_ohm()])?.matrices2()?.collect())
        };
        let (first, second) = (on_grid(input)?, on_grid(output)?);
        let mut moved = self.extended(self.reference_ohm(), |point| [first[point], second[point].flip()])?;
        moved.diagnostics.warn([input, output].into_iter().filter_map(|half| half.interpolation_warning(self.grid())));
        Ok(moved)
    }

    /// Adds a two-port to each error box. Its port 2 faces the device.
    pub(crate) fn extended(&self, reference_ohm: f64, inner: impl Fn(usize) -> [Matrix2; 2]) -> Result<Self> {
        let extend = |(point, terms): (usize, TwelveTerms)| {
            let [first, second] = inner(point).map(WaveTerms::from_two_port);
            // Each direction sees two boxes and no switch, so the 12 terms need not be consistent.
            let path = |path: crate::PathTerms, near: WaveTerms, far: WaveTerms| {
                let idle = WaveTerms { source_match: path.load_match, ..WaveTerms::from_two_port(Matrix2::THRU) };
                let boxes = (path.reflection.split(Complex64::ONE).compose(near), idle.compose(far));
                let moved = EightTerms::from_boxes(boxes.0, boxes.1, [Complex64::ZERO; 2]);
                let transmission = path.transmission * moved.forward_tracking;
                crate::PathTerms { reflection: moved.port1, load_match: moved.port2.source_match, transmission, ..path }
            };
            TwelveTerms { forward: path(terms.forward, first, second), reverse: path(terms.reverse, second, first) }
        };
        let terms: Vec<TwelveTerms> = self.twelve_terms().enumerate().map(extend).collect();
        Self::assemble(self.grid(), reference_ohm, &terms, self.diagnostics.clone())
    }
}
