//! Touchstone files, versions 1, 2.0 and 2.1.

mod comments;
mod convert;
mod decimal;
mod header;
mod noise;
mod parse;
mod values;
mod write;

use std::path::Path;

pub use noise::Noise;

use super::ReadOptions;
use super::disk::{name_of, read_bytes, write_whole};
use super::text::decode;
use crate::network::WaveDefinition;
use crate::{Complex64, Grid, Network, Result, Warning};

/// The contents of a Touchstone file, as single-ended S-parameters.
///
/// Field solvers state the true port impedances in `! Port Impedance` comments. Real, constant ones become the
/// network's references. For others the data are renormalised to 50 Ω, unless [`ReadOptions::renormalize`] is off:
/// then the numbers stay as they are, the network's references are only nominal, and the impedances are written back.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Touchstone {
    /// The network.
    pub network: Network,
    /// The plain comments, a line each, without their `!`.
    pub comments: Vec<String>,
    /// The noise parameters of a two-port.
    pub noise: Option<Noise>,
    /// What was changed or assumed while reading.
    pub warnings: Vec<Warning>,
    impedances: Option<PortImpedances>,
}

/// The impedances that data refer to which were not renormalised.
#[derive(Clone, Debug, PartialEq)]
struct PortImpedances {
    grid: Grid,
    /// A trace for each port.
    ohms: Vec<Vec<Complex64>>,
    definition: WaveDefinition,
}

impl From<Network> for Touchstone {
    fn from(network: Network) -> Self {
        Self { network, comments: Vec::new(), noise: None, warnings: Vec::new(), impedances: None }
    }
}

impl Touchstone {
    /// Reads a file.
    ///
    /// # Errors
    /// If it cannot be read, or as [`Touchstone::parse`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, &ReadOptions::default())
    }

    /// Reads a file with other options.
    ///
    /// # Errors
    /// As [`Touchstone::read`].
    pub fn read_with(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&name_of(path), &read_bytes(path, &options.limits)?, options)
    }

    /// Reads a file's contents. In version 1 the extension of `name` gives the number of ports, or else the layout does.
    ///
    /// # Errors
    /// If the contents are malformed or beyond a limit, or repeat a frequency with other values.
    pub fn parse(name: &str, bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        options.limits.require_size(name, bytes.len() as u64)?;
        convert::to_touchstone(name, parse::parse(name, &decode(bytes), &options.limits)?, options)
    }

    /// The contents for a file called `name`: version 1 for `.sNp` and version 2 for `.ts`, as `# Hz S RI R …`.
    ///
    /// # Errors
    /// If the extension is another or does not fit the ports, or version 1 cannot hold the data.
    pub fn to_bytes(&self, name: &str) -> Result<Vec<u8>> {
        write::to_bytes(self, name)
    }

    /// Writes the file, whole or not at all.
    ///
    /// # Errors
    /// As [`Touchstone::to_bytes`], or if the file cannot be written.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        write_whole(path.as_ref(), &self.to_bytes(&name_of(path.as_ref()))?)
    }
}

impl Network {
    /// Reads a Touchstone file. [`Touchstone::read`] also gives its comments, noise data and warnings.
    ///
    /// # Errors
    /// As [`Touchstone::read`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Touchstone::read(path)?.network)
    }

    /// Writes a Touchstone file: version 1 for `.sNp` and version 2 for `.ts`.
    ///
    /// # Errors
    /// As [`Touchstone::write`].
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        Touchstone::from(self.clone()).write(path)
    }
}

fn extension(name: &str) -> String {
    name.rsplit_once('.').map_or("", |(_, extension)| extension).to_ascii_lowercase()
}
