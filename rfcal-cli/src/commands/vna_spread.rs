//! The uncertainty of a corrected network, as a table and a plot.

use anyhow::Result;
use rfcal_core::Network;
use rfcal_core::files::Csv;
use rfcal_core::uncertainty::{Components, Polar, Quantity};
use rfcal_plot::{Chart, Figure};

use crate::output::Report;
use crate::spread::{self, Spread};

/// A network in real and imaginary parts, and each of its traces in magnitude and phase.
#[derive(Clone)]
pub(super) struct BothForms(Network, Vec<Polar>);

impl Quantity for BothForms {
    fn visit(&mut self, components: &mut Components<'_>) {
        self.0.visit(components);
        self.1.iter_mut().for_each(|trace| trace.visit(components));
    }
}

impl BothForms {
    pub(super) fn new(network: Network, nominal: &Network) -> Result<Self> {
        let polar = |(to, from, _)| Ok(Polar::near(&network.trace(to, from)?, &nominal.trace(to, from)?));
        let traces = network.traces().map(polar).collect::<Result<_>>()?;
        Ok(Self(network, traces))
    }

    fn columns(table: Csv, prefix: &str, forms: &Self) -> Csv {
        let table = forms
            .0
            .traces()
            .fold(table, |table, (to, from, values)| table.complex(&format!("{prefix}s{to}_{from}"), values.to_vec()));
        forms.0.traces().zip(&forms.1).fold(table, |table, ((to, from, _), polar)| {
            table
                .real(&format!("{prefix}s{to}_{from}_magnitude"), polar.magnitude().to_vec())
                .real(&format!("{prefix}s{to}_{from}_phase_rad"), polar.phase_rad().to_vec())
        })
    }
}

pub(super) fn add(report: &mut Report, stem: &str, nominal: &Network, spread: &Spread<BothForms>) -> Result<()> {
    let hz = || nominal.grid().hz().iter().copied();
    let table = spread::columns(Csv::new().real("frequency_hz", hz()), Some(spread), BothForms::columns);
    report.table(&format!("{stem}.uncertainty.csv"), &table)?;
    let largest =
        |forms: &BothForms| forms.0.traces().flat_map(|trace| trace.2).map(|u| u.re.max(u.im)).fold(0.0, f64::max);
    spread::rank(report, Some(spread), &format!("the S-parameters of {stem}"), largest);
    let figure =
        nominal.traces().zip(&spread.standard.1).fold(Figure::new(stem), |figure, ((to, from, values), standard)| {
            let chart = Chart::new(format!("S{to}{from}")).x_axis("Frequency", "Hz").y_axis("Magnitude", "");
            figure.panel(chart.band(
                "with ±2u",
                hz(),
                values.iter().map(|s| s.norm()),
                standard.magnitude().iter().map(|u| 2.0 * u),
            ))
        });
    report.file(format!("{stem}.uncertainty.svg"), figure.to_svg());
    Ok(())
}
