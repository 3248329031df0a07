//! A passive harmonic tuner between a source and its coupler.

use rand::RngExt;
use rand_distr::StandardNormal;
use rfcal_core::{Angle, Complex64, Error, Frequency, Result};

use crate::Transistor;
use crate::circuit::{Termination, discontinuity, load_for};
use crate::hardware::TestPort;
use crate::smooth::Random;

/// A magnitude and a phase in degrees for each harmonic, from the fundamental up.
#[derive(Clone, Debug)]
pub(crate) struct TunerCodes {
    codes: Vec<f64>,
    /// Where the probes came to rest, for each harmonic. The magnitude is at most 1.
    reached: Vec<Complex64>,
}

impl Default for TunerCodes {
    fn default() -> Self {
        Self { codes: vec![0.0; 2], reached: vec![Complex64::ZERO] }
    }
}

impl TunerCodes {
    pub(crate) fn new(codes: &[f64]) -> Result<Self> {
        let (pairs, rest) = codes.as_chunks::<2>();
        if !rest.is_empty() || !(1..=Transistor::HARMONICS).contains(&pairs.len()) {
            let expected = format!("a magnitude and a phase for each of 1 to {} harmonics", Transistor::HARMONICS);
            return Err(Error::invalid("the tuner's codes", format!("{} numbers", codes.len()), expected));
        }
        for &[magnitude, degrees] in pairs {
            Error::require_finite("the tuner's phase in degrees", degrees)?;
            if !(0.0..=1.0).contains(&magnitude) {
                return Err(Error::invalid("the tuner's magnitude", magnitude, "0 to 1"));
            }
        }
        let reached = pairs.iter().map(|&[magnitude, degrees]| Angle::from_degrees(degrees).phasor(magnitude));
        Ok(Self { codes: codes.to_vec(), reached: reached.collect() })
    }

    /// The same codes, with probes that missed their places.
    pub(crate) fn scattered(mut self, rms: f64, random: &mut Random) -> Result<Self> {
        if Error::require_non_negative("the tuner's repeatability", rms)? > 0.0 {
            for reached in &mut self.reached {
                let unit = Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal));
                *reached += unit * (rms * std::f64::consts::FRAC_1_SQRT_2);
                *reached /= reached.norm().max(1.0);
            }
        }
        Ok(self)
    }

    /// What the probes return at one harmonic, if it has codes.
    pub(crate) fn probes(&self, port: &TestPort, harmonic: usize, frequency: Frequency) -> Option<Complex64> {
        self.reached.get(harmonic - 1).map(|reached| port.tuner.at(frequency) * reached)
    }

    /// The codes that give these reflections at the connector.
    pub(crate) fn presenting(port: &TestPort, fundamental: Frequency, loads: &[Complex64]) -> Result<Self> {
        Error::require_positive("the fundamental in Hz", fundamental.hz())?;
        let mut codes = Vec::new();
        for (&load, harmonic) in loads.iter().zip(1..) {
            let frequency = fundamental * f64::from(harmonic);
            let coupler = port.coupler(frequency);
            let path = coupler.line.flip().cascade(discontinuity(coupler.switch));
            let code = load_for(path, load) / port.tuner.at(frequency);
            if !(0.0..=1.0).contains(&code.norm()) {
                let expected = "a reflection that the tuner reaches, which is any up to 0.85";
                return Err(Error::invalid(format!("the load at {frequency}"), load.norm(), expected));
            }
            codes.extend([code.norm(), Angle::of(code).degrees()]);
        }
        Self::new(&codes)
    }

    pub(crate) fn as_slice(&self) -> &[f64] {
        &self.codes
    }

    /// The source `behind` the tuner, as the coupler sees it at one harmonic. Its available power stays the same.
    pub(crate) fn transform(
        &self,
        port: &TestPort,
        harmonic: usize,
        frequency: Frequency,
        behind: Termination,
    ) -> Termination {
        let Some(probes) = self.probes(port, harmonic, frequency) else { return behind };
        let reflection = discontinuity(behind.reflection).input_reflection(probes);
        let passed = ((1.0 - reflection.norm_sqr()) / (1.0 - behind.reflection.norm_sqr())).sqrt();
        Termination::new(reflection, behind.source * passed)
    }
}
