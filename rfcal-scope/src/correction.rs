//! From a device's record to the voltage that it would put across 50 Ω: the paper's (8).

use rfcal_core::uncertainty::{Draw, Uncertain, propagate_pointwise};
use rfcal_core::{Complex64, TimeRecord, Trace, Warning, WarningKind};

use crate::calibration::{on_grid, require_divisor};
use crate::sample_noise::StandIns;
use crate::transform::noise_gain;
use crate::{Band, Result, ScopeCalibration, Source, record_checks, spectrum_of, waveform_of};

/// Above this noise gain the result is mostly noise.
const NOISY: f64 = 100.0;

type PerBin<'a> = &'a dyn Fn(usize) -> Complex64;

/// How to correct the records of one device.
#[derive(Clone, Debug)]
pub struct RecordCorrection {
    calibration: ScopeCalibration,
    source: Source,
    band: Band,
    filter: Option<Uncertain<Trace>>,
}

/// A corrected record.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Corrected {
    /// The voltage across 50 Ω, on the record's own samples.
    pub waveform: Uncertain<TimeRecord>,
    /// The oscilloscope's response on the bins in band.
    pub response: Uncertain<Trace>,
    /// The rms of white noise after the correction, over that before it.
    pub noise_gain: f64,
    /// What is doubtful.
    pub warnings: Vec<Warning>,
}

impl RecordCorrection {
    /// With this oscilloscope, this connection of the device and this band.
    pub fn new(calibration: &ScopeCalibration, source: Source, band: Band) -> Self {
        Self { calibration: calibration.clone(), source, band, filter: None }
    }

    /// Sets a regularising filter, which multiplies the result. Where it is zero the response may vanish.
    #[must_use]
    pub fn with_filter(self, filter: impl Into<Uncertain<Trace>>) -> Self {
        Self { filter: Some(filter.into()), ..self }
    }

    /// Corrects a record, and carries every mechanism into the time domain with its correlations.
    ///
    /// # Errors
    /// If data do not cover the bins in band, or the response vanishes at one of them.
    pub fn correct(&self, record: &Uncertain<TimeRecord>) -> Result<Corrected> {
        let mut warnings = record_checks::check(record.value());
        let (spectrum, response, noise_gain) = self.deconvolve(record, &mut warnings)?;
        if noise_gain > NOISY {
            let detail =
                format!("the correction magnifies noise {noise_gain:.1e} times; lower the bandwidth or add a filter");
            warnings.push(Warning::new(WarningKind::IllConditioned, detail));
        }
        let waveform = waveform_of(spectrum, record.value(), self.band)?;
        Ok(Corrected { waveform, response, noise_gain, warnings })
    }

    /// The corrected spectrum in V/Hz, on the bins in band.
    ///
    /// # Errors
    /// As [`RecordCorrection::correct`].
    pub fn spectrum(&self, record: &Uncertain<TimeRecord>) -> Result<Uncertain<Trace>> {
        Ok(self.deconvolve(record, &mut Vec::new())?.0)
    }

    /// The corrected spectrum, the response and the noise gain.
    fn deconvolve(
        &self,
        record: &Uncertain<TimeRecord>,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Uncertain<Trace>, Uncertain<Trace>, f64)> {
        let mut stand_ins = StandIns::default();
        let measured = stand_ins.replace(spectrum_of(record, self.band)?)?;
        let bins = measured.value().grid();
        let path = self.source.path(self.calibration.reflection.as_ref(), bins, warnings)?;
        let given = [Some(self.calibration.response()), self.filter.as_ref()];
        warnings.extend(given.into_iter().flatten().filter_map(|trace| trace.value().interpolation_warning(bins)));
        let response = self.calibration.response_at(bins)?;
        let divisor = stand_ins.replace(response.clone())?;
        let filter = self
            .filter
            .as_ref()
            .map(|filter| Ok::<_, crate::Error>(stand_ins.replace(on_grid(filter, bins)?)?))
            .transpose()?;

        let with_gain = |at: &Draw, use_it: &dyn Fn(PerBin<'_>) -> Result<Trace>| {
            let (response, filter) = (at.get(&divisor), filter.as_ref().map(|filter| at.get(filter)));
            let (response, filter) = (response.values(), filter.as_ref().map(|filter| filter.values()));
            path.with_transfer(at, |transfer| {
                use_it(&|bin| match filter.map_or(Complex64::ONE, |filter| filter[bin]) {
                    Complex64::ZERO => Complex64::ZERO,
                    wanted => wanted / (response[bin] * transfer(bin)),
                })
            })
        };
        let is_wanted =
            |bin: usize| filter.as_ref().is_none_or(|filter| filter.value().values()[bin] != Complex64::ZERO);
        require_divisor(
            &format!("the response in {}", response.value().name()),
            bins,
            |bin| response.value().values()[bin],
            is_wanted,
        )?;
        path.with_transfer(&Draw::nominal(), |transfer| {
            require_divisor("the adapter's transmission, or the jitter's low-pass,", bins, transfer, is_wanted)
        })?;
        let gain = with_gain(&Draw::nominal(), &|gain| Ok(Trace::new(bins, (0..bins.points()).map(gain))?))?;
        let noise_gain = noise_gain(gain.values().iter().copied(), self.band.length(record.value()));
        drop(gain);

        let corrected = propagate_pointwise(|at| {
            let measured = at.get(&measured);
            with_gain(at, &|gain| {
                Ok(Trace::new(bins, measured.values().iter().enumerate().map(|(bin, sum)| sum * gain(bin)))?)
            })
        })?;
        Ok((stand_ins.restore(corrected)?, response, noise_gain))
    }
}
