//! A session's commands for the modulated source and the signal analyzer.

use super::session::{present, require_setting, require_within, send};
use super::{Role, Session, require_off};
use crate::{Complex64, Error, Frequency, Power, Result};

#[allow(clippy::missing_errors_doc, reason = "the type's doc states the errors of every command")]
impl Session<'_, '_> {
    /// Switches off all RF, then repeats a waveform on the modulated source with this mean power.
    /// The source's limit applies to the largest sample. The waveform ends when any source is next set.
    pub fn play(
        &mut self,
        carrier: Frequency,
        power: Power,
        samples: &[Complex64],
        sample_rate: Frequency,
    ) -> Result<()> {
        let role = Role::ModulatedSource;
        let limit = present(role, self.bench.modulated_source.as_ref())?.limit;
        require_tuning(carrier, sample_rate)?;
        require_setting(role, power, limit)?;
        let powers = samples.iter().map(Complex64::norm_sqr);
        let energy = Error::require_positive("the waveform's energy", powers.clone().sum())?;
        let peak_to_mean = powers.fold(0.0, f64::max) / energy * samples.len() as f64;
        require_within(format!("the {role}'s peak power"), Power::from_watts(power.watts() * peak_to_mean), limit)?;

        // With the output off, the new waveform never meets the old power.
        self.rf_off()?;
        let source = &mut present(role, self.bench.modulated_source.as_mut())?.instrument;
        let cancel = &self.bench.cancel;
        self.playing = true;
        send(cancel, role, || source.set_frequency(carrier))?;
        send(cancel, role, || source.set_power(power))?;
        send(cancel, role, || source.play(samples, sample_rate))?;
        send(cancel, role, || source.set_output(true))
    }

    /// Switches off the modulated source and returns it to a continuous wave, if this run switched it on.
    pub(super) fn stop_playing(&mut self) -> Result<()> {
        if let Some(source) = self.bench.modulated_source.as_mut().filter(|_| self.playing) {
            send(&self.bench.cancel, Role::ModulatedSource, || source.instrument.set_output(false))?;
            send(&self.bench.cancel, Role::ModulatedSource, || require_off(source.instrument.output()))?;
            send(&self.bench.cancel, Role::ModulatedSource, || source.instrument.stop_playing())?;
            self.playing = false;
        }
        Ok(())
    }

    /// Captures the complex envelope around a carrier, as peak waves in √W.
    pub fn capture(&mut self, carrier: Frequency, sample_rate: Frequency, samples: usize) -> Result<Vec<Complex64>> {
        let analyzer = present(Role::SignalAnalyzer, self.bench.signal_analyzer.as_mut())?;
        require_tuning(carrier, sample_rate)?;
        send(&self.bench.cancel, Role::SignalAnalyzer, || {
            let record = analyzer.capture(carrier, sample_rate, samples)?;
            Error::require_count("the record", "samples", record.len(), samples)?;
            Error::require_finite("the record's energy", record.iter().map(Complex64::norm_sqr).sum())?;
            Ok(record)
        })
    }
}

fn require_tuning(carrier: Frequency, sample_rate: Frequency) -> Result<()> {
    Error::require_positive("the carrier in Hz", carrier.hz())?;
    Error::require_positive("the sample rate in Hz", sample_rate.hz()).map(drop)
}
