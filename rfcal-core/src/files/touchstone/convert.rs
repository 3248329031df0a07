//! From the records of a file to single-ended S-parameters on a rising grid.

use std::f64::consts::FRAC_1_SQRT_2;

use super::comments::Comments;
use super::header::Header;
use super::parse::{Contents, Records};
use super::{Noise, PortImpedances, Touchstone};
use crate::files::text::{malformed, quoted};
use crate::files::{ReadOptions, Repeats};
use crate::network::{WaveDefinition, scattering_from, scattering_from_waves};
use crate::{Complex64, Frequency, Grid, Matrix, Network, Parameters, Result, Warning, WarningKind, Z0};

const POWER_WAVES: [&str; 2] = ["power wave", "power-wave"];

pub(super) fn to_touchstone(name: &str, contents: Contents, options: &ReadOptions) -> Result<Touchstone> {
    let Contents { header, records, noise, mut comments, warnings } = contents;
    let noise = Noise::new(name, &header, noise)?;
    let ports = records.traces.len().isqrt();
    let mut data = Conversion { name, ports, records, warnings };
    let mut reference_ohm = data.references(&header)?;
    data.make_scattering(&header, &reference_ohm)?;

    let mut kept_definition = None;
    if let Some(ohms) = data.port_impedances(&header, &comments)? {
        let is_plain = |trace: &Vec<Complex64>| trace.iter().all(|z| z.im == 0.0 && z.re == trace[0].re);
        if ohms.iter().all(is_plain) {
            reference_ohm = ohms.iter().map(|trace| trace[0].re).collect();
        } else if options.renormalize {
            let definition = data.definition(&comments);
            reference_ohm = vec![Z0; ports];
            data.convert("renormalised", |record, s| {
                let from: Vec<Complex64> = ohms.iter().map(|trace| trace[record]).collect();
                scattering_from_waves(s, &from, definition, &reference_ohm)
            })?;
            data.notice("the port impedances are complex or vary with frequency; the data were renormalised to 50 Ω");
        } else {
            kept_definition = Some(data.definition(&comments));
            data.notice("the data were not renormalised, and refer to complex or frequency-dependent port impedances");
            // As further traces, they are sorted and merged with their records.
            data.records.traces.extend(ohms);
        }
        comments.remove(&POWER_WAVES);
        comments.remove(&["data is not renormalized"]);
    }

    data.put_in_order(options.repeats)?;
    let Conversion { records: Records { hz, mut traces, .. }, warnings, .. } = data;
    let grid = Grid::from_hz(hz)?;
    let ohms = traces.split_off(ports * ports);
    let impedances = kept_definition.map(|definition| PortImpedances { grid: grid.clone(), ohms, definition });
    let network = Network::from_traces(&grid, traces)?.with_reference(&reference_ohm)?.named(name);
    let network = if comments.corrected { network.into_corrected() } else { network };
    Ok(Touchstone { network, comments: comments.plain, noise, warnings, impedances })
}

struct Conversion<'a> {
    name: &'a str,
    ports: usize,
    records: Records,
    warnings: Vec<Warning>,
}

impl Conversion<'_> {
    fn notice(&mut self, detail: &str) {
        self.warnings.push(Warning::new(WarningKind::Converted, format!("{}: {detail}", self.name)));
    }

    fn references(&self, header: &Header) -> Result<Vec<f64>> {
        let (line, ohms) = match (&header.reference, header.options.ohms.as_slice()) {
            (Some((line, ohms)), _) => (Some(*line), ohms.clone()),
            (None, &[all]) => (header.option_line, vec![all; self.ports]),
            (None, each) => (header.option_line, each.to_vec()),
        };
        if ohms.len() != self.ports {
            let expected = format!("one for each of {} port(s)", self.ports);
            return Err(malformed(self.name, line, format!("{} reference impedance(s)", ohms.len()), expected));
        }
        match ohms.iter().find(|ohms| !(ohms.is_finite() && **ohms > 0.0)) {
            Some(bad) => Err(malformed(self.name, line, bad, "a positive reference impedance")),
            None => Ok(ohms),
        }
    }

    /// Replaces the matrix of each record.
    fn convert(&mut self, done: &str, convert: impl Fn(usize, &Matrix) -> Option<Matrix>) -> Result<()> {
        let (ports, Records { lines, traces, .. }) = (self.ports, &mut self.records);
        for (record, &line) in lines.iter().enumerate() {
            let matrix = Matrix::from_fn(ports, ports, |row, column| traces[row * ports + column][record]);
            let matrix = convert(record, &matrix)
                .filter(|matrix| matrix.entries().iter().all(|entry| entry.is_finite()))
                .ok_or_else(|| malformed(self.name, line, "a singular matrix", format!("data that can be {done}")))?;
            for (entry, trace) in traces.iter_mut().enumerate() {
                trace[record] = matrix[(entry / ports, entry % ports)];
            }
        }
        Ok(())
    }

    fn make_scattering(&mut self, header: &Header, reference_ohm: &[f64]) -> Result<()> {
        let kind = header.options.kind;
        if kind.needs_two_ports() && self.ports != 2 {
            let found = format!("{kind}-parameters of a {}-port", self.ports);
            return Err(malformed(self.name, header.option_line, found, "a two-port"));
        }
        let modes = header.modes.as_ref().map(|(line, text)| {
            modes(text, reference_ohm).ok_or_else(|| {
                let expected = "each port once as S1, or in both D1,2 and C1,2 with a port of the same reference";
                malformed(self.name, *line, format!("the mixed-mode order {}", quoted(text.trim())), expected)
            })
        });
        let modes = modes.transpose()?;
        if kind != Parameters::S {
            let ohms = match &modes {
                Some((_, ohms)) => ohms.clone(),
                None if header.version_2 => reference_ohm.to_vec(),
                // Version 1 has divided the references out.
                None => vec![1.0; self.ports],
            };
            self.convert("converted to S-parameters", |_, matrix| scattering_from(kind, matrix, &ohms))?;
        }
        if let Some((to_modes, _)) = modes {
            let from_modes = to_modes.transpose();
            self.convert("made single-ended", |_, s| Some(from_modes.product(s).product(&to_modes)))?;
            self.notice("mixed-mode data were converted to single-ended");
        }
        Ok(())
    }

    /// A trace for each port, if comments give the impedances that S-parameters refer to.
    fn port_impedances(&mut self, header: &Header, comments: &Comments) -> Result<Option<Vec<Vec<Complex64>>>> {
        let (blocks, ports, lines) = (&comments.impedances, self.ports, &self.records.lines);
        let Some(first) = blocks.first() else { return Ok(None) };
        if header.options.kind != Parameters::S {
            self.notice("the port impedances in comments concern S-parameters only, and were left out");
            return Ok(None);
        }
        if header.modes.is_some() {
            return Err(malformed(self.name, first.line, "port impedances in comments", "none with mixed-mode data"));
        }
        // Each record has a block below it, or each one above it, or one block above them all serves for all.
        let shift = first.records_above.min(1);
        let shared = blocks.len() == 1 && shift == 0;
        let lacks_block =
            |&record: &usize| blocks.get(record).is_none_or(|block| block.records_above != record + shift);
        if !shared
            && let Some(record) = (0..lines.len().max(blocks.len())).find(|k| *k >= lines.len() || lacks_block(k))
        {
            let found = format!("{} \"Port Impedance\" comment(s) for {} frequencies", blocks.len(), lines.len());
            return Err(malformed(self.name, lines.get(record).copied(), found, "one with each frequency"));
        }
        let mut traces = vec![Vec::new(); ports];
        for block in blocks.iter().cycle().take(lines.len()) {
            let stride = match block.values.len() {
                count if count == 2 * ports => 2,
                count if count == 2 * ports * ports => 2 * (ports + 1),
                count => {
                    let expected = format!("a pair for each of {ports} port(s), or a matrix of pairs");
                    return Err(malformed(
                        self.name,
                        block.line,
                        format!("{count} numbers of port impedance"),
                        expected,
                    ));
                }
            };
            for (trace, pair) in traces.iter_mut().zip(block.values.chunks(stride)) {
                let z = Complex64::new(pair[0], pair[1]);
                // A mode below its cut-off has a purely imaginary impedance.
                if !z.is_finite() || z.re < 0.0 || z == Complex64::ZERO {
                    return Err(malformed(self.name, block.line, format!("the port impedance {z}"), "a passive one"));
                }
                trace.push(z);
            }
        }
        let is_coupling = |(k, value): (usize, &f64)| k % (2 * (ports + 1)) > 1 && *value != 0.0;
        if blocks.iter().any(|block| block.values.len() > 2 * ports && block.values.iter().enumerate().any(is_coupling))
        {
            self.notice("the matrix of port impedances couples the ports; only its diagonal was used");
        }
        Ok(Some(traces))
    }

    fn definition(&mut self, comments: &Comments) -> WaveDefinition {
        if let Some(stated) = comments.definition {
            return stated;
        }
        if comments.mention(&POWER_WAVES) {
            return WaveDefinition::Power;
        }
        if comments.mention(&["power definition"]) {
            self.notice(
                "the data were taken as travelling waves, although a comment mentions a power definition; \
                 for power waves, add the line \"! S-parameter uses the power definition\"",
            );
        }
        WaveDefinition::Travelling
    }

    fn put_in_order(&mut self, repeats: Repeats) -> Result<()> {
        let Records { hz, lines, traces } = &mut self.records;
        if hz.is_sorted_by(|a, b| a < b) {
            return Ok(());
        }
        let was_sorted = hz.is_sorted();
        let mut order: Vec<usize> = (0..hz.len()).collect();
        order.sort_by(|&a, &b| hz[a].total_cmp(&hz[b]));
        let groups: Vec<&[usize]> = order.chunk_by(|&a, &b| hz[a] == hz[b]).collect();
        let mut differing = Vec::new();
        for group in &groups {
            let differs = |&&record: &&usize| traces.iter().any(|trace| trace[record] != trace[group[0]]);
            let Some(&other) = group[1..].iter().find(differs) else { continue };
            let frequency = Frequency::from_hz(hz[other]);
            if repeats == Repeats::Refuse {
                let found = format!("a repeat of {frequency} from line {} with other values", lines[group[0]]);
                let expected = "one row for each frequency, or a choice of the first, the last or the mean of repeats";
                return Err(malformed(self.name, lines[other], found, expected));
            }
            differing.push(frequency);
        }
        for trace in traces {
            let merge = |group: &&[usize]| match repeats {
                Repeats::Last => trace[group[group.len() - 1]],
                Repeats::Mean if group.iter().any(|&record| trace[record] != trace[group[0]]) => {
                    group.iter().map(|&record| trace[record] / group.len() as f64).sum()
                }
                _ => trace[group[0]],
            };
            *trace = groups.iter().map(merge).collect();
        }
        *hz = groups.iter().map(|group| hz[group[0]]).collect();
        let choice = format!("{repeats:?}").to_lowercase();
        let detail = format!("{}: of different rows for one frequency, the {choice} was taken", self.name);
        self.warnings.extend(Warning::at(WarningKind::Converted, detail, differing));
        if !was_sorted {
            self.notice("the frequencies were out of order, and were sorted");
        }
        Ok(())
    }
}

/// The matrix from single-ended waves to the listed modes, and each mode's reference impedance.
fn modes(text: &str, reference_ohm: &[f64]) -> Option<(Matrix, Vec<f64>)> {
    let ports = reference_ohm.len();
    let text = text.to_ascii_uppercase().split(',').map(str::trim).collect::<Vec<_>>().join(",");
    let words: Vec<&str> = text.split_whitespace().collect();
    if words.len() != ports {
        return None;
    }
    let port = |text: &str| text.parse::<usize>().ok()?.checked_sub(1).filter(|&port| port < ports);
    let mut matrix = Matrix::from_fn(ports, ports, |_, _| Complex64::ZERO);
    let mut ohms = Vec::new();
    // For each port, its partner in a differential and in a common mode. A single-ended port is its own in both.
    let mut partners = vec![[None; 2]; ports];
    for (row, word) in words.into_iter().enumerate() {
        let (letter, rest) = word.split_at_checked(1)?;
        let (first, second) = rest.split_once(',').unwrap_or((rest, rest));
        let (first, second) = (port(first)?, port(second)?);
        let (slots, weights, factor) = match (letter, first == second) {
            ("S", true) => (0..2, [1.0, 1.0], 1.0),
            ("D", false) => (0..1, [FRAC_1_SQRT_2, -FRAC_1_SQRT_2], 2.0),
            ("C", false) => (1..2, [FRAC_1_SQRT_2, FRAC_1_SQRT_2], 0.5),
            _ => return None,
        };
        for slot in slots {
            partners[first][slot] = Some(second);
            partners[second][slot] = Some(first);
        }
        matrix[(row, first)] = weights[0].into();
        matrix[(row, second)] = weights[1].into();
        ohms.push(reference_ohm[first] * factor);
    }
    let is_paired = |port: usize| match partners[port] {
        [Some(differential), Some(common)] => {
            differential == common
                && partners[common] == [Some(port); 2]
                && reference_ohm[common] == reference_ohm[port]
        }
        _ => false,
    };
    (0..ports).all(is_paired).then_some((matrix, ohms))
}
