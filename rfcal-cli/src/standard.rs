//! The `definition` key.

use anyhow::{Result, bail};
use rfcal_core::{Offset, Standard};
use serde::Deserialize;

use crate::inputs::Inputs;
use crate::job::{TextOr, refuse_unused};

pub(crate) type Definition = TextOr<KitModel>;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Open,
    Short,
    Load,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct KitModel {
    kind: Kind,
    capacitance: Option<Vec<f64>>,
    inductance: Option<Vec<f64>>,
    resistance_ohm: Option<f64>,
    #[serde(default)]
    delay_s: f64,
    #[serde(default)]
    loss_ohm_per_s: f64,
    z0_ohm: Option<f64>,
}

impl Definition {
    pub(crate) fn standard(&self, inputs: &Inputs) -> Result<Standard> {
        match self {
            Self::Table(model) => model.standard(),
            Self::Text(text) => {
                match Standard::ideal_kit().into_iter().find(|ideal| text.eq_ignore_ascii_case(ideal.name())) {
                    Some(ideal) => Ok(ideal),
                    None if !text.contains('.') && !inputs.path(text).exists() => {
                        bail!("the definition `{text}` is no file, and none of `open`, `short` and `load`")
                    }
                    None => Ok(Standard::from_data(inputs.network(text)?)),
                }
            }
        }
    }
}

impl KitModel {
    fn standard(&self) -> Result<Standard> {
        let standard = match self.kind {
            Kind::Open => Standard::open_with_capacitance(self.capacitance.as_deref().unwrap_or_default()),
            Kind::Short => Standard::short_with_inductance(self.inductance.as_deref().unwrap_or_default()),
            Kind::Load => self.resistance_ohm.map_or_else(Standard::load, Standard::load_with_resistance),
        };
        let unused = [
            ("capacitance", self.capacitance.is_some() && self.kind != Kind::Open),
            ("inductance", self.inductance.is_some() && self.kind != Kind::Short),
            ("resistance_ohm", self.resistance_ohm.is_some() && self.kind != Kind::Load),
        ];
        refuse_unused(&format!("a kit model of kind `{}`", standard.name()), &unused)?;
        let offset = Offset::new(self.delay_s).with_loss(self.loss_ohm_per_s);
        Ok(standard.behind(self.z0_ohm.map_or(offset, |ohms| offset.with_impedance(ohms))))
    }
}
