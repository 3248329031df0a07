//! Giving records that each have their own time origin a common one.

use std::f64::consts::TAU;

use rfcal_core::{Angle, Complex64};

use crate::{Error, Records, Result, Tone};

/// The longest common period that is searched, in periods of the first wave.
const MOST_PERIODS: u32 = 10_000;

/// The incident waves that set the time origin.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Alignment {
    pub(crate) first: Tone,
    second: Option<Tone>,
}

impl Alignment {
    /// Sets this wave's phase to zero. That is enough where every frequency is a multiple of its own.
    pub const fn to(tone: Tone) -> Self {
        Self { first: tone, second: None }
    }

    /// Lets a second wave pick which period of the first, as a two-tone measurement needs.
    #[must_use]
    pub const fn with_second(self, tone: Tone) -> Self {
        Self { second: Some(tone), ..self }
    }

    fn ambiguous(self, reason: String) -> Error {
        Error::AmbiguousAlignment { tone: self.first, reason }
    }

    /// The fewest periods of the first wave after which all of `tones` repeat, and how often each turns in that time.
    fn common_period(self, tones: &[Tone]) -> Option<(u32, Vec<f64>)> {
        (1..=MOST_PERIODS).find_map(|periods| {
            let base = self.first.frequency * f64::from(periods).recip();
            let turns: Vec<f64> = tones.iter().map(|tone| tone.harmonic_of(base)).collect::<Option<_>>()?;
            // Rounding must not pass off one of two close tones as the other.
            let merged = |i: usize, j: usize| tones[i].port == tones[j].port && turns[i] == turns[j];
            (!(1..tones.len()).any(|k| merged(k - 1, k))).then_some((periods, turns))
        })
    }
}

fn wrapped(radians: f64) -> f64 {
    Angle::from_radians(radians).wrapped().radians()
}

impl Records {
    /// The records with a common time origin, at which the alignment's first wave has phase zero.
    ///
    /// # Errors
    /// [`Error::AmbiguousAlignment`] if a wave is zero, or the chosen waves leave the period open.
    pub fn aligned(&self, alignment: Alignment) -> Result<Self> {
        let first = self.find(alignment.first)?;
        let alignment = Alignment { first: self.tones[first], ..alignment };
        let phases = |index: usize| -> Result<Vec<f64>> {
            let phase = |(wave, name): (&Complex64, &String)| match wave.norm_sqr().is_normal() {
                true => Ok(wave.arg()),
                false => {
                    Err(alignment.ambiguous(format!("the wave at {} is zero in record {name}", self.tones[index])))
                }
            };
            self.a.column(index).iter().zip(&self.names).map(phase).collect()
        };
        let (periods, turns) = alignment.common_period(&self.tones).ok_or_else(|| {
            alignment.ambiguous(format!("the frequencies do not repeat within {MOST_PERIODS} of its periods"))
        })?;
        // Each record's shift, in radians of the first wave.
        let mut shifts = phases(first)?;
        let ratio = |tone: usize| turns[tone] / f64::from(periods);

        if periods > 1 {
            let fractional = (0..turns.len()).find(|&tone| ratio(tone).fract() != 0.0).unwrap_or(first);
            let needs_second = format!(
                "{} is no multiple of its frequency, so a second wave must pick the period",
                self.tones[fractional]
            );
            let second = self.find(alignment.second.ok_or_else(|| alignment.ambiguous(needs_second))?)?;
            if alignment.common_period(&[self.tones[second]]).is_none_or(|own| own.0 != periods) {
                return Err(alignment
                    .ambiguous(format!("the second wave, {}, repeats before all others do", self.tones[second])));
            }
            let mut wanted = None;
            for ((shift, phase), name) in shifts.iter_mut().zip(phases(second)?).zip(&self.names) {
                let miss = |shift: f64| wrapped(phase - ratio(second) * shift - wanted.unwrap_or(0.0));
                let candidates = (0..periods).map(|period| *shift + TAU * f64::from(period));
                *shift = candidates.min_by(|a, b| miss(*a).abs().total_cmp(&miss(*b).abs())).unwrap_or(*shift);
                let miss = miss(*shift);
                if wanted.is_some() && miss.abs() > TAU / f64::from(periods) / 4.0 {
                    return Err(
                        alignment.ambiguous(format!("in record {name}, the second wave's phase fits no period"))
                    );
                }
                wanted.get_or_insert(miss);
            }
        }
        let mut aligned = self.turned(|record, tone| -ratio(tone) * shifts[record]);
        (0..self.count()).for_each(|record| aligned.a[(record, first)] = self.a[(record, first)].norm().into());
        Ok(aligned)
    }
}
