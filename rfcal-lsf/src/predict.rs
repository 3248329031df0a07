//! The response to small signals.

use rfcal_core::{Angle, Complex64, Error as CoreError, PortWaves, Warning, WarningKind};

use crate::{Error, Linearization, Records, Result, Tone, tone};

/// The margin, over the largest probe, that still counts as inside the probed range.
const MARGIN: f64 = 1.01;

/// The total waves that a linearization predicts.
#[derive(Clone, Debug, PartialEq)]
pub struct Prediction {
    pub(crate) tones: Vec<Tone>,
    pub(crate) waves: Vec<PortWaves>,
    warnings: Vec<Warning>,
}

rfcal_core::quantity_fields!(Prediction: waves);

impl Prediction {
    /// The waves of one tone.
    ///
    /// # Errors
    /// If the linearization lacks it.
    pub fn at(&self, tone: Tone) -> Result<PortWaves> {
        Ok(self.waves[tone::find("the prediction", &self.tones, tone)?])
    }

    /// All waves, by port and then frequency.
    pub fn waves(&self) -> impl ExactSizeIterator<Item = (Tone, PortWaves)> + '_ {
        self.tones.iter().copied().zip(self.waves.iter().copied())
    }

    /// One for each input that lies outside the range that was probed.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// How well a linearization predicts records of one probe size: a point of the paper's figure 4.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PredictionError {
    /// The rms distance of the probed inputs from the operating point, in √W.
    pub probe: f64,
    /// The rms error of the output, in √W.
    pub absolute: f64,
    /// That error over the rms change of the output. There is none if the output does not change.
    pub relative: Option<f64>,
}

impl Linearization {
    /// The waves when small signals are added to the operating point.
    ///
    /// # Errors
    /// If a signal is not finite, is given twice, or is at an input that was not probed.
    pub fn predict(&self, small_signals: &[(Tone, Complex64)]) -> Result<Prediction> {
        for &(tone, signal) in small_signals {
            self.column(tone)?;
            CoreError::require_finite(&format!("the small signal at {tone}"), signal.norm_sqr())?;
        }
        let placed = tone::arrange("the list of small signals", "the linearization", &self.tones, small_signals)?;
        Ok(self.moved(&self.inputs.iter().map(|&place| placed[place].unwrap_or_default()).collect::<Vec<_>>()))
    }

    /// For a change of each probed input.
    pub(crate) fn moved(&self, changes: &[Complex64]) -> Prediction {
        let mut waves = self.operating_point.clone();
        waves.iter_mut().enumerate().for_each(|(row, waves)| waves.b += self.response(row, changes));
        let mut warnings = Vec::new();
        for (&place, change) in self.inputs.iter().zip(changes) {
            waves[place].a += change;
            if let Some(reach) =
                self.reach.as_ref().map(|reach| reach[place]).filter(|reach| change.norm() > MARGIN * reach)
            {
                let (tone, size) = (self.tones[place], change.norm());
                let detail =
                    format!("the input at {tone} moves by {size:.2e} √W, outside the probed range of {reach:.2e} √W");
                warnings.push(Warning::new(WarningKind::Extrapolation, detail));
            }
        }
        Prediction { tones: self.tones.clone(), waves, warnings }
    }

    /// The closed path of one output while a probe of this size, in √W, goes round in `steps`: the paper's figure 2.
    ///
    /// # Errors
    /// As [`Linearization::predict`].
    pub fn trajectory(&self, output: Tone, input: Tone, probe: f64, steps: usize) -> Result<Vec<Complex64>> {
        let phases = Angle::circle(steps).chain([Angle::ZERO]);
        phases.map(|phase| Ok(self.predict(&[(input, phase.phasor(probe))])?.at(output)?.b)).collect()
    }

    /// Compares one output of `records`, which must be at this linearization's time reference, with its prediction.
    ///
    /// # Errors
    /// If the records lack the output or a probed input.
    pub fn prediction_error(&self, records: &Records, output: Tone) -> Result<PredictionError> {
        let (row, measured) = (self.row(output)?, records.outgoing(output)?);
        let incident = self.inputs().map(|tone| records.incident(tone)).collect::<Result<Vec<_>, Error>>()?;
        let (mut probe, mut missed, mut moved) = (0.0, 0.0, 0.0);
        for (record, measured) in measured.iter().enumerate() {
            let changes: Vec<Complex64> = incident
                .iter()
                .zip(&self.inputs)
                .map(|(a, &place)| a[record] - self.operating_point[place].a)
                .collect();
            let change = measured - self.operating_point[row].b;
            probe += changes.iter().map(Complex64::norm_sqr).sum::<f64>();
            missed += (change - self.response(row, &changes)).norm_sqr();
            moved += change.norm_sqr();
        }
        let rms = |squares: f64| (squares / measured.len() as f64).sqrt();
        Ok(PredictionError {
            probe: rms(probe),
            absolute: rms(missed),
            relative: (moved > 0.0).then(|| (missed / moved).sqrt()),
        })
    }
}
