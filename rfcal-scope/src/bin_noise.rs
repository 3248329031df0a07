//! Errors that are independent from bin to bin, or shared by a few neighbours, seen in time.

use rfcal_core::uncertainty::{Layer, LinearMap};
use rfcal_core::{Complex64, Matrix};

use crate::fourier::{forward, inverse, is_edge};
use crate::sample_noise::pairs;

#[derive(Clone, Copy, Debug)]
struct Entry {
    source: u32,
    bin: u32,
    change: Complex64,
}

/// The inverse transform of what each source does to its bins.
#[derive(Debug)]
pub(crate) struct BinNoise {
    /// By source.
    entries: Vec<Entry>,
    length: usize,
    samples: usize,
}

impl BinNoise {
    /// `scale` turns the layers' changes into those of the plain transform's sums.
    pub(crate) fn new(layers: &[Layer], scale: f64, length: usize, samples: usize) -> Self {
        let mut entries = Vec::new();
        for layer in layers {
            for ((change, &source), bin) in pairs(&layer.changes).zip(layer.sources.iter()).zip(0u32..) {
                let change = if is_edge(bin as usize, length) { change.re.into() } else { change } * scale;
                entries.extend((change != Complex64::ZERO).then_some(Entry { source, bin, change }));
            }
        }
        entries.sort_by_key(|entry| entry.source);
        Self { entries, length, samples }
    }

    fn by_source(&self) -> impl Iterator<Item = &[Entry]> {
        self.entries.chunk_by(|a, b| a.source == b.source)
    }

    /// A bin adds `Re(amplitude·exp(j2πnk/N))` to sample `k`.
    fn amplitude(&self, entry: &Entry) -> Complex64 {
        entry.change * if is_edge(entry.bin as usize, self.length) { 1.0 } else { 2.0 } / self.length as f64
    }

    /// Adds `Re(amplitude·exp(j2π·bin·k/N))` to a spectrum that [`inverse`] will take.
    fn add_tone(&self, spectrum: &mut [Complex64], bin: usize, amplitude: Complex64) {
        let bin = bin % self.length;
        let (bin, amplitude) =
            if bin > self.length / 2 { (self.length - bin, amplitude.conj()) } else { (bin, amplitude) };
        spectrum[bin] += amplitude * self.length as f64 / if is_edge(bin, self.length) { 1.0 } else { 2.0 };
    }

    fn zeros(&self) -> Vec<Complex64> {
        vec![Complex64::ZERO; self.length / 2 + 1]
    }

    fn waveform<'a>(&self, entries: impl Iterator<Item = (&'a Entry, f64)>) -> Vec<f64> {
        let mut spectrum = self.zeros();
        entries.for_each(|(entry, value)| spectrum[entry.bin as usize] += entry.change * value);
        let mut waveform = inverse(spectrum, self.length);
        waveform.truncate(self.samples);
        waveform
    }
}

impl LinearMap for BinNoise {
    fn sources(&self) -> usize {
        self.entries.last().map_or(0, |entry| entry.source as usize + 1)
    }

    fn components(&self) -> usize {
        self.samples
    }

    fn apply(&self, sources: &[f64]) -> Vec<f64> {
        self.waveform(self.entries.iter().map(|entry| (entry, sources[entry.source as usize])))
    }

    fn transpose(&self, weights: &[f64]) -> Vec<f64> {
        let (weights, mut sources) = (forward(weights.iter().copied(), self.length), vec![0.0; self.sources()]);
        for entry in &self.entries {
            sources[entry.source as usize] += (self.amplitude(entry) * weights[entry.bin as usize].conj()).re;
        }
        sources
    }

    /// The square of a source's waveform has the sums and differences of its bins, so all sources share
    /// one transform. Only one that spans many bins is cheaper on its own.
    fn variances(&self) -> Vec<f64> {
        let (mut squares, mut variances) = (self.zeros(), vec![0.0; self.samples]);
        for entries in self.by_source() {
            if entries.len().pow(2) > self.length {
                let waveform = self.waveform(entries.iter().map(|entry| (entry, 1.0)));
                variances.iter_mut().zip(waveform).for_each(|(sum, change)| *sum += change * change);
                continue;
            }
            for (a, b) in entries.iter().flat_map(|a| entries.iter().map(move |b| (a, b))) {
                let (first, second, (m, n)) =
                    (self.amplitude(a) / 2.0, self.amplitude(b), (a.bin as usize, b.bin as usize));
                self.add_tone(&mut squares, m + n, first * second);
                self.add_tone(&mut squares, self.length + m - n, first * second.conj());
            }
        }
        variances.iter_mut().zip(inverse(squares, self.length)).for_each(|(sum, variance)| *sum += variance);
        variances
    }

    /// Independent bins give a Toeplitz and a Hankel matrix, `T[k − l] + H[k + l]`.
    fn add_covariance(&self, covariance: &mut Matrix<f64>) {
        let columns = covariance.entries_mut().chunks_mut(self.samples).enumerate();
        if self.by_source().any(|entries| entries.len() > 1) {
            for (l, column) in columns {
                let weights: Vec<f64> = (0..self.samples).map(|k| f64::from(k == l)).collect();
                column.iter_mut().zip(self.apply(&self.transpose(&weights))).for_each(|(sum, entry)| *sum += entry);
            }
            return;
        }
        let [toeplitz, hankel] = [true, false].map(|conjugate| {
            let mut spectrum = self.zeros();
            for (entry, amplitude) in self.entries.iter().map(|entry| (entry, self.amplitude(entry))) {
                self.add_tone(
                    &mut spectrum,
                    entry.bin as usize,
                    amplitude * if conjugate { amplitude.conj() } else { amplitude } / 2.0,
                );
            }
            inverse(spectrum, self.length).repeat(2)
        });
        for (l, column) in columns {
            let entries = toeplitz[self.length - l..].iter().zip(&hankel[l..]);
            column.iter_mut().zip(entries).for_each(|(sum, (t, h))| *sum += t + h);
        }
    }
}
