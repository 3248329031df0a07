//! The address of a wave.

use std::cmp::Ordering;
use std::fmt;

use rfcal_core::Frequency;
use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// A port, from 1, and a frequency.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Tone {
    /// The port.
    pub port: usize,
    /// The frequency.
    #[serde(rename = "frequency_hz")]
    pub frequency: Frequency,
}

impl Tone {
    /// From a port and a frequency.
    pub const fn new(port: usize, frequency: Frequency) -> Self {
        Self { port, frequency }
    }

    pub(crate) fn order(&self, other: &Self) -> Ordering {
        self.port.cmp(&other.port).then(self.frequency.hz().total_cmp(&other.frequency.hz()))
    }

    /// Which harmonic of `fundamental` this is, if any.
    pub(crate) fn harmonic_of(self, fundamental: Frequency) -> Option<f64> {
        Some((self.frequency.hz() / fundamental.hz()).round()).filter(|&k| self.frequency.matches(fundamental * k))
    }
}

impl fmt::Display for Tone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "port {}, {}", self.port, self.frequency)
    }
}

/// Checks that tones are valid, in order and distinct.
pub(crate) fn validate(what: &str, tones: &[Tone]) -> Result<()> {
    if tones.is_empty() || tones.iter().any(|tone| tone.port == 0) {
        return Err(
            rfcal_core::Error::invalid(what, "no waves, or a port 0", "waves at ports that count from 1").into()
        );
    }
    for tone in tones {
        rfcal_core::Error::require_non_negative(&format!("a frequency of {what}"), tone.frequency.hz())?;
        rfcal_core::Error::require_finite(&format!("an angular frequency of {what}"), tone.frequency.angular())?;
    }
    match tones.windows(2).find(|pair| pair[0].order(&pair[1]).is_ge()) {
        Some(pair) => Err(Error::RepeatedWave { what: what.into(), tone: pair[1] }),
        None => Ok(()),
    }
}

/// The place of `tone` among ordered tones, by the rule of [`rfcal_core::Grid`]: close tones stay apart.
pub(crate) fn position(tones: &[Tone], tone: Tone) -> Option<usize> {
    let above = tones.partition_point(|own| own.order(&tone).is_lt());
    let is_at = |&index: &usize| {
        let own = tones[index];
        let apart = |other: &Tone| (other.frequency.hz() - own.frequency.hz()).abs();
        let beside = [index.wrapping_sub(1), index + 1].into_iter().filter_map(|k| tones.get(k));
        let step = beside.filter(|other| other.port == own.port).map(apart).fold(f64::INFINITY, f64::min);
        own.port == tone.port && own.frequency.matches(tone.frequency) && apart(&tone) <= 0.01 * step
    };
    (above.saturating_sub(1)..tones.len().min(above + 1)).find(is_at)
}

pub(crate) fn find(what: &str, tones: &[Tone], tone: Tone) -> Result<usize> {
    position(tones, tone).ok_or_else(|| Error::MissingWave { what: what.into(), tone })
}

/// Puts each value in the place of its tone.
pub(crate) fn arrange<T: Copy>(
    what: &str,
    owner: &str,
    tones: &[Tone],
    values: &[(Tone, T)],
) -> Result<Vec<Option<T>>> {
    let mut placed = vec![None; tones.len()];
    for &(tone, value) in values {
        if placed[find(owner, tones, tone)?].replace(value).is_some() {
            return Err(Error::RepeatedWave { what: what.into(), tone });
        }
    }
    Ok(placed)
}
