//! What corrected waves say about a device: waveforms, loads, powers and efficiency.

use std::f64::consts::TAU;

use rfcal_core::{Complex64, DcPoint, Error, Frequency, Performance, Port, PortWaves, Power, Waves};

use crate::Result;

/// More samples than this in one period are a mistake, and not worth their memory.
const MOST_SAMPLES: usize = 10_000_000;

/// One period of the voltage and the current at both ports. At time 0, `a1` at the fundamental has phase zero.
#[derive(Clone, Debug, PartialEq)]
pub struct Waveforms {
    time_s: Vec<f64>,
    volts: [Vec<f64>; 2],
    amps: [Vec<f64>; 2],
}

impl rfcal_core::uncertainty::Quantity for Waveforms {
    fn visit(&mut self, components: &mut rfcal_core::uncertainty::Components<'_>) {
        self.volts.iter_mut().chain(&mut self.amps).for_each(|trace| trace.visit(components));
    }
}

impl Waveforms {
    /// Sums the harmonics on top of the bias at ports 1 and 2, at `samples` even steps.
    ///
    /// # Errors
    /// If a harmonic is missing, there is no drive, the bias is not finite, or `samples` is not 1 to 10 million.
    pub fn new(waves: &Waves, bias: [DcPoint; 2], samples: usize) -> Result<Self> {
        if !(1..=MOST_SAMPLES).contains(&samples) {
            return Err(Error::invalid("the number of samples", samples, format!("1 to {MOST_SAMPLES}")).into());
        }
        for point in bias {
            Error::require_finite("a bias voltage", point.volts)?;
            Error::require_finite("a bias current", point.amps)?;
        }
        let waves = waves.aligned()?;
        let turns = roots_of_unity(samples);
        let sum = |port: Port, dc: f64, phasor: fn(PortWaves, f64) -> Complex64| -> Vec<f64> {
            let mut values = vec![dc; samples];
            for (pair, k) in waves.port(port).iter().zip(1..) {
                // Harmonic k steps through the same roots, k at a time.
                let (harmonic, stride, mut root) = (phasor(*pair, waves.reference_ohm()), k % samples, 0);
                for value in &mut values {
                    *value += (harmonic * turns[root]).re;
                    root += stride;
                    root -= if root >= samples { samples } else { 0 };
                }
            }
            values
        };
        Ok(Self {
            time_s: (0..samples).map(|n| n as f64 / (samples as f64 * waves.grid().first().hz())).collect(),
            volts: Port::BOTH.map(|port| sum(port, port.of(&bias).volts, PortWaves::voltage)),
            amps: Port::BOTH.map(|port| sum(port, port.of(&bias).amps, PortWaves::current)),
        })
    }

    /// The time of each sample, in seconds.
    pub fn time_s(&self) -> &[f64] {
        &self.time_s
    }

    /// The voltage at a port, in volts.
    pub fn volts(&self, port: Port) -> &[f64] {
        port.of(&self.volts).as_slice()
    }

    /// The current into a port, in amperes.
    pub fn amps(&self, port: Port) -> &[f64] {
        port.of(&self.amps).as_slice()
    }

    /// The highest sampled voltage at a port.
    pub fn peak_volts(&self, port: Port) -> f64 {
        self.volts(port).iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    /// The dynamic load line: `(volts, amps)` at port 2, for each sample.
    pub fn load_line(&self) -> impl ExactSizeIterator<Item = (f64, f64)> + '_ {
        self.volts[1].iter().copied().zip(self.amps[1].iter().copied())
    }
}

/// `exp(2πj·n/count)` for each `n`. Each is the product of a coarse and a fine root, so about `2·√count` sines serve.
fn roots_of_unity(count: usize) -> Vec<Complex64> {
    let root = |n: usize| Complex64::cis(TAU * n as f64 / count as f64);
    let fine: Vec<Complex64> = (0..count.isqrt()).map(root).collect();
    let mut roots = Vec::with_capacity(count + fine.len());
    for coarse in (0..count).step_by(fine.len()).map(root) {
        roots.extend(fine.iter().map(|fine| coarse * fine));
    }
    roots.truncate(count);
    roots
}

/// Reflections and net powers at one frequency. A reflection is `None` where the wave below it is zero.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Harmonic {
    /// The frequency.
    pub frequency: Frequency,
    /// `b1/a1`.
    pub input_reflection: Option<Complex64>,
    /// `a2/b2`: the load that the device sees.
    pub load_reflection: Option<Complex64>,
    /// Delivered to port 1.
    pub input_power: Power,
    /// Delivered to the load.
    pub output_power: Power,
}

/// Reflections and powers at each frequency of corrected waves.
pub fn harmonics(waves: &Waves) -> Vec<Harmonic> {
    let pairs = waves.port(Port::One).iter().zip(waves.port(Port::Two));
    let harmonic = |(frequency, (input, output)): (Frequency, (&PortWaves, &PortWaves))| Harmonic {
        frequency,
        input_reflection: input.device_reflection(),
        load_reflection: output.load_reflection(),
        input_power: input.power_in(),
        output_power: output.power_out(),
    };
    waves.grid().iter().zip(pairs).map(harmonic).collect()
}

/// Power gain and efficiency at the first frequency of corrected waves, from the delivered input power.
pub fn performance(waves: &Waves, drain: DcPoint) -> Performance {
    let [input, output] = Port::BOTH.map(|port| waves.port(port)[0]);
    Performance::new(input.power_in(), output.power_out(), drain.power())
}
