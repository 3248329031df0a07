//! Error terms as one-port networks, to write as Touchstone for other tools.

use rfcal_core::{Complex64, ErrorBox, Network};

use crate::path::Path;
use crate::{OnePathCalibration, OnePortCalibration, Result, TwoPortCalibration};

fn terms(prefix: &str, port: &ErrorBox, path: Option<&Path>) -> Result<Vec<Network>> {
    let zeros = vec![Complex64::ZERO; port.grid().points()];
    let mut columns = vec![
        ("directivity", port.directivity()),
        ("source_match", port.source_match()),
        ("reflection_tracking", port.tracking()),
    ];
    if let Some(path) = path {
        let leakage = path.leakage.as_deref().unwrap_or(&zeros);
        columns.extend([
            ("load_match", &path.load_match[..]),
            ("transmission_tracking", &path.transmission[..]),
            ("leakage", leakage),
        ]);
    }
    let network = |(name, values): (&str, &[Complex64])| {
        Ok(Network::one_port(port.grid(), values.to_vec())?
            .with_reference(&[port.reference_ohm()])?
            .named(&format!("{prefix}{name}")))
    };
    columns.into_iter().map(network).collect()
}

impl OnePortCalibration {
    /// The three terms, each a one-port named after its role, such as `directivity`.
    ///
    /// # Errors
    /// If a term is not finite.
    pub fn error_terms(&self) -> Result<Vec<Network>> {
        terms("", &self.error_box, None)
    }
}

impl OnePathCalibration {
    /// The six terms, each a one-port named after its role, such as `forward_load_match`.
    ///
    /// # Errors
    /// If a term is not finite.
    pub fn error_terms(&self) -> Result<Vec<Network>> {
        terms("forward_", &self.path.reflection, Some(&self.path))
    }
}

impl TwoPortCalibration {
    /// The twelve terms, each a one-port named after its role, such as `reverse_load_match`.
    ///
    /// # Errors
    /// If a term is not finite.
    pub fn error_terms(&self) -> Result<Vec<Network>> {
        let of = |prefix, path: &Path| terms(prefix, &path.reflection, Some(path));
        Ok([of("forward_", &self.forward)?, of("reverse_", &self.reverse)?].concat())
    }
}
