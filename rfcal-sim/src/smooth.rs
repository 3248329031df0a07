//! Smooth random functions of frequency.

use std::f64::consts::TAU;
use std::ops::Range;

use rand::RngExt;
use rfcal_core::{Complex64, Frequency};

/// A named generator, so that a seed gives the same bench on every platform.
pub(crate) type Random = rand::rngs::Xoshiro256PlusPlus;

/// A delayed wave and one weaker, later echo of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Smooth {
    direct: Complex64,
    delay_s: f64,
    echo: Complex64,
    echo_delay_s: f64,
}

impl Smooth {
    /// A function whose magnitude stays within `magnitude` at every frequency.
    pub(crate) fn draw(random: &mut Random, magnitude: Range<f64>, delay_s: Range<f64>) -> Self {
        let ripple = (magnitude.end - magnitude.start) * random.random_range(0.1..0.3);
        let mean = random.random_range(magnitude.start + ripple..magnitude.end - ripple);
        let delay_s = random.random_range(delay_s);
        Self {
            direct: Complex64::from_polar(mean, random.random_range(0.0..TAU)),
            delay_s,
            echo: Complex64::from_polar(ripple, random.random_range(0.0..TAU)),
            echo_delay_s: delay_s + random.random_range(50e-12..200e-12),
        }
    }

    /// A reflection or a leak, which arises nearby.
    pub(crate) fn stray(random: &mut Random, magnitude: Range<f64>) -> Self {
        Self::draw(random, magnitude, 20e-12..150e-12)
    }

    /// The same function, but real and positive at 0 Hz.
    pub(crate) fn real_at_dc(self) -> Self {
        Self { direct: self.direct.norm().into(), echo: self.echo.norm().into(), ..self }
    }

    pub(crate) fn at(&self, frequency: Frequency) -> Complex64 {
        self.direct * delay(frequency, self.delay_s) + self.echo * delay(frequency, self.echo_delay_s)
    }
}

/// The factor by which a delay turns a wave.
pub(crate) fn delay(frequency: Frequency, delay_s: f64) -> Complex64 {
    Complex64::cis(-frequency.angular() * delay_s)
}
