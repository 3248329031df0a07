//! Amplifiers of two transistors that modulate each other's load.

use std::array;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use rfcal_core::{Complex64, Error, Frequency, Matrix, Matrix2, Result};

use crate::Transistor;
use crate::circuit::apply;
use crate::harmonic_balance::{Circuit, Embedding};

/// The impedance of the Doherty's quarter-wave line. Its load is half of this.
const INVERTER_OHM: f64 = 50.0;
const INVERTER_LOSS_NEPER: f64 = 0.005;
/// The impedance of the balanced amplifier's output coupler.
const COUPLER_OHM: f64 = 60.0;
/// What a quadrature coupler passes from one port to the two opposite.
const QUADRATURE: [Complex64; 2] = [Complex64::new(FRAC_1_SQRT_2, 0.0), Complex64::new(0.0, -FRAC_1_SQRT_2)];

/// An amplifier with two inputs and two transistors, designed for [2.4 GHz](Self::DESIGN_FREQUENCY).
///
/// The transistors have the channel of a [`Transistor`], and are solved together by harmonic balance. Their gates
/// are matched and neutralised, their output capacitance is tuned out at the design frequency, and their harmonics
/// are shorted. Both inputs and the load are matched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Amplifier {
    /// Input 1 drives the main transistor, which reaches the load through a quarter-wave line. Input 2 drives the
    /// peaking one, in class C, and should lag by about 90°. The main one saturates alone from about 17 dBm. With
    /// 23 dBm and 26 dBm, the two give about 41 dBm.
    Doherty,
    /// Input 1 drives a balanced pair, which starts to saturate at about 22 dBm. Input 2 enters the output
    /// coupler's isolated port without gain, so its level and phase set the load of both transistors.
    LoadModulatedBalanced,
}

/// The steady state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Response {
    pub(super) output: Complex64,
    pub(super) drain_amps: [f64; 2],
}

/// The linear parts at the fundamental.
struct Passives {
    /// The wave into each gate's match.
    gate_waves: [Complex64; 2],
    /// The output network, as the drains see it, and the currents that it drives into them when they are shorted.
    admittance: Matrix2,
    injected_amps: [Complex64; 2],
    /// The output wave for one volt at each drain.
    output_per_volt: [Complex64; 2],
    /// The output wave while the drains are shorted.
    shorted_output: Complex64,
}

impl Amplifier {
    /// Where the lines are a quarter wave long and the drains are tuned.
    pub const DESIGN_FREQUENCY: Frequency = Frequency::from_ghz(2.4);

    /// The gate and drain voltages of each transistor.
    pub(super) fn bias_volts(self) -> [[f64; 2]; 2] {
        match self {
            Self::Doherty => [[-1.55, 28.0], [-2.8, 28.0]],
            Self::LoadModulatedBalanced => [Transistor::BIAS_VOLTS; 2],
        }
    }

    fn passives(self, frequency: Frequency, inputs: [Complex64; 2]) -> Passives {
        match self {
            Self::Doherty => {
                let length = FRAC_PI_2 * frequency.hz() / Self::DESIGN_FREQUENCY.hz();
                let line = Complex64::new(INVERTER_LOSS_NEPER, length);
                let mutual = -(INVERTER_OHM * line.sinh()).inv();
                let (own, load_ohm) = (-mutual * line.cosh(), INVERTER_OHM / 2.0);
                Passives {
                    gate_waves: inputs,
                    admittance: Matrix2::new(own, mutual, mutual, own + load_ohm.recip()),
                    injected_amps: [Complex64::ZERO; 2],
                    output_per_volt: [Complex64::ZERO, load_ohm.sqrt().recip().into()],
                    shorted_output: Complex64::ZERO,
                }
            }
            Self::LoadModulatedBalanced => {
                let (siemens, root_ohm) = (Complex64::from(COUPLER_OHM.recip()), COUPLER_OHM.sqrt());
                Passives {
                    gate_waves: QUADRATURE.map(|share| share * inputs[0]),
                    admittance: Matrix2::diagonal(siemens, siemens),
                    injected_amps: QUADRATURE.map(|share| 2.0 * share * inputs[1] / root_ohm),
                    shorted_output: -2.0 * QUADRATURE[0] * QUADRATURE[1] * inputs[1],
                    output_per_volt: [QUADRATURE[1] / root_ohm, QUADRATURE[0] / root_ohm],
                }
            }
        }
    }

    pub(super) fn respond(self, frequency: Frequency, inputs: [Complex64; 2], bias: [[f64; 2]; 2]) -> Result<Response> {
        let (transistor, passives) = (Transistor::default(), self.passives(frequency, inputs));
        let drain = transistor.tuned_drain_siemens(frequency, Self::DESIGN_FREQUENCY);
        let impedance = (passives.admittance + Matrix2::diagonal(drain, drain)).inverse();
        let gates = passives.gate_waves.map(|wave| wave * transistor.matched_gate_volts());
        let drains = apply(impedance, passives.injected_amps);

        let shorted = [Complex64::ZERO; 2];
        let rows = [shorted, [impedance.m11, impedance.m12], shorted, [impedance.m21, impedance.m22]];
        let open_circuit = [gates[0], drains[0], gates[1], drains[1]];
        let network = array::from_fn(|k| {
            let fundamental_only = |value| if k == 0 { value } else { Complex64::ZERO };
            Embedding {
                open_circuit: open_circuit.map(fundamental_only).to_vec(),
                impedance: Matrix::from_fn(4, 2, |control, from| fundamental_only(rows[control][from])),
            }
        });
        let sources = bias.map(|volts| (transistor.channel(), volts));
        let currents = Circuit { sources: &sources, network: &network }.solve().ok_or_else(|| {
            Error::invalid(format!("the amplifier's harmonic balance at {frequency}"), "no convergence", "less drive")
        })?;

        let volts = apply(impedance, [0, 1].map(|k| passives.injected_amps[k] - currents[k].harmonics[0]));
        let output =
            passives.shorted_output + volts[0] * passives.output_per_volt[0] + volts[1] * passives.output_per_volt[1];
        Ok(Response { output, drain_amps: [0, 1].map(|k| currents[k].dc) })
    }
}
