//! Numbers as text.

use crate::Complex64;

/// A number with a decimal point or a decimal comma. It may be infinite or NaN.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    fast_float2::parse(text).ok().or_else(|| {
        let odd = text.ends_with(|c: char| c.is_ascii_digit() || c == ',') && text.contains(ODD);
        odd.then(|| fast_float2::parse(text.chars().filter_map(usual).collect::<String>()).ok())?
    })
}

/// The decimal comma, the typographic minus, Fortran's exponent, and the no-break spaces that group digits.
const ODD: [char; 6] = [',', '−', 'D', 'd', '\u{a0}', '\u{202f}'];

fn usual(c: char) -> Option<char> {
    match c {
        ',' => Some('.'),
        '−' => Some('-'),
        'D' | 'd' => Some('e'),
        '\u{a0}' | '\u{202f}' => None,
        other => Some(other),
    }
}

/// Whether `mark` could as well separate thousands here, as in `1,234`.
pub(crate) fn may_be_grouped(text: &str, mark: char) -> bool {
    text.trim_start_matches(['+', '-', '−']).split_once(mark).is_some_and(|(high, low)| {
        let digits = high.bytes().chain(low.bytes()).all(|byte| byte.is_ascii_digit());
        digits && (1..=3).contains(&high.len()) && !high.starts_with('0') && low.len() == 3
    })
}

/// `value · 10^exponent`, such that 1.1 GHz is a whole number of hertz.
pub(crate) fn scaled(value: f64, exponent: i32) -> f64 {
    if exponent == 0 {
        return value;
    }
    // `powi` and `round` are library calls, and this runs for every row.
    let factor = match exponent.abs() {
        3 => 1e3,
        6 => 1e6,
        9 => 1e9,
        other => 10f64.powi(other),
    };
    if exponent < 0 {
        return value / factor;
    }
    let whole = (value * factor + 0.5f64.copysign(value)) as i64 as f64;
    if whole / factor == value { whole } else { value * factor }
}

/// The amplitude ratio for a level in decibels.
pub(crate) fn amplitude(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

/// Appends the shortest text that reads back as the finite `value`.
pub(crate) fn push_number(out: &mut Vec<u8>, value: f64) {
    push_text(out, zmij::Buffer::new().format_finite(value));
}

/// Appends the parts of these values, each after a space.
pub(crate) fn push_pairs(out: &mut Vec<u8>, values: &[Complex64]) {
    for values in values.chunks(4) {
        // Copying a text straight after its digits were stored would stall the processor.
        let (mut buffers, mut texts) = ([(); 8].map(|()| zmij::Buffer::new()), [""; 8]);
        let parts: &[f64] = bytemuck::cast_slice(values);
        for ((buffer, text), &part) in buffers.iter_mut().zip(&mut texts).zip(parts) {
            *text = buffer.format_finite(part);
        }
        for text in &texts[..parts.len()] {
            out.push(b' ');
            push_text(out, text);
        }
    }
}

#[inline(always)]
fn push_text(out: &mut Vec<u8>, number: &str) {
    let text = number.as_bytes().strip_suffix(b".0").unwrap_or(number.as_bytes());
    // Two overlapping copies of a fixed size need no call, and cover every number with all its digits.
    if let (Some(head), Some(tail), ..=32) = (text.first_chunk::<16>(), text.last_chunk::<16>(), text.len()) {
        let tail_at = out.len() + text.len() - tail.len();
        out.extend_from_slice(head);
        out.truncate(tail_at);
        out.extend_from_slice(tail);
    } else {
        out.extend_from_slice(text);
    }
}
