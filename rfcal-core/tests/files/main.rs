//! The file formats, on small files whose values are known.

mod limits;
mod properties;
mod record;
mod storage;
mod table;
mod touchstone;

use rfcal_core::{Complex64, Result};

fn c(re: f64, im: f64) -> Complex64 {
    Complex64::new(re, im)
}

#[track_caller]
fn assert_near(found: Complex64, expected: Complex64) {
    assert!((found - expected).norm() < 1e-13, "{found} is not {expected}");
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, phrases: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(phrases.iter().all(|phrase| message.contains(phrase)), "{message} lacks one of {phrases:?}");
}

/// A text in every encoding and with every line ending. It may hold ASCII and `°`.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let mut forms = Vec::new();
    for text in ["\n", "\r", "\r\n"].map(|ending| text.replace('\n', ending)) {
        forms.push(text.chars().map(|c| c as u8).collect());
        for text in [format!("\u{feff}{text}"), text] {
            forms.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            forms.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
            forms.push(text.into_bytes());
        }
    }
    forms
}
