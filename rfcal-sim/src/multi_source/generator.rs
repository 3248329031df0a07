//! One generator with its driver and its cable.

use rand::RngExt;
use rfcal_core::{Angle, Complex64, Frequency, Power};

use crate::smooth::{Random, Smooth};
use crate::state::Source;

/// The most that a driver can give: 33 dBm.
const SATURATED: Power = Power::from_watts(2.0);

#[derive(Debug)]
pub(super) struct Generator {
    pub(super) setting: Source,
    pub(super) reflection: Smooth,
    gain: Smooth,
    /// The first generator's carrier is the origin of all phases.
    is_reference: bool,
}

impl Generator {
    pub(super) fn draw(random: &mut Random, is_reference: bool) -> Self {
        let gain = Smooth::draw(random, 0.85..1.15, 0.5e-9..2e-9);
        Self { setting: Source::new(Angle::ZERO), reflection: Smooth::stray(random, 0.08..0.2), gain, is_reference }
    }

    pub(super) fn gain(&self, frequency: Frequency) -> Complex64 {
        let gain = self.gain.at(frequency);
        if self.is_reference { gain.norm().into() } else { gain }
    }

    /// What a linear driver would send into a matched load.
    pub(super) fn linear_wave(&self) -> Complex64 {
        self.setting.wave(self.setting.frequency) * self.gain(self.setting.frequency)
    }
}

/// The driver's soft compression, by Rapp's model.
pub(super) fn compressed(wave: Complex64) -> Complex64 {
    wave / (1.0 + (Power::of_wave(wave).watts() / SATURATED.watts()).powi(3)).powf(1.0 / 6.0)
}

/// A turn by any angle.
pub(super) fn random_turn(random: &mut Random) -> Complex64 {
    Angle::from_degrees(random.random_range(0.0..360.0)).phasor(1.0)
}
