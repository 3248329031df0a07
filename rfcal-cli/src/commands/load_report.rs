//! The tables and charts of a load-pull sweep.

use std::collections::BTreeSet;

use anyhow::Result;
use rfcal_core::files::Csv;
use rfcal_core::{Complex64, Performance, Power, Warning, WarningKind};
use rfcal_loadpull::{LoadMap, LoadOptimum, LoadPoint, Metric, Sweep};
use rfcal_plot::SmithChart;

use crate::output::Report;
use crate::spread::{self, Spread};

/// The columns of the usual metrics, in the order of the results.
pub(crate) const STANDARD: [&str; 4] = ["pout_dbm", "gain_db", "drain_efficiency_pct", "pae_pct"];

/// Adds `points.csv` with all the points, and `optimum.csv` and the charts from a part of them.
pub(crate) fn add(report: &mut Report, all: &Sweep, part: &Sweep, spread: Option<&Spread<Figures>>) -> Result<()> {
    let points = all.points();
    let (metrics, delivered) = (metrics(points), points.iter().any(|point| point.delivered_input.is_some()));
    let available = points.iter().any(|point| point.available_input.is_some());

    let mut table = Csv::new().optional_complex("gamma", points.iter().map(|point| point.load));
    for &(column, metric) in &metrics {
        table = table.optional_real(column, points.iter().map(|point| point.value(metric)));
    }
    let dbm = |input: Option<Power>| Performance::new(input, None, None).input_dbm();
    if delivered {
        table = table.optional_real("pin_delivered_dbm", points.iter().map(|point| dbm(point.delivered_input)));
    }
    if available {
        table = table.optional_real("pin_available_dbm", points.iter().map(|point| dbm(point.available_input)));
    }
    for index in 0..points.iter().map(|point| point.harmonic_loads.len()).max().unwrap_or(0) {
        let loads = points.iter().map(|point| *point.harmonic_loads.get(index)?);
        table = table.optional_complex(&format!("gamma{}", index + 2), loads);
    }
    let table = spread::columns(table, spread, |table, prefix, own| {
        let table = table.optional_complex(&format!("{prefix}gamma"), own.0.iter().map(|point| point.0));
        let column = |table: Csv, (k, (name, _)): (usize, &(&str, Metric))| {
            table.optional_real(&format!("{prefix}{name}"), own.0.iter().map(|point| point.1[k]))
        };
        metrics.iter().enumerate().fold(table, column)
    });
    report.table("points.csv", &table.text("flags", points.iter().map(flags)))?;

    report.say(format!("{} point(s), with reflections on {} Ω", points.len(), all.reference_ohm()));
    if delivered || available {
        let (name, power) = if delivered { ("power", "delivered") } else { ("transducer", "available") };
        report.say(format!("gain_db is the {name} gain, from the {power} input power"));
    }
    report.warn(&all.warnings());
    add_maps(report, metrics.into_iter().map(|(column, metric)| (column, part.map(metric))), spread)
}

/// Adds `optimum.csv` and the charts, and a warning for each column that gave no map.
pub(crate) fn add_maps<'a>(
    report: &mut Report,
    maps: impl IntoIterator<Item = (&'a str, rfcal_loadpull::Result<LoadMap>)>,
    spread: Option<&Spread<Figures>>,
) -> Result<()> {
    let mut found: Vec<(&str, LoadMap, LoadOptimum)> = Vec::new();
    for (column, map) in maps {
        match map.map(|map| (map.optimum(), map)) {
            Ok((best, map)) => found.push((column, map, best)),
            Err(error) => report.warn([&Warning::new(WarningKind::Undefined, format!("no contours of {error}"))]),
        }
    }
    // Written even without rows, so that no optimum of an earlier run stays beside these points.
    let table = Csv::new()
        .text("metric", found.iter().map(|(column, ..)| column))
        .complex("gamma", found.iter().map(|(.., best)| best.reflection))
        .real("value", found.iter().map(|(.., best)| best.value))
        .index("on_edge", found.iter().map(|(.., best)| usize::from(best.on_edge)))
        .complex("impedance_ohm", found.iter().map(|(.., best)| best.impedance_ohm));
    let table = spread::columns(table, spread, |table, prefix, own| {
        table
            .complex(&format!("{prefix}gamma"), own.1.iter().map(|best| best.reflection))
            .real(&format!("{prefix}value"), own.1.iter().map(|best| best.value))
    });
    report.table("optimum.csv", &table)?;

    let mut stems = BTreeSet::new();
    for (column, map, best) in &found {
        report.say(format!("best {column}: {:.2} at Γ = {:.3}, {}", best.value, best.reflection, ohms(best)));
        if best.on_edge {
            let detail = format!("the optimum of {column} is on the edge of the sweep; a better load may lie outside");
            report.warn([&Warning::new(WarningKind::Extrapolation, detail)]);
        }
        let mut stem: String = column.chars().take(50).map(|c| if c.is_alphanumeric() { c } else { '_' }).collect();
        // Names that differ only in their signs, such as IM3+ and IM3-, each get a chart.
        while !stems.insert(stem.to_lowercase()) {
            stem = format!("{stem}_{}", stems.len());
        }
        report.file(format!("contours_{stem}.svg"), chart(map.name(), &[(map, best)], 8));
    }
    let named = |name| found.iter().find(|(column, ..)| *column == name).map(|(_, map, best)| (map, best));
    if let (Some(power), Some(pae)) = (named("pout_dbm"), named("pae_pct")) {
        report.file("power_and_pae.svg", chart("Output power and PAE", &[power, pae], 5));
    }
    Ok(())
}

/// A point's cell in the column `flags`.
pub(crate) fn flags(point: &LoadPoint) -> String {
    point.flags.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
}

fn ohms(best: &LoadOptimum) -> String {
    format!("{:.1}{:+.1}j Ω", best.impedance_ohm.re, best.impedance_ohm.im)
}

fn chart(title: &str, maps: &[(&LoadMap, &LoadOptimum)], levels: usize) -> String {
    let mut chart = SmithChart::new(title);
    for (map, best) in maps {
        let edge = if best.on_edge { ", on the edge" } else { "" };
        chart = chart
            .contours(map.name(), map.contours(levels))
            .marker(format!("best {:.2} at {}{edge}", best.value, ohms(best)), best.reflection);
    }
    chart.points("measured loads", maps[0].0.loads().iter().copied()).to_svg()
}

/// The columns that the points have values for.
fn metrics(points: &[LoadPoint]) -> Vec<(&'static str, Metric)> {
    let any = |known: fn(&LoadPoint) -> bool| points.iter().any(known);
    let (delivered, available) = (any(|p| p.delivered_input.is_some()), any(|p| p.available_input.is_some()));
    let gain = if delivered { Metric::PowerGain } else { Metric::TransducerGain };
    let mut metrics: Vec<_> =
        STANDARD.into_iter().zip([Metric::OutputPower, gain, Metric::DrainEfficiency, Metric::Pae]).collect();
    metrics.extend((delivered && available).then_some(("transducer_gain_db", Metric::TransducerGain)));
    let (input, dc) = (delivered || available, any(|p| p.dc.is_some()));
    metrics.retain(|(_, metric)| match metric {
        Metric::OutputPower => true,
        Metric::DrainEfficiency => dc,
        Metric::Pae => input && dc,
        _ => input,
    });
    metrics
}

/// What can be uncertain in the two tables: each point's load and metrics, and each optimum.
pub(crate) type Figures = (Vec<(Option<Complex64>, Vec<Option<f64>>)>, Vec<LoadOptimum>);

pub(crate) fn figures(all: &Sweep, part: &Sweep) -> Figures {
    let metrics: Vec<Metric> = metrics(all.points()).into_iter().map(|column| column.1).collect();
    let points =
        all.points().iter().map(|point| (point.load, metrics.iter().map(|&metric| point.value(metric)).collect()));
    (points.collect(), metrics.iter().filter_map(|&metric| part.map(metric).ok()).map(|map| map.optimum()).collect())
}
