//! Writing Touchstone files.

use super::comments::{CORRECTED, Comments, definition_comment};
use super::{Noise, Touchstone, extension};
use crate::files::numbers::{push_number, push_pairs};
use crate::{Complex64, Error, Result};

/// Version 1 allows no more on a line.
const PAIRS_PER_LINE: usize = 4;

pub(super) fn to_bytes(file: &Touchstone, name: &str) -> Result<Vec<u8>> {
    let version_2 = extension(name) == "ts";
    require_writable(file, name, version_2)?;
    let network = &file.network;
    let (ports, points) = (network.ports(), network.grid().points());
    let mut out = Vec::with_capacity(points * (16 + 44 * ports * ports) + 512);
    push_comments(&mut out, file);

    // Noise data refer to the option line, which in version 2 is free to differ from the ports.
    let noise_ohm = file.noise.as_ref().filter(|_| version_2).map(Noise::reference_ohm);
    let option_ohm = noise_ohm.unwrap_or(network.reference_ohm()[0]);
    if version_2 {
        push_line(&mut out, "[Version] 2.0", []);
    }
    push_line(&mut out, "# Hz S RI R", [option_ohm]);
    if version_2 {
        push_keywords(&mut out, file);
    }
    push_records(&mut out, file, version_2);
    if let Some(noise) = &file.noise {
        if version_2 {
            push_line(&mut out, "[Noise Data]", []);
        }
        for [hz, values @ ..] in noise.rows_for(option_ohm, if version_2 { 1.0 } else { option_ohm }) {
            values
                .iter()
                .try_for_each(|&value| Error::require_finite(&format!("{name}: noise data"), value).map(drop))?;
            push_number(&mut out, hz);
            push_line(&mut out, "", values);
        }
    }
    if version_2 {
        push_line(&mut out, "[End]", []);
    }
    Ok(out)
}

fn require_writable(file: &Touchstone, name: &str, version_2: bool) -> Result<()> {
    let network = &file.network;
    let (ports, ohms) = (network.ports(), network.reference_ohm());
    let refuse = |found: &str, expected: &str| Err(Error::invalid(name, found, expected));
    if file.noise.is_some() && ports != 2 {
        return refuse(&format!("noise data for a {ports}-port"), "a two-port");
    }
    if file.impedances.as_ref().is_some_and(|kept| kept.ohms.len() != ports || kept.grid != *network.grid()) {
        return refuse("other ports or frequencies than the port impedances were read for", "the same ones");
    }
    if version_2 {
        return Ok(());
    }
    if extension(name) != format!("s{ports}p") {
        return refuse(&format!("a {ports}-port"), &format!("a file name that ends in .s{ports}p or .ts"));
    }
    if ohms.iter().any(|&other| other != ohms[0]) {
        return refuse("unequal reference impedances", "one for all ports in version 1; write a .ts file to keep them");
    }
    if file.noise.as_ref().is_some_and(|noise| noise.grid().hz()[0] > network.grid().last().hz()) {
        return refuse("noise data above the last frequency", "them to start within it in version 1; write a .ts file");
    }
    Ok(())
}

fn push_comments(out: &mut Vec<u8>, file: &Touchstone) {
    let is_break =
        |c| matches!(c, '\n' | '\r' | '\x0b' | '\x0c' | '\x1c'..='\x1e' | '\u{85}' | '\u{2028}' | '\u{2029}');
    for comment in &file.comments {
        for line in comment.replace("\r\n", "\n").replace('\0', " ").split(is_break) {
            // Quotes keep a user's text from being read as data.
            let quote = if Comments::would_be_data(line) { "\"" } else { "" };
            push_line(out, format!("! {quote}{line}{quote}").trim_end(), []);
        }
    }
    let definition = file.impedances.as_ref().map(|kept| definition_comment(kept.definition));
    for marker in [file.network.is_corrected().then_some(CORRECTED), definition].into_iter().flatten() {
        push_line(out, &format!("! {marker}"), []);
    }
}

fn push_keywords(out: &mut Vec<u8>, file: &Touchstone) {
    let network = &file.network;
    push_line(out, &format!("[Number of Ports] {}", network.ports()), []);
    if network.ports() == 2 {
        push_line(out, "[Two-Port Data Order] 12_21", []);
    }
    push_line(out, &format!("[Number of Frequencies] {}", network.grid().points()), []);
    if let Some(noise) = &file.noise {
        push_line(out, &format!("[Number of Noise Frequencies] {}", noise.grid().points()), []);
    }
    push_line(out, "[Reference]", network.reference_ohm().iter().copied());
    push_line(out, "[Network Data]", []);
}

fn push_records(out: &mut Vec<u8>, file: &Touchstone, version_2: bool) {
    let ports = file.network.ports();
    let mut traces: Vec<&[Complex64]> = file.network.traces().map(|(_, _, trace)| trace).collect();
    if ports == 2 && !version_2 {
        traces.swap(1, 2);
    }
    let row = if ports == 2 { 4 } else { ports };
    let lines: Vec<_> = traces.chunks(row).flat_map(|row| row.chunks(PAIRS_PER_LINE)).collect();
    for (point, &hz) in file.network.grid().hz().iter().enumerate() {
        push_number(out, hz);
        for line in &lines {
            let mut pairs = [Complex64::ZERO; PAIRS_PER_LINE];
            pairs.iter_mut().zip(*line).for_each(|(pair, trace)| *pair = trace[point]);
            push_pairs(out, &pairs[..line.len()]);
            out.push(b'\n');
        }
        if let Some(kept) = &file.impedances {
            push_line(out, "! Port Impedance", kept.ohms.iter().flat_map(|trace| [trace[point].re, trace[point].im]));
        }
    }
}

fn push_line(out: &mut Vec<u8>, start: &str, numbers: impl IntoIterator<Item = f64>) {
    out.extend_from_slice(start.as_bytes());
    numbers.into_iter().for_each(|number| {
        out.push(b' ');
        push_number(out, number);
    });
    out.push(b'\n');
}
