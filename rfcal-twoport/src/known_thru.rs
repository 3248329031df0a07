//! Calibrations with a fully known thru: SOLT, and the paper's SOL and thru.

use rfcal_core::{
    Complex64, Diagnostics, ErrorBox, MeasuredStandard, Port, SwitchTerms, Warning, WarningKind, WaveTerms,
};

use crate::calibration::{require_alike, traces_of};
use crate::kernels::KnownThru;
use crate::path::Path;
use crate::thru::{matrices_or_flush, switch_terms_for};
use crate::{EightTerms, Result, Thru, TwelveTerms, TwoPortCalibration};
use rfcal_core::lanes::Vectors;

/// Above this [`TwelveTerms::consistency`] error a frequency is doubtful.
const INCONSISTENT: f64 = 0.1;

/// Solves the 12-term model from three or more standards at each port and a known thru.
///
/// The residual is how far the twelve terms are from two error boxes and a switch, which shows a wrong
/// definition or a bad connection.
///
/// # Errors
/// As [`ErrorBox::solve`] for each port; if the grids differ; if the thru does not transmit.
pub fn solt(port1: &[MeasuredStandard], port2: &[MeasuredStandard], thru: &Thru) -> Result<TwoPortCalibration> {
    let ([box1, box2], mut diagnostics) = solve_ports(port1, port2)?;
    let definition = thru.definition(&box1, &mut diagnostics)?;
    let (grid, ratios) = (box1.grid().clone(), thru.ratios(box1.grid())?);
    let inputs =
        KnownThru::inputs([&box1, &box2], traces_of(&ratios)?, definition.as_ref().map(traces_of).transpose()?);
    let (columns, [passed, residual]) = Vectors::widest().map(KnownThru, grid.points(), inputs).into_parts();
    thru.require_transmission(|point| passed[point], &mut diagnostics)?;
    diagnostics.warn(Warning::at(
        WarningKind::Inconsistent,
        "the thru disagrees with its definition or with the one-port standards",
        grid.iter().zip(&residual).filter(|(_, error)| **error > INCONSISTENT).map(|(frequency, _)| frequency),
    ));
    let diagnostics = diagnostics.merge(Diagnostics::new(Vec::new(), Some(residual)));
    from_columns([box1, box2], columns, thru, diagnostics)
}

pub(crate) fn solve_ports(
    port1: &[MeasuredStandard],
    port2: &[MeasuredStandard],
) -> Result<([ErrorBox; 2], Diagnostics)> {
    let (box1, diagnostics1) = ErrorBox::solve(port1, Port::One)?;
    let (box2, diagnostics2) = ErrorBox::solve(port2, Port::Two)?;
    let [first, second] = [port1, port2].map(|standards| standards[0].reading.uncorrected());
    second.grid().require_match(second.name(), first.grid(), first.name())?;
    require_alike(&box1, &box2)?;
    Ok(([box1, box2], diagnostics1.merge(diagnostics2)))
}

/// Solves the paper's calibration: standards at port 1 alone, and a known thru that carries it to port 2.
///
/// # Errors
/// As [`ErrorBox::solve`]; if the grids differ; if the thru does not transmit.
pub fn sol_thru(port1: &[MeasuredStandard], thru: &Thru) -> Result<TwoPortCalibration> {
    let (box1, mut diagnostics) = ErrorBox::solve(port1, Port::One)?;
    let definition = thru.definition(&box1, &mut diagnostics)?;
    let ratios = thru.ratios(box1.grid())?;
    let switch = switch_terms_for(thru.switch_terms.as_ref(), thru.reading.uncorrected())?;
    let solve = |(point, (raw, s))| {
        let [forward, reverse] = switch(point);
        let first = box1.at(point).split(Complex64::ONE);
        let second = SwitchTerms::remove(raw, forward, reverse).without_first(first.two_port()).without_first(s);
        EightTerms::from_boxes(first, WaveTerms::from_two_port(second.flip()), [forward, reverse])
    };
    let terms: Vec<EightTerms> =
        ratios.matrices2()?.zip(matrices_or_flush(&definition)?).enumerate().map(solve).collect();
    thru.require_transmission(
        |k| terms[k].port2.tracking.norm_sqr() / terms[k].port1.tracking.norm_sqr(),
        &mut diagnostics,
    )?;
    let active = box1.grid().iter().zip(&terms).filter(|(_, terms)| terms.port2.source_match.norm_sqr() >= 1.0);
    diagnostics.warn(Warning::at(
        WarningKind::Inconsistent,
        "the source match at port 2 is not passive; is the thru's definition right?",
        active.map(|(frequency, _)| frequency),
    ));
    let box2 = ErrorBox::new(box1.grid(), box1.reference_ohm(), terms.iter().map(|terms| terms.port2))?;
    let mut columns = [(); 4].map(|()| Vec::with_capacity(terms.len()));
    for TwelveTerms { forward, reverse } in terms.into_iter().map(EightTerms::to_twelve) {
        let values = [forward.load_match, forward.transmission, reverse.load_match, reverse.transmission];
        columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
    }
    from_columns([box1.clone(), box2], columns, thru, diagnostics)
}

/// `columns` has the load match and the transmission tracking, forward and then reverse.
pub(crate) fn from_columns(
    [box1, box2]: [ErrorBox; 2],
    [forward_match, forward, reverse_match, reverse]: [Vec<Complex64>; 4],
    thru: &Thru,
    diagnostics: Diagnostics,
) -> Result<TwoPortCalibration> {
    TwoPortCalibration::new(
        Path { reflection: box1, load_match: forward_match, transmission: forward, leakage: thru.leakage(2)? },
        Path { reflection: box2, load_match: reverse_match, transmission: reverse, leakage: thru.leakage(1)? },
        diagnostics,
    )
}
