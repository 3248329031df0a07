//! Which column holds a quantity, and in which unit.

use crate::files::numbers::{amplitude, scaled};
use crate::files::text::quoted;

/// A column's heading.
#[derive(Clone, Debug)]
pub(super) struct Heading {
    pub(super) name: String,
    words: Vec<String>,
}

impl Heading {
    /// `unit` is the cell of the units row, or empty.
    pub(super) fn new(name: &str, unit: &str) -> Self {
        let stated = words(name).ends_with(&words(unit));
        let name = if stated { name.into() } else { format!("{name} ({})", unit.trim_matches(['(', ')', '[', ']'])) };
        Self { words: words(&name), name }
    }

    /// The conversion to `unit`, if the heading ends in it or in a multiple of it.
    pub(super) fn conversion_to(&self, unit: &str) -> Option<Conversion> {
        prefix(self.words.last()?, unit).map(Conversion::Scale)
    }

    /// Whether it starts as a time does, or ends in a known unit.
    pub(super) fn names_a_quantity(&self) -> bool {
        self.words.first().is_some_and(|word| word == "time")
            || (self.words.len() > 1 && self.words.last().is_some_and(|word| is_unit(word)))
    }

    pub(super) fn is_percentage(&self) -> bool {
        self.words.last().is_some_and(|word| word == "pct")
    }

    pub(super) fn is_index(&self) -> bool {
        matches!(self.words.join(" ").as_str(), "index" | "sample" | "sequence")
    }

    /// Whether it is what oscilloscopes write above seconds.
    pub(super) fn is_bare_axis(&self) -> bool {
        matches!(self.words.join(" ").as_str(), "" | "x" | "x axis" | "time")
    }

    /// Whether it is what oscilloscopes call a channel.
    pub(super) fn is_scope_channel(&self) -> bool {
        let stem = self.words.first().map(|word| word.trim_end_matches(|c: char| c.is_ascii_digit()));
        matches!(stem, Some("ch" | "channel" | "ampl" | "math"))
    }
}

/// The words of a name, each in its usual spelling.
fn words(name: &str) -> Vec<String> {
    // Case is about to be lost, and with it the doubt whether this is millihertz or a slip for megahertz.
    let name = name.replace("mHz", "millihertz");
    let mut spelt = name.replace('%', " pct ").replace('°', " deg ").replace('√', " sqrt ").replace(['µ', 'μ'], "u");
    if let Some(inside) = spelt.strip_prefix('|') {
        spelt = inside.replacen('|', " magnitude ", 1);
    }
    let usual = |word| match word {
        "f" | "freq" => "frequency",
        "t" => "time",
        "real" => "re",
        "imag" | "imaginary" => "im",
        "mag" | "abs" | "amplitude" => "magnitude",
        "ang" | "angle" | "arg" | "phi" | "φ" => "phase",
        "γ" => "gamma",
        "degree" | "degrees" => "deg",
        "radian" | "radians" => "rad",
        "hertz" => "hz",
        "msec" => "ms",
        "usec" => "us",
        "nsec" => "ns",
        "psec" => "ps",
        "sec" | "second" | "seconds" => "s",
        "volt" | "volts" => "v",
        "amp" | "amps" | "ampere" | "amperes" => "a",
        "watt" | "watts" => "w",
        "percent" => "pct",
        other => other,
    };
    let spelt = spelt.to_lowercase();
    spelt.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(|word| usual(word).into()).collect()
}

/// From the unit of a column to the unit that was asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Conversion {
    /// Times a power of ten.
    Scale(i32),
    ToRadians,
    ToDegrees,
    FromDecibels,
    /// From watts times a power of ten to dBm.
    FromWatts(i32),
    FromDbw,
}

impl Conversion {
    pub(super) const NONE: Self = Self::Scale(0);

    pub(super) fn apply(self, value: f64) -> f64 {
        match self {
            Self::Scale(exponent) => scaled(value, exponent),
            Self::ToRadians => value.to_radians(),
            Self::ToDegrees => value.to_degrees(),
            Self::FromDecibels => amplitude(value),
            Self::FromWatts(exponent) => 10.0 * (value.log10() + f64::from(exponent + 3)),
            Self::FromDbw => value + 30.0,
        }
    }
}

const UNITS: [&str; 9] = ["hz", "s", "v", "a", "rad", "deg", "dbm", "db", "pct"];

/// The power of ten of `unit` against `base`.
fn prefix(unit: &str, base: &str) -> Option<i32> {
    // Case is lost, so "m" is mega for a frequency and milli for all else.
    match (unit.strip_suffix(base)?, base == "hz") {
        ("", _) => Some(0),
        ("k", _) => Some(3),
        ("m", true) => Some(6),
        ("g", true) => Some(9),
        ("t", true) => Some(12),
        ("m", false) => Some(-3),
        ("u", false) => Some(-6),
        ("n", false) => Some(-9),
        ("p", false) => Some(-12),
        ("f", false) => Some(-15),
        _ => None,
    }
}

/// What a caller's values are measured in.
#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Named(&'static str),
    Plain,
    /// Plain, but may be given in decibels.
    Magnitude,
}

impl Unit {
    fn conversion_from(self, stated: &str) -> Option<Conversion> {
        match (self, stated) {
            (Self::Named(unit), _) if unit == stated => Some(Conversion::NONE),
            (Self::Named("rad"), "deg") => Some(Conversion::ToRadians),
            (Self::Named("deg"), "rad") => Some(Conversion::ToDegrees),
            (Self::Named("dbm"), "dbw") => Some(Conversion::FromDbw),
            (Self::Named("dbm"), _) => prefix(stated, "w").map(Conversion::FromWatts),
            (Self::Named(unit @ ("hz" | "s" | "v" | "a" | "rad")), _) => prefix(stated, unit).map(Conversion::Scale),
            (Self::Named(_), _) => None,
            (Self::Magnitude, "db") => Some(Conversion::FromDecibels),
            (_, "" | "lin" | "linear" | "ratio" | "a u" | "sqrt w" | "sqrtw" | "v hz" | "1 m") => {
                Some(Conversion::NONE)
            }
            _ => prefix(stated, "v").map(Conversion::Scale),
        }
    }
}

fn is_unit(word: &str) -> bool {
    word == "millihertz" || UNITS.into_iter().any(|unit| Unit::Named(unit).conversion_from(word).is_some())
}

/// The words that follow `stem`, which may be divided otherwise, as in `P_out` for `pout`.
fn after_stem<'a>(words: &'a [String], stem: &[String]) -> Option<&'a [String]> {
    fn letters(words: &[String]) -> impl Iterator<Item = u8> {
        words.iter().flat_map(|word| word.bytes())
    }
    words.strip_prefix(stem).or_else(|| {
        let count = (1..=words.len().min(stem.len() + 2)).find(|&count| letters(&words[..count]).eq(letters(stem)))?;
        // Between digits the division matters: s1_11 is not s11_1.
        (letters(stem).filter(u8::is_ascii_digit).count() < 2).then(|| &words[count..])
    })
}

/// Whether a cell names a unit that columns are converted from.
pub(super) fn names_unit(cell: &str) -> bool {
    matches!(words(cell).as_slice(), [word] if is_unit(word))
}

/// A column, and how to convert it.
pub(super) type Source = (usize, Conversion);

/// What was found, and what was expected.
pub(super) type Mismatch = (String, String);

/// A real quantity that a caller asks for.
pub(super) struct Quantity {
    /// The words that a heading may start with. Its unit follows them.
    stems: Vec<Vec<String>>,
    /// Whole headings that also stand for the quantity.
    short_forms: Vec<(Vec<String>, Conversion)>,
    unit: Unit,
}

impl Quantity {
    /// The quantity of a canonical name.
    pub(super) fn real(name: &str) -> Self {
        let mut stem = words(name);
        let unit = match UNITS.into_iter().find(|unit| stem.len() > 1 && stem.last().is_some_and(|last| last == unit)) {
            Some(unit) => {
                stem.pop();
                Unit::Named(unit)
            }
            None if stem == ["magnitude"] => Unit::Magnitude,
            None => Unit::Plain,
        };
        Self { stems: vec![stem], short_forms: Vec::new(), unit }
    }

    /// The real part, imaginary part, magnitude and angle of a complex quantity.
    pub(super) fn parts(stem: &str) -> [Self; 4] {
        let either_order = |word: &str| [words(&format!("{stem} {word}")), words(&format!("{word} {stem}"))];
        let part = |word, unit, short: &[(&str, Conversion)]| Self {
            stems: either_order(word).into(),
            short_forms: short.iter().flat_map(|&(word, how)| either_order(word).map(|form| (form, how))).collect(),
            unit,
        };
        [
            part("re", Unit::Plain, &[]),
            part("im", Unit::Plain, &[]),
            part("magnitude", Unit::Magnitude, &[("db", Conversion::FromDecibels)]),
            part("phase", Unit::Named("rad"), &[("deg", Conversion::ToRadians), ("rad", Conversion::NONE)]),
        ]
    }

    /// `None` if the heading is something else; `Some(None)` if it is this quantity without a usable unit.
    fn compare(&self, heading: &Heading) -> Option<Option<Conversion>> {
        if let Some((_, conversion)) = self.short_forms.iter().find(|(form, _)| *form == heading.words) {
            return Some(Some(*conversion));
        }
        let mut stems = self.stems.iter().filter(|stem| !stem.is_empty());
        let stated = stems.find_map(|stem| after_stem(&heading.words, stem))?.join(" ");
        let stated = stated.strip_prefix("in ").unwrap_or(&stated);
        let conversion = self.unit.conversion_from(stated);
        let is_meant_as_unit = stated.is_empty() || is_unit(stated) || heading.name.ends_with([')', ']']);
        (conversion.is_some() || is_meant_as_unit).then_some(conversion)
    }

    pub(super) fn is_named_by(&self, heading: &Heading) -> bool {
        self.compare(heading).is_some()
    }

    /// The column of this quantity, if there is one. One that needs no conversion goes before the others.
    pub(super) fn find(&self, headings: &[Heading]) -> Result<Option<Source>, Mismatch> {
        let source = |(column, heading)| Some((column, self.compare(heading)??));
        let mut sources: Vec<Source> = headings.iter().enumerate().filter_map(source).collect();
        if sources.iter().any(|source| source.1 == Conversion::NONE) {
            sources.retain(|source| source.1 == Conversion::NONE);
        }
        match sources[..] {
            [only] => Ok(Some(only)),
            [(first, _), (second, _), ..] => {
                let [first, second] = [first, second].map(|column| quoted(&headings[column].name));
                Err((format!("the columns {first} and {second}"), "one column for a quantity".into()))
            }
            [] => headings.iter().find(|heading| self.is_named_by(heading)).map_or(Ok(None), |heading| {
                let expected = match self.unit {
                    _ if heading.name.contains("mHz") => "MHz or Hz; mHz may be either milli or mega".into(),
                    Unit::Named(unit) => {
                        format!(
                            "the unit in the header, as in {}_{unit}; a unit is never guessed",
                            self.stems[0].join("_")
                        )
                    }
                    _ => "plain numbers".into(),
                };
                Err((format!("the column {} without a unit that fits", quoted(&heading.name)), expected))
            }),
        }
    }
}
