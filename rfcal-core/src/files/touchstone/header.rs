//! The option line, and what the keywords of version 2 state.

use crate::files::numbers::{amplitude, parse_number};
use crate::files::text::quoted;
use crate::{Complex64, Parameters, Z0};

/// What was found, and what was expected.
pub(super) type Mismatch = (String, String);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    RealImaginary,
    MagnitudeAngle,
    DecibelAngle,
}

impl Format {
    pub(super) fn complex(self, first: f64, second: f64) -> Complex64 {
        match self {
            Self::RealImaginary => Complex64::new(first, second),
            Self::MagnitudeAngle => Complex64::from_polar(first, second.to_radians()),
            Self::DecibelAngle => Complex64::from_polar(amplitude(first), second.to_radians()),
        }
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct OptionLine {
    /// The frequency unit, as a power of ten.
    pub(super) exponent: i32,
    pub(super) kind: Parameters,
    pub(super) format: Format,
    /// One resistance, or one for each port.
    pub(super) ohms: Vec<f64>,
}

impl Default for OptionLine {
    fn default() -> Self {
        Self { exponent: 9, kind: Parameters::S, format: Format::MagnitudeAngle, ohms: vec![Z0] }
    }
}

impl OptionLine {
    /// Reads the text after the `#`.
    pub(super) fn parse(text: &str) -> Result<Self, Mismatch> {
        let (mut exponent, mut kind, mut format, mut ohms) = (None, None, None, None);
        let lower = text.to_lowercase();
        let mut words = lower.split_whitespace().peekable();
        while let Some(word) = words.next() {
            let repeated = match word {
                "hz" => exponent.replace(0).is_some(),
                "khz" => exponent.replace(3).is_some(),
                "mhz" => exponent.replace(6).is_some(),
                "ghz" => exponent.replace(9).is_some(),
                "thz" => exponent.replace(12).is_some(),
                "s" => kind.replace(Parameters::S).is_some(),
                "z" => kind.replace(Parameters::Z).is_some(),
                "y" => kind.replace(Parameters::Y).is_some(),
                "h" => kind.replace(Parameters::H).is_some(),
                "g" => kind.replace(Parameters::G).is_some(),
                "ri" => format.replace(Format::RealImaginary).is_some(),
                "ma" => format.replace(Format::MagnitudeAngle).is_some(),
                "db" => format.replace(Format::DecibelAngle).is_some(),
                "ohm" | "ohms" if ohms.is_some() => false,
                _ if word.strip_prefix('r').is_some_and(|rest| rest.is_empty() || parse_number(rest).is_some()) => {
                    let following = std::iter::from_fn(|| words.next_if(|word| parse_number(word).is_some()));
                    let values: Vec<f64> = [&word[1..]].into_iter().chain(following).filter_map(parse_number).collect();
                    if values.is_empty() || !values.iter().all(|ohms| ohms.is_finite() && *ohms > 0.0) {
                        return Err((
                            format!("the options {}", quoted(text.trim())),
                            "a positive resistance after R".into(),
                        ));
                    }
                    ohms.replace(values).is_some()
                }
                _ => true,
            };
            if repeated {
                let is_time = matches!(word, "s" | "sec" | "ms" | "us" | "ns" | "ps") && exponent.is_none();
                let found = if is_time {
                    format!("a sweep over time in seconds ({})", quoted(text.trim()))
                } else {
                    format!("{} in the option line", quoted(word))
                };
                let expected = "at most one each of Hz, kHz, MHz or GHz; S, Y, Z, H or G; RI, MA or DB; and R";
                return Err((found, expected.into()));
            }
        }
        let default = Self::default();
        Ok(Self {
            exponent: exponent.unwrap_or(default.exponent),
            kind: kind.unwrap_or(default.kind),
            format: format.unwrap_or(default.format),
            ohms: ohms.unwrap_or(default.ohms),
        })
    }
}

/// The order of a matrix's entries in a record.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Layout {
    #[default]
    Full,
    Lower,
    Upper,
}

/// A count that a keyword promises.
#[derive(Clone, Copy)]
pub(super) struct Promise {
    pub(super) line: usize,
    pub(super) count: usize,
}

/// Everything that is stated above the data.
#[derive(Default)]
pub(super) struct Header {
    pub(super) version_2: bool,
    pub(super) options: OptionLine,
    pub(super) option_line: Option<usize>,
    pub(super) ports: Option<usize>,
    pub(super) layout: Layout,
    /// Whether a two-port runs 11, 12, 21, 22.
    pub(super) by_rows: Option<bool>,
    pub(super) points: Option<Promise>,
    pub(super) noise_points: Option<Promise>,
    /// The line and the values of `[Reference]`.
    pub(super) reference: Option<(usize, Vec<f64>)>,
    /// The line and the text of `[Mixed-Mode Order]`.
    pub(super) modes: Option<(usize, String)>,
}

impl Header {
    /// How many numbers a record has, with its frequency.
    pub(super) fn width(&self, ports: usize) -> usize {
        let per_port = if self.layout == Layout::Full { ports.saturating_mul(2) } else { ports.saturating_add(1) };
        ports.saturating_mul(per_port).saturating_add(1)
    }

    /// Which pair of a record holds an entry of the matrix.
    pub(super) fn pair_of(&self, ports: usize, row: usize, column: usize) -> usize {
        let (low, high) = (row.min(column), row.max(column));
        match self.layout {
            Layout::Full if ports == 2 && self.by_rows != Some(true) => column * 2 + row,
            Layout::Full => row * ports + column,
            Layout::Lower => high * (high + 1) / 2 + low,
            Layout::Upper => low * ports + high - low * (low + 1) / 2,
        }
    }
}
