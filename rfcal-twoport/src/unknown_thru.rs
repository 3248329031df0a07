//! Calibration with a reciprocal thru that is otherwise unknown (SOLR).

use rfcal_core::lanes::Vectors;
use rfcal_core::{MeasuredStandard, Warning, WarningKind};

use crate::calibration::traces_of;
use crate::kernels::UnknownThru;
use crate::known_thru::{from_columns, solve_ports};
use crate::root::choose_signs;
use crate::thru::require_switch_terms_fit;
use crate::{Result, Thru, TwoPortCalibration};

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
    require_switch_terms_fit(thru.switch_terms.as_ref(), thru.reading.uncorrected())?;
    let inputs = UnknownThru::inputs([&box1, &box2], traces_of(&ratios)?, thru.switch_terms.as_ref());
    let (mut columns, [passed, phases]) = Vectors::widest().map(UnknownThru, grid.points(), inputs).into_parts();
    thru.require_transmission(|point| passed[point], &mut diagnostics)?;

    let (signs, close_calls) = choose_signs(grid, phases, delay_s);
    diagnostics.warn(Warning::at(
        WarningKind::AmbiguousRoot,
        "the thru's phase is far from its delay estimate or from its neighbours, so S21 and S12 may have the wrong sign",
        close_calls,
    ));
    for trackings in columns.iter_mut().skip(1).step_by(2) {
        trackings.iter_mut().zip(&signs).for_each(|(tracking, sign)| *tracking *= sign);
    }
    from_columns([box1, box2], columns, thru, diagnostics)
}
