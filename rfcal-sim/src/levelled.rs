//! A signal generator under test, with its level control.

use rfcal_core::{Angle, Complex64, Error, Matrix2, PortWaves, Power, Result};

use crate::Termination;

/// The reflection of the output stage.
const REFLECTION: Complex64 = Complex64::new(0.23, 0.19);
/// The share of the returning wave that the detector takes for an outgoing one.
const DETECTOR_LEAK: Complex64 = Complex64::new(0.14, 0.05);
const LOOP_GAIN: f64 = 200.0;
/// The output's phase against the source that it is locked to.
const PHASE: Angle = Angle::from_degrees(65.0);
/// Enough to narrow the modulator's range to the last bit.
const BISECTIONS: usize = 64;

/// A running generator at port 2. It is locked to the source at port 1, and runs while that is on and at its
/// frequency, so `a1` gives the time reference. It emits no harmonics.
///
/// A modulator sets the amplitude behind a mismatched output stage. With level control, a loop moves the
/// modulator until a detector of poor directivity reads the set level. Without it, the generator is linear.
///
/// ```
/// use rfcal_core::{Power, Complex64};
/// use rfcal_sim::{LevelledSource, Termination};
///
/// let waves = LevelledSource::new(Power::from_dbm(10.0)).respond(Termination::load(Complex64::ZERO))?;
/// assert!((waves.power_out().dbm() - 10.0).abs() < 1e-9);
/// # Ok::<(), rfcal_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LevelledSource {
    level: Power,
    loop_gain: f64,
}

impl LevelledSource {
    /// A generator that sends this power into a matched load, with its level control on.
    pub fn new(level: Power) -> Self {
        Self { level, loop_gain: LOOP_GAIN }
    }

    /// Switches the level control.
    #[must_use]
    pub fn with_level_control(self, on: bool) -> Self {
        Self { loop_gain: if on { LOOP_GAIN } else { 0.0 }, ..self }
    }

    /// The waves at its output once the loop has settled.
    ///
    /// # Errors
    /// If the level is not positive, or the load gives no finite waves.
    pub fn respond(&self, load: Termination) -> Result<PortWaves> {
        Error::require_positive("the levelled source's power in watts", self.level.watts())?;
        let wanted = self.level.wave_amplitude();
        let waves = |amplitude: f64| {
            let b = (PHASE.phasor(amplitude) + REFLECTION * load.source) / (1.0 - REFLECTION * load.reflection);
            PortWaves::new(load.reflection * b + load.source, b)
        };
        // The detector's reading is convex in the amplitude, so a loop that starts below its level settles once.
        let (mut low, mut high) = (0.0, wanted * (1.0 + self.loop_gain));
        for _ in 0..BISECTIONS {
            let amplitude = f64::midpoint(low, high);
            let PortWaves { a, b } = waves(amplitude);
            let asked = wanted + self.loop_gain * (wanted - (b + DETECTOR_LEAK * a).norm());
            *if amplitude < asked { &mut low } else { &mut high } = amplitude;
        }
        let settled = waves(high);
        Error::require_finite("the wave into the levelled source", settled.a.norm())?;
        Ok(settled)
    }

    /// Both ports, wherever the generator does not run.
    pub(crate) fn at_rest(&self) -> Matrix2 {
        Matrix2::diagonal(Complex64::ZERO, REFLECTION)
    }
}
