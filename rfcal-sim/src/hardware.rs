//! The imperfect parts of one bench, drawn from a seed.

use rand::RngExt;
use rfcal_core::{Complex64, Frequency, Matrix2, Port, PortWaves};

use crate::circuit::{Termination, apply, discontinuity};
use crate::smooth::{Random, Smooth, delay};

/// Everything that stays the same while the bench is in use.
#[derive(Debug)]
pub(crate) struct Hardware {
    ports: [TestPort; 2],
    pub(crate) receiver_reflection: Smooth,
    /// The path from the source to a two-channel receiver's reference input.
    pub(crate) reference: Smooth,
    pub(crate) sensor_reflection: Smooth,
    pub(crate) comb_reflection: Smooth,
    /// Forward, then reverse. Their magnitudes are about 1.
    pub(crate) leakage: [Smooth; 2],
    receiver: Dispersive,
    comb: Dispersive,
    cable_ends: [Smooth; 2],
    cable_delay_s: f64,
    /// In nepers at 1 GHz.
    cable_loss: f64,
}

impl Hardware {
    pub(crate) fn draw(random: &mut Random) -> Self {
        Self {
            ports: Port::BOTH.map(|_| TestPort::draw(random)),
            receiver_reflection: Smooth::stray(random, 0.08..0.25),
            reference: Smooth::draw(random, 0.1..0.2, 0.2e-9..1e-9),
            sensor_reflection: Smooth::stray(random, 0.05..0.2),
            comb_reflection: Smooth::stray(random, 0.1..0.3),
            leakage: Port::BOTH.map(|_| Smooth::stray(random, 0.8..1.2)),
            receiver: Dispersive::draw(random, 1.0),
            comb: Dispersive::draw(random, 0.02),
            cable_ends: Port::BOTH.map(|_| Smooth::stray(random, 0.02..0.08)),
            cable_delay_s: random.random_range(0.5e-9..1.5e-9),
            cable_loss: random.random_range(0.02..0.05),
        }
    }

    pub(crate) fn port(&self, port: Port) -> &TestPort {
        port.of(&self.ports)
    }

    pub(crate) fn couplers(&self, frequency: Frequency) -> [Coupler; 2] {
        self.ports.each_ref().map(|port| port.coupler(frequency))
    }

    pub(crate) fn receiver_response(&self, frequency: Frequency) -> Complex64 {
        self.receiver.at(frequency)
    }

    pub(crate) fn comb_wave(&self, frequency: Frequency) -> Complex64 {
        self.comb.at(frequency)
    }

    pub(crate) fn cable(&self, frequency: Frequency) -> Matrix2 {
        let passed = delay(frequency, self.cable_delay_s) * (-self.cable_loss * frequency.ghz().sqrt()).exp();
        between(&self.cable_ends, Matrix2::THRU * passed, frequency)
    }
}

/// A matched line between two discontinuities, which is passive if the line is.
fn between([near, far]: &[Smooth; 2], line: Matrix2, frequency: Frequency) -> Matrix2 {
    discontinuity(near.at(frequency)).cascade(line).cascade(discontinuity(far.at(frequency)))
}

/// A response whose delay grows with frequency, so that it changes a waveform's shape.
#[derive(Debug)]
struct Dispersive {
    shape: Smooth,
    radians: f64,
}

impl Dispersive {
    fn draw(random: &mut Random, magnitude: f64) -> Self {
        let shape = Smooth::draw(random, 0.7 * magnitude..1.1 * magnitude, 50e-12..200e-12).real_at_dc();
        Self { shape, radians: random.random_range(0.6..1.0) }
    }

    fn at(&self, frequency: Frequency) -> Complex64 {
        self.shape.at(frequency) * Complex64::cis(-self.radians * frequency.ghz() * frequency.ghz().ln_1p())
    }
}

/// The parts behind one connector.
///
/// The bounds on their loss and mismatch let the tuner reach |Γ| = 0.85 at the connector, at every phase.
#[derive(Debug)]
pub(crate) struct TestPort {
    /// What the tuner's probes return, for codes of unit magnitude and zero phase.
    pub(crate) tuner: Smooth,
    switch: Smooth,
    line_ends: [Smooth; 2],
    toward_device: Smooth,
    from_device: Smooth,
    coupling: [Smooth; 2],
    directivity: [Smooth; 2],
}

impl TestPort {
    fn draw(random: &mut Random) -> Self {
        let delay_s = random.random_range(0.2e-9..0.5e-9);
        let line_delay_s = delay_s..1.05 * delay_s;
        Self {
            tuner: Smooth::stray(random, 0.985..0.998),
            switch: Smooth::stray(random, 0.06..0.18),
            line_ends: Port::BOTH.map(|_| Smooth::stray(random, 0.03..0.11)),
            toward_device: Smooth::draw(random, 0.97..0.985, line_delay_s.clone()),
            from_device: Smooth::draw(random, 0.985..0.998, line_delay_s),
            coupling: Port::BOTH.map(|_| Smooth::draw(random, 0.07..0.14, 0.1e-9..0.4e-9)),
            directivity: Port::BOTH.map(|_| Smooth::stray(random, 0.02..0.08)),
        }
    }

    pub(crate) fn coupler(&self, frequency: Frequency) -> Coupler {
        let zero = Complex64::ZERO;
        let line = Matrix2::new(zero, self.from_device.at(frequency), self.toward_device.at(frequency), zero);
        let [a_arm, b_arm] = self.coupling.map(|coupling| coupling.at(frequency));
        let [b_in_a, a_in_b] = self.directivity.map(|leak| leak.at(frequency));
        Coupler {
            switch: self.switch.at(frequency),
            line: between(&self.line_ends, line, frequency),
            pick_up: Matrix2::new(a_arm, a_arm * b_in_a, b_arm * a_in_b, b_arm),
        }
    }
}

/// A test port at one frequency.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Coupler {
    /// The reflection of the source and its switch, at the outer plane.
    pub(crate) switch: Complex64,
    /// From the outer plane, its port 1, to the connector.
    pub(crate) line: Matrix2,
    pick_up: Matrix2,
}

impl Coupler {
    /// The waves in the two coupled arms, for the waves at the outer plane.
    pub(crate) fn arms(&self, outer: PortWaves) -> PortWaves {
        let [a, b] = apply(self.pick_up, [outer.a, outer.b]);
        PortWaves::new(a, b)
    }

    /// The waves in the two coupled arms, with `feed` at the outer plane and `returning` entering the connector.
    pub(crate) fn sample(&self, feed: Termination, returning: Complex64) -> PortWaves {
        self.arms(feed.waves_behind(self.line, returning))
    }
}
