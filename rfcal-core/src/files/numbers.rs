//! Numbers as text.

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
    let factor = 10f64.powi(exponent.abs());
    if exponent < 0 {
        return value / factor;
    }
    let whole = (value * factor).round();
    if whole / factor == value { whole } else { value * factor }
}

/// The amplitude ratio for a level in decibels.
pub(crate) fn amplitude(db: f64) -> f64 {
    10f64.powf(db / 20.0)
}

/// Appends the shortest text that reads back as the finite `value`.
pub(crate) fn push_number(out: &mut Vec<u8>, value: f64) {
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format_finite(value).as_bytes();
    out.extend_from_slice(text.strip_suffix(b".0").unwrap_or(text));
}
