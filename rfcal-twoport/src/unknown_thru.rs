//! Calibration with a reciprocal thru that is otherwise unknown (SOLR).

use rfcal_core::{Complex64, MeasuredStandard, SwitchTerms, Warning, WarningKind, principal_root};

use crate::known_thru::{from_eight_terms, solve_ports};
use crate::root::choose_signs;
use crate::thru::switch_terms_for;
use crate::{EightTerms, Result, Thru, TwoPortCalibration};

/// Solves the 8-term model from three or more standards at each port and any reciprocal thru.
///
/// `delay_s` estimates the thru's one-way delay. It must give the thru's phase within 90° at the first
/// frequency; from there the phase is followed, and one bad point does not flip those after it.
/// The thru's definition is not used.
///
/// # Errors
/// As [`solt`](crate::solt), or if the delay is not finite.
pub fn solr(
    port1: &[MeasuredStandard],
    port2: &[MeasuredStandard],
    thru: &Thru,
    delay_s: f64,
) -> Result<TwoPortCalibration> {
    rfcal_core::Error::require_finite("the thru's delay in seconds", delay_s)?;
    let ([box1, box2], mut diagnostics) = solve_ports(port1, port2)?;
    let grid = box1.grid();
    let ratios = thru.ratios(grid)?;
    let switch = switch_terms_for(thru.switch_terms.as_ref(), thru.reading.uncorrected())?;

    // The corrected S21 is `R21·t1·t2 / (tf·D)` with `tf = ±√(t1·t2·R21/R12)`, and `D` is the same for both roots.
    let solve = |(point, raw)| {
        let [forward, reverse] = switch(point);
        let raw = SwitchTerms::remove(raw, forward, reverse);
        let (one, two) = (box1.at(point), box2.at(point));
        let tracking = principal_root(one.tracking * two.tracking * raw.m21 / raw.m12);
        let loaded1 = one.tracking + one.source_match * (raw.m11 - one.directivity);
        let loaded2 = two.tracking + two.source_match * (raw.m22 - two.directivity);
        let passed = raw.m12 * tracking / (loaded1 * loaded2 - one.source_match * two.source_match * raw.m12 * raw.m21);
        (tracking, passed)
    };
    let (trackings, passed): (Vec<Complex64>, Vec<Complex64>) = ratios.matrices2()?.enumerate().map(solve).unzip();
    thru.require_transmission(|point| passed[point].norm_sqr().powi(2), &mut diagnostics)?;

    let (signs, close_calls) = choose_signs(grid, &passed, delay_s);
    diagnostics.warn(Warning::at(
        WarningKind::AmbiguousRoot,
        "the thru's phase is far from its delay estimate or from its neighbours, so S21 and S12 may have the wrong sign",
        close_calls,
    ));
    let terms = (0..grid.points()).map(|point| {
        let [forward_switch, reverse_switch] = switch(point);
        let forward_tracking = trackings[point] * signs[point];
        EightTerms { port1: box1.at(point), port2: box2.at(point), forward_tracking, forward_switch, reverse_switch }
    });
    from_eight_terms([box1.clone(), box2.clone()], terms, thru, diagnostics)
}
