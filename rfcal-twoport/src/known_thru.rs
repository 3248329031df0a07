//! Calibrations with a fully known thru: SOLT, and the paper's SOL and thru.

use rfcal_core::{
    Complex64, Diagnostics, ErrorBox, MeasuredStandard, Network, Port, SwitchTerms, Warning, WarningKind, WaveTerms,
};

use crate::calibration::require_alike;
use crate::path::Path;
use crate::thru::{matrices_or_flush, switch_terms_for};
use crate::{EightTerms, Result, Thru, TwelveTerms, TwoPortCalibration};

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
    let forward = solve_path(box1, thru, &definition, Port::One)?;
    let reverse = solve_path(box2, thru, &definition, Port::Two)?;

    let grid = forward.reflection.grid();
    let consistency = |point| TwelveTerms { forward: forward.at(point), reverse: reverse.at(point) }.consistency();
    let consistency: Vec<Complex64> = (0..grid.points()).map(consistency).collect();
    thru.require_transmission(|point| consistency[point].norm_sqr(), &mut diagnostics)?;
    let residual: Vec<f64> = consistency.iter().map(|ratio| (ratio - 1.0).norm_sqr().sqrt()).collect();
    diagnostics.warn(Warning::at(
        WarningKind::Inconsistent,
        "the thru disagrees with its definition or with the one-port standards",
        grid.iter().zip(&residual).filter(|(_, error)| **error > INCONSISTENT).map(|(frequency, _)| frequency),
    ));
    let diagnostics = diagnostics.merge(Diagnostics::new(Vec::new(), Some(residual)));
    TwoPortCalibration::new(forward, reverse, diagnostics)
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

/// The corrected reflection of the thru gives the far port's match, and then the tracking.
pub(crate) fn solve_path(
    reflection: ErrorBox,
    thru: &Thru,
    definition: &Option<Network>,
    driving: Port,
) -> Result<Path> {
    let ratios = thru.ratios(reflection.grid())?;
    let mut path = Path::start(reflection);
    for (point, (raw, s)) in ratios.matrices2()?.zip(matrices_or_flush(definition)?).enumerate() {
        let (raw, s) = if driving == Port::One { (raw, s) } else { (raw.flip(), s.flip()) };
        let port = path.reflection.at(point);
        let excess = port.correct(raw.m11) - s.m11;
        let load_match = excess / (s.m12 * s.m21 + s.m22 * excess);
        path.push(load_match, raw.m21 / s.transmission(port.source_match, load_match));
    }
    path.leakage = thru.leakage(3 - driving.number())?;
    Ok(path)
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
    from_eight_terms([box1.clone(), box2], terms.into_iter(), thru, diagnostics)
}

pub(crate) fn from_eight_terms(
    boxes: [ErrorBox; 2],
    terms: impl Iterator<Item = EightTerms>,
    thru: &Thru,
    diagnostics: Diagnostics,
) -> Result<TwoPortCalibration> {
    let [mut forward, mut reverse] = boxes.map(Path::start);
    for terms in terms.map(EightTerms::to_twelve) {
        forward.push(terms.forward.load_match, terms.forward.transmission);
        reverse.push(terms.reverse.load_match, terms.reverse.transmission);
    }
    (forward.leakage, reverse.leakage) = (thru.leakage(2)?, thru.leakage(1)?);
    TwoPortCalibration::new(forward, reverse, diagnostics)
}
