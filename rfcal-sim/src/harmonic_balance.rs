//! Harmonic balance for any number of controlled current sources in a linear network.
//!
//! The unknowns are the sources' currents at each harmonic. The network turns them into control voltages,
//! the sources turn those into currents again, sample by sample, and Newton's method makes the two agree.

use std::array;
use std::f64::consts::TAU;
use std::sync::LazyLock;

use rfcal_core::{Complex64, Matrix};

/// The harmonics that are balanced. The network is a short circuit to all above them.
pub(crate) const HARMONICS: usize = 7;

/// Samples in a period: many more than the harmonics need, because clipping makes higher ones that would alias.
const SAMPLES: usize = 96;

/// The largest error of the currents, as a root sum of squares in amperes.
const TOLERANCE: f64 = 1e-13;

const MOST_ITERATIONS: usize = 30;
const MOST_HALVINGS: i32 = 10;
const MOST_DRIVE_STEPS: usize = 100;

/// `exp(jkθ)` at each sample, for `k` from 0 to the highest that the Jacobian needs.
static TURNS: LazyLock<[[Complex64; 2 * HARMONICS + 1]; SAMPLES]> = LazyLock::new(|| {
    array::from_fn(|sample| array::from_fn(|k| Complex64::cis(TAU * (sample * k % SAMPLES) as f64 / SAMPLES as f64)))
});

/// A current that depends on two voltages, without memory.
pub(crate) trait CurrentSource {
    /// The current, and its derivative by each voltage.
    fn current(&self, volts: [f64; 2]) -> (f64, [f64; 2]);
}

/// The linear network at one harmonic. Source `k` is controlled by the voltages `2k` and `2k + 1`,
/// which are `open_circuit − impedance·currents`.
pub(crate) struct Embedding {
    pub(crate) open_circuit: Vec<Complex64>,
    pub(crate) impedance: Matrix,
}

impl Embedding {
    fn voltage(&self, control: usize, drive: Complex64, currents: impl Iterator<Item = Complex64>) -> Complex64 {
        let drop: Complex64 = currents.enumerate().map(|(k, current)| self.impedance[(control, k)] * current).sum();
        self.open_circuit[control] * drive - drop
    }
}

/// Peak phasors, from the fundamental up.
type Spectrum = [Complex64; HARMONICS];

/// One source in the steady state.
pub(crate) struct Current {
    pub(crate) dc: f64,
    pub(crate) harmonics: Spectrum,
}

/// Current sources with their DC control voltages, in a network.
pub(crate) struct Circuit<'a> {
    pub(crate) sources: &'a [(&'a dyn CurrentSource, [f64; 2])],
    pub(crate) network: &'a [Embedding; HARMONICS],
}

/// What one source makes of a guess.
struct Response {
    current: Current,
    /// The derivatives of the current at each sample.
    slopes: [[f64; 2]; SAMPLES],
}

/// A guess at all currents, and how good it is.
struct Trial {
    guess: Vec<Spectrum>,
    responses: Vec<Response>,
    error: f64,
}

impl Circuit<'_> {
    /// The current of each source, or `None` if no steady state is found.
    pub(crate) fn solve(&self) -> Option<Vec<Current>> {
        // Samples that move with the drive's phase keep the result time-invariant, whatever aliases.
        let phase = self.network[0].open_circuit.first()?.arg();
        let shift: Spectrum = array::from_fn(|k| Complex64::cis(-phase * (k + 1) as f64));
        let mut guess = vec![[Complex64::ZERO; HARMONICS]; self.sources.len()];
        let (mut reached, mut step) = (0.0, 1.0);
        for _ in 0..MOST_DRIVE_STEPS {
            let level = f64::min(reached + step, 1.0);
            match self.newton(guess.clone(), &shift.map(|turn| turn * level)) {
                Some(trial) if level == 1.0 => {
                    let shifted_back = |(response, solved): (&Response, &Spectrum)| Current {
                        dc: response.current.dc,
                        harmonics: array::from_fn(|k| solved[k] * shift[k].conj()),
                    };
                    return Some(trial.responses.iter().zip(&trial.guess).map(shifted_back).collect());
                }
                Some(trial) => (guess, reached, step) = (trial.guess, level, 2.0 * step),
                None => step = (level - reached) / 4.0,
            }
        }
        None
    }

    /// Solves with the open-circuit voltages at each harmonic multiplied by `drive`.
    fn newton(&self, guess: Vec<Spectrum>, drive: &Spectrum) -> Option<Trial> {
        let mut trial = self.evaluate(guess, drive);
        for _ in 0..MOST_ITERATIONS {
            if trial.error <= TOLERANCE {
                return Some(trial);
            }
            let shortfall = trial.responses.iter().zip(&trial.guess).flat_map(shortfall);
            let right: Vec<f64> = shortfall.flat_map(|amps| [amps.re, amps.im]).collect();
            let step = self.jacobian(&trial).solve(&Matrix::from_columns(right.len(), 1, right).ok()?)?;
            trial = (0..=MOST_HALVINGS).find_map(|halvings| {
                let share = 0.5f64.powi(halvings);
                let mut guess = trial.guess.clone();
                for (amps, &[re, im]) in guess.as_flattened_mut().iter_mut().zip(step.entries().as_chunks().0) {
                    *amps += share * Complex64::new(re, im);
                }
                Some(self.evaluate(guess, drive)).filter(|next| next.error < (1.0 - 0.1 * share) * trial.error)
            })?;
        }
        None
    }

    fn evaluate(&self, guess: Vec<Spectrum>, drive: &Spectrum) -> Trial {
        let respond = |(index, &(source, bias)): (usize, &(&dyn CurrentSource, [f64; 2]))| {
            let voltage = |control, k: usize| self.network[k].voltage(control, drive[k], guess.iter().map(|i| i[k]));
            respond(source, bias, [0, 1].map(|control| array::from_fn(|k| voltage(2 * index + control, k))))
        };
        let responses: Vec<Response> = self.sources.iter().enumerate().map(respond).collect();
        let error = responses.iter().zip(&guess).flat_map(shortfall).map(|amps| amps.norm_sqr()).sum::<f64>().sqrt();
        Trial { guess, responses, error }
    }

    /// The derivative of `guess − response`, with real and imaginary parts in turn.
    fn jacobian(&self, trial: &Trial) -> Matrix<f64> {
        let size = 2 * HARMONICS * self.sources.len();
        let mut jacobian = Matrix::from_fn(size, size, |row, column| f64::from(row == column));
        for (to, response) in trial.responses.iter().enumerate() {
            for control in 0..2 {
                let slope: [_; 2 * HARMONICS + 1] = coefficients(&response.slopes.map(|slopes| slopes[control]));
                for unknown in 0..size / 2 {
                    let (from, l) = (unknown / HARMONICS, unknown % HARMONICS);
                    let impedance = self.network[l].impedance[(2 * to + control, from)];
                    for k in 0..HARMONICS {
                        // The slope mixes a voltage to harmonic k from its own frequency and from the negative one.
                        let direct = impedance * if k >= l { slope[k - l] } else { slope[l - k].conj() };
                        let image = impedance.conj() * slope[k + l + 2];
                        let (row, column) = (2 * (to * HARMONICS + k), 2 * unknown);
                        jacobian[(row, column)] += direct.re + image.re;
                        jacobian[(row + 1, column)] += direct.im + image.im;
                        jacobian[(row, column + 1)] += image.im - direct.im;
                        jacobian[(row + 1, column + 1)] += direct.re - image.re;
                    }
                }
            }
        }
        jacobian
    }
}

fn shortfall((response, guess): (&Response, &Spectrum)) -> Spectrum {
    array::from_fn(|k| response.current.harmonics[k] - guess[k])
}

fn respond(source: &dyn CurrentSource, bias: [f64; 2], controls: [Spectrum; 2]) -> Response {
    let (mut amps, mut slopes) = ([0.0; SAMPLES], [[0.0; 2]; SAMPLES]);
    for (sample, turns) in TURNS.iter().enumerate() {
        let mut volts = bias;
        for k in 0..HARMONICS {
            volts[0] += (controls[0][k] * turns[k + 1]).re;
            volts[1] += (controls[1][k] * turns[k + 1]).re;
        }
        (amps[sample], slopes[sample]) = source.current(volts);
    }
    let spectrum: [_; HARMONICS + 1] = coefficients(&amps);
    Response { current: Current { dc: spectrum[0].re, harmonics: array::from_fn(|k| 2.0 * spectrum[k + 1]) }, slopes }
}

/// The first two-sided Fourier coefficients, from DC up.
fn coefficients<const N: usize>(samples: &[f64; SAMPLES]) -> [Complex64; N] {
    let mut sums = [Complex64::ZERO; N];
    for (sample, turns) in samples.iter().zip(TURNS.iter()) {
        for k in 0..N {
            sums[k] += turns[k] * sample;
        }
    }
    sums.map(|sum| sum.conj() / SAMPLES as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    struct SquareLaw;

    impl CurrentSource for SquareLaw {
        fn current(&self, [volts, _]: [f64; 2]) -> (f64, [f64; 2]) {
            (volts * volts, [2.0 * volts, 0.0])
        }
    }

    #[test]
    fn one_source_drives_another() {
        // The first squares a tone. Its second harmonic, across 3 Ω, is what the other squares.
        let tone = Complex64::from_polar(0.8, 0.3);
        let network = array::from_fn(|k| Embedding {
            open_circuit: (0..4).map(|control| if (k, control) == (0, 0) { tone } else { Complex64::ZERO }).collect(),
            impedance: Matrix::from_fn(4, 2, |control, from| if (control, from) == (2, 0) { 3.0 } else { 0.0 }.into()),
        });
        let sources: [(&dyn CurrentSource, _); 2] = [(&SquareLaw, [0.0; 2]); 2];
        let currents = Circuit { sources: &sources, network: &network }.solve().unwrap();

        let between = -3.0 * tone * tone / 2.0;
        assert!((currents[1].harmonics[3] - between * between / 2.0).norm() < 1e-13);
        assert!((currents[1].dc - between.norm_sqr() / 2.0).abs() < 1e-13);
    }
}
