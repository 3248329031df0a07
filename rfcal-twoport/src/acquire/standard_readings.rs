//! The measured standards of a relative calibration, and their stored form.

use rfcal_core::files::Storable;
use rfcal_core::{Error, MeasuredStandard, Network, Port, Raw, Result, Standard, SwitchTerms};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use crate::Thru;

/// The measured standards, by role, as the solvers take them.
///
/// A stored file holds each standard's definition as its reflection at the measured frequencies.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StandardReadings {
    pub(super) one_ports: [Vec<MeasuredStandard>; 2],
    pub(super) two_ports: Vec<Raw<Network>>,
    pub(super) switch_terms: Option<SwitchTerms>,
}

impl StandardReadings {
    /// The one-port standards at a port.
    pub fn port(&self, port: Port) -> &[MeasuredStandard] {
        port.of(&self.one_ports).as_slice()
    }

    /// The sweep of a two-port standard.
    ///
    /// # Errors
    /// If none has this name.
    pub fn two_port(&self, name: &str) -> Result<Raw<Network>> {
        let names = || self.two_ports.iter().map(|sweep| sweep.uncorrected().name());
        let index = names().position(|own| own == name);
        let unknown =
            || Error::invalid("the two-port standard", name, format!("one of {:?}", names().collect::<Vec<_>>()));
        index.map(|index| self.two_ports[index].clone()).ok_or_else(unknown)
    }

    /// The analyzer's switch terms, if it measured them.
    pub fn switch_terms(&self) -> Option<&SwitchTerms> {
        self.switch_terms.as_ref()
    }

    /// The two-port standard named `"thru"`, with the switch terms.
    ///
    /// # Errors
    /// If there is none.
    pub fn thru(&self) -> Result<Thru> {
        Ok(Thru::new(self.two_port("thru")?).with_switch_terms(self.switch_terms.clone()))
    }
}

impl Storable for StandardReadings {
    const KIND: &'static str = "standard-readings";
}

impl Serialize for StandardReadings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Fields::of(self).map_err(ser::Error::custom)?.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for StandardReadings {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Fields::deserialize(deserializer)?.readings().map_err(de::Error::custom)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Fields {
    port1: Vec<OnePort>,
    port2: Vec<OnePort>,
    two_ports: Vec<TwoPort>,
    switch_terms: Option<SwitchTerms>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct OnePort {
    name: String,
    definition: Network,
    sweep: Network,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TwoPort {
    name: String,
    sweep: Network,
}

impl Fields {
    fn of(readings: &StandardReadings) -> Result<Self> {
        let at = |port: Port| -> Result<Vec<OnePort>> {
            let one_port = |MeasuredStandard { standard, reading, .. }: &MeasuredStandard| {
                let sweep = reading.uncorrected().clone();
                let definition = standard.network_at(port, sweep.grid(), sweep.reflection(port)?.reference_ohm()[0])?;
                Ok(OnePort { name: standard.name().into(), definition, sweep })
            };
            readings.port(port).iter().map(one_port).collect()
        };
        let two_port = |sweep: &Network| TwoPort { name: sweep.name().into(), sweep: sweep.clone() };
        Ok(Self {
            port1: at(Port::One)?,
            port2: at(Port::Two)?,
            two_ports: readings.two_ports.iter().map(Raw::uncorrected).map(two_port).collect(),
            switch_terms: readings.switch_terms.clone(),
        })
    }

    fn readings(self) -> Result<StandardReadings> {
        let at = |port: Port, standards: Vec<OnePort>| -> Result<Vec<MeasuredStandard>> {
            let measured = |OnePort { name, definition, sweep }| {
                let (definition, sweep) = (definition.named(&name), sweep.named(&format!("sweep at {port}")));
                definition.require_ports(1)?;
                definition.grid().require_match(&name, sweep.grid(), sweep.name())?;
                sweep.reflection(port)?;
                Ok(Standard::from_data(definition).measured(Raw::new(sweep)?))
            };
            standards.into_iter().map(measured).collect()
        };
        let two_port = |TwoPort { name, sweep }| {
            let sweep = sweep.named(&name);
            sweep.require_ports(2)?;
            Raw::new(sweep)
        };
        Ok(StandardReadings {
            one_ports: [at(Port::One, self.port1)?, at(Port::Two, self.port2)?],
            two_ports: self.two_ports.into_iter().map(two_port).collect::<Result<_>>()?,
            switch_terms: self.switch_terms,
        })
    }
}
