//! Encodings, line endings and paths, in the data and in the job file.

use super::Match::Exact;
use super::{Files, Form, check};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| if c == '€' { 0x80 } else { u8::try_from(c).unwrap() }).collect()
}

type Encode = fn(&str) -> Vec<u8>;

const ENCODINGS: &[Form<Encode>] = &[
    ("byte-order mark", Exact, |text| format!("\u{feff}{text}").into()),
    ("UTF-16 LE, CRLF", Exact, |text| utf16(&format!("\u{feff}{}", text.replace('\n', "\r\n")), u16::to_le_bytes)),
    ("UTF-16 BE", Exact, |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
    ("UTF-16 without a mark", Exact, |text| utf16(text, u16::to_le_bytes)),
    ("Windows-1252, CRLF", Exact, |text| windows_1252(&text.replace('\n', "\r\n"))),
    ("CR, none at the end", Exact, |text| text.trim_end().replace('\n', "\r").into()),
];

#[test]
fn every_encoding_and_line_ending() {
    check(ENCODINGS, |encode, inputs| {
        let encoded = |name: &str, bytes| {
            let marker = if name.ends_with(".toml") || name.ends_with(".csv") { '#' } else { '!' };
            encode(&format!("{marker} Müller, 23 °C, 5 €\n{}", str::from_utf8(bytes).unwrap()))
        };
        inputs.iter().map(|(name, bytes)| (name.clone(), encoded(name, bytes))).collect()
    });
}

/// What a job writes before the name of a file in the folder `mesures d'été/jour 1`, and its encoding.
const PATHS: &[Form<(&str, Encode)>] = &[
    ("spaces and accents", Exact, ("\"./mesures d'été/jour 1/", |text| text.into())),
    ("Windows separators", Exact, (r#""mesures d'été\\jour 1\\"#, windows_1252)),
];

#[test]
fn paths_with_spaces_accents_and_backslashes() {
    check(PATHS, |(before, encode), inputs| {
        let Some(job) = inputs.get("job.toml") else { return inputs.clone() };
        let (mut job, mut moved) = (String::from_utf8(job.clone()).unwrap(), Files::new());
        for (name, bytes) in inputs.iter().filter(|(name, _)| *name != "job.toml") {
            job = job.replace(&format!("\"{name}\""), &format!("{before}{name}\""));
            moved.insert(format!("mesures d'été/jour 1/{name}"), bytes.clone());
        }
        moved.insert("job.toml".into(), encode(&job));
        moved
    });
}
