//! A GaN power transistor.

use std::array;

use rfcal_core::{Complex64, DcPoint, Error, Frequency, Grid, Matrix, Matrix2, Network, PortWaves, Result, Waves, Z0};

use crate::circuit::{Termination, apply};
use crate::harmonic_balance::{Circuit, CurrentSource, Embedding, HARMONICS};

/// A 28 V GaN HEMT that gives about 4 W at 1 GHz from 20 dBm, in class AB. Port 1 is its gate.
///
/// Its one nonlinear part is the [drain current](Transistor::drain_current). Around that lie:
///
/// | Part | Value |
/// |---|---|
/// | In series with the gate | 8 Ω |
/// | Gate to source | 2.5 pF, and 40 Ω that keep it stable |
/// | Gate to drain | 0.04 pF |
/// | Drain to source | 0.82 pF and 1200 Ω |
///
/// The resistors carry no DC, so the gate draws none. Nothing heats up or breaks down.
///
/// ```
/// use rfcal_core::{Angle, Complex64, Frequency, Port, Power};
/// use rfcal_sim::{Termination, Transistor};
///
/// let drive = Termination::new(Complex64::ZERO, Power::from_dbm(20.0).wave_amplitude().into());
/// let load = Termination::load(Angle::from_degrees(50.0).phasor(0.4));
/// let (waves, [_, drain]) =
///     Transistor::default().respond(Frequency::from_ghz(1.0), Transistor::BIAS_VOLTS, &[[drive, load]])?;
///
/// let efficiency = waves.port(Port::Two)[0].power_out().watts() / drain.power().watts();
/// assert!(efficiency > 0.5);
/// # Ok::<(), rfcal_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Transistor {
    channel: Channel,
    gate_ohm: f64,
    gate_source_ohm: f64,
    drain_source_ohm: f64,
    gate_source_farad: f64,
    gate_drain_farad: f64,
    drain_source_farad: f64,
}

#[derive(Clone, Debug, PartialEq)]
struct Channel {
    threshold_volts: f64,
    /// The width of the bend at cut-off.
    cut_off_volts: f64,
    knee_volts: f64,
    siemens: f64,
    saturated_amps: f64,
}

impl CurrentSource for Channel {
    fn current(&self, [gate, drain]: [f64; 2]) -> (f64, [f64; 2]) {
        // ln(1 + exp x) and its slope, in a form that cannot overflow.
        let above = (gate - self.threshold_volts) / self.cut_off_volts;
        let tail = (-above.abs()).exp();
        let overdrive = self.cut_off_volts * (above.max(0.0) + tail.ln_1p());
        let opening = if above > 0.0 { 1.0 } else { tail } / (1.0 + tail);

        let filled = (self.siemens * overdrive / self.saturated_amps).tanh();
        let knee = (drain / self.knee_volts).tanh();
        let by_gate = self.siemens * opening * (1.0 - filled * filled) * knee;
        let by_drain = self.saturated_amps * filled * (1.0 - knee * knee) / self.knee_volts;
        (self.saturated_amps * filled * knee, [by_gate, by_drain])
    }
}

impl Default for Transistor {
    fn default() -> Self {
        Self {
            channel: Channel {
                threshold_volts: -1.55,
                cut_off_volts: 0.15,
                knee_volts: 2.0,
                siemens: 0.33,
                saturated_amps: 1.4,
            },
            gate_ohm: 8.0,
            gate_source_ohm: 40.0,
            drain_source_ohm: 1200.0,
            gate_source_farad: 2.5e-12,
            gate_drain_farad: 0.04e-12,
            drain_source_farad: 0.82e-12,
        }
    }
}

/// The ports' voltages and currents, as matrices that multiply the inner gate and drain voltages.
#[derive(Clone, Copy)]
struct Shell {
    voltage: Matrix2,
    current: Matrix2,
}

impl Shell {
    /// The matrices that give the waves `a` and `b`.
    fn waves(self) -> [Matrix2; 2] {
        [Z0, -Z0].map(|ohms| (self.voltage + self.current * Complex64::from(ohms)) * Complex64::from(0.5 / Z0.sqrt()))
    }
}

/// The linear parts between their terminations, at one harmonic.
struct Terminated {
    to_waves: [Matrix2; 2],
    /// The inner voltages without any channel current.
    open_circuit: [Complex64; 2],
    /// How far each ampere in the channel lowers them.
    impedance: [Complex64; 2],
}

impl Terminated {
    fn new(shell: Shell, [gate, drain]: [Termination; 2]) -> Self {
        let [to_a, to_b] = shell.waves();
        let inverse = (to_a - Matrix2::diagonal(gate.reflection, drain.reflection) * to_b).inverse();
        Self {
            to_waves: [to_a, to_b],
            open_circuit: apply(inverse, [gate.source, drain.source]),
            impedance: apply(inverse, [Complex64::ZERO, (1.0 + drain.reflection) * Z0.sqrt() / 2.0]),
        }
    }

    fn embedding(&self) -> Embedding {
        let impedance = Matrix::from_fn(2, 1, |control, _| self.impedance[control]);
        Embedding { open_circuit: self.open_circuit.to_vec(), impedance }
    }

    fn waves(&self, channel_amps: Complex64) -> [PortWaves; 2] {
        let inner = [0, 1].map(|control| self.open_circuit[control] - self.impedance[control] * channel_amps);
        let [a, b] = self.to_waves.map(|matrix| apply(matrix, inner));
        let channel_wave = channel_amps * Z0.sqrt() / 2.0;
        [PortWaves::new(a[0], b[0]), PortWaves::new(a[1] + channel_wave, b[1] - channel_wave)]
    }
}

impl Transistor {
    /// The number of harmonics in every solution. The transistor emits none above them.
    pub const HARMONICS: usize = HARMONICS;

    /// The gate and drain voltages for class AB.
    pub const BIAS_VOLTS: [f64; 2] = [-1.4, 28.0];

    /// The current in the channel, in amperes, for the voltages across it. At DC these are the terminals'.
    pub fn drain_current(&self, gate_volts: f64, drain_volts: f64) -> f64 {
        self.channel.current([gate_volts, drain_volts]).0
    }

    /// The S-parameters for small signals, at these gate and drain voltages.
    ///
    /// # Errors
    /// If a voltage is not finite.
    pub fn small_signal(&self, grid: &Grid, bias_volts: [f64; 2]) -> Result<Network> {
        require_bias(bias_volts)?;
        let (_, slopes) = self.channel.current(bias_volts);
        let scattering = |frequency| {
            let [to_a, to_b] = self.shell(frequency, slopes).waves();
            to_b * to_a.inverse()
        };
        Ok(Network::two_port(grid, grid.iter().map(scattering))?.named("the transistor"))
    }

    /// The steady state by harmonic balance: the waves at all [`HARMONICS`](Self::HARMONICS), and the DC at
    /// the gate and the drain.
    ///
    /// `terminations` holds those of the gate and the drain for the fundamental, then for harmonic 2, and so on.
    /// The remaining harmonics see matched loads.
    ///
    /// # Errors
    /// If the fundamental is not positive, a value is not finite, there are too many terminations, or the
    /// solution does not converge.
    pub fn respond(
        &self,
        fundamental: Frequency,
        bias_volts: [f64; 2],
        terminations: &[[Termination; 2]],
    ) -> Result<(Waves, [DcPoint; 2])> {
        let grid = Grid::harmonics(fundamental, HARMONICS)?;
        require_bias(bias_volts)?;
        if terminations.len() > HARMONICS {
            let found = format!("{} harmonics", terminations.len());
            return Err(Error::invalid("the transistor's terminations", found, format!("at most {HARMONICS}")));
        }
        for (pair, frequency) in terminations.iter().zip(grid.iter()) {
            if !pair.iter().all(|end| end.reflection.is_finite() && end.source.is_finite()) {
                return Err(Error::NotFinite { what: "a termination of the transistor".into(), frequency });
            }
        }

        let linear: [Terminated; HARMONICS] = array::from_fn(|k| {
            Terminated::new(self.shell(grid.at(k), [0.0; 2]), terminations.get(k).copied().unwrap_or_default())
        });
        let network = linear.each_ref().map(Terminated::embedding);
        let solved = Circuit { sources: &[(&self.channel, bias_volts)], network: &network }.solve();
        let current = solved.and_then(|mut currents| currents.pop()).ok_or_else(|| {
            let what = format!("the transistor's harmonic balance at {fundamental}");
            Error::invalid(what, "no convergence", "less drive, or terminations that keep it stable")
        })?;

        let (gate, drain) = linear.iter().zip(current.harmonics).map(|(at, amps)| at.waves(amps).into()).unzip();
        let bias = [DcPoint::new(bias_volts[0], 0.0), DcPoint::new(bias_volts[1], current.dc)];
        Ok((Waves::new(&grid, gate, drain)?, bias))
    }

    pub(crate) fn channel(&self) -> &dyn CurrentSource {
        &self.channel
    }

    /// The voltage at the inner gate for a unit wave into a lossless match.
    pub(crate) fn matched_gate_volts(&self) -> f64 {
        self.gate_source_ohm / (self.gate_source_ohm + self.gate_ohm).sqrt()
    }

    /// The admittance across the channel, with an inductor that tunes its capacitance out at `resonance`.
    pub(crate) fn tuned_drain_siemens(&self, frequency: Frequency, resonance: Frequency) -> Complex64 {
        let ratio = frequency.hz() / resonance.hz();
        let susceptance = resonance.angular() * self.drain_source_farad * (ratio - ratio.recip());
        Complex64::new(self.drain_source_ohm.recip(), susceptance)
    }

    /// The linear parts, with a channel that has these slopes by the gate and the drain voltage.
    fn shell(&self, frequency: Frequency, [by_gate, by_drain]: [f64; 2]) -> Shell {
        let susceptance = |farad: f64| Complex64::new(0.0, frequency.angular() * farad);
        let feedback = susceptance(self.gate_drain_farad);
        let input = self.gate_source_ohm.recip() + susceptance(self.gate_source_farad);
        let output = self.drain_source_ohm.recip() + susceptance(self.drain_source_farad);
        let current = Matrix2::new(input + feedback, -feedback, by_gate - feedback, by_drain + output + feedback);
        let series = Matrix2::diagonal(self.gate_ohm.into(), Complex64::ZERO);
        Shell { voltage: Matrix2::IDENTITY + series * current, current }
    }
}

fn require_bias(bias_volts: [f64; 2]) -> Result<()> {
    bias_volts
        .into_iter()
        .try_for_each(|volts| Error::require_finite("the transistor's bias in volts", volts).map(drop))
}
