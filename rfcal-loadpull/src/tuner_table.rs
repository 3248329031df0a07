//! A tuner's two-port at each of its characterised settings.

use rfcal_core::files::Storable;
use rfcal_core::{Complex64, Error, Frequency, Grid, Matrix2, MeterReading, Network, PortWaves, Power, Result};
use serde::{Deserialize, Serialize};

use crate::{Flag, LoadPoint};

/// How far noise may lift a passive tuner's amplitude gain above 1.
const PASSIVITY_TOLERANCE: f64 = 0.02;

/// One setting of a tuner.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TunerSetting {
    /// The control codes, in the tuner's own units.
    pub codes: Vec<f64>,
    /// The corrected two-port. Its port 1 faces the transistor.
    pub two_port: Network,
}

rfcal_core::quantity_fields!(TunerSetting: two_port);

impl TunerSetting {
    /// From control codes and the two-port that they gave.
    pub fn new(codes: Vec<f64>, two_port: Network) -> Self {
        Self { codes, two_port }
    }

    pub(crate) fn terminated(&self, sensor: &Network) -> Result<Terminated> {
        sensor.require_ports(1)?;
        let sensor = self.fitted(sensor)?.s(1, 1)?[0];
        if sensor.norm() >= 1.0 {
            return Err(Error::invalid("the power sensor's reflection", sensor.norm(), "less than 1"));
        }
        let [s11, s12, s21, s22] = [(1, 1), (1, 2), (2, 1), (2, 2)].map(|(to, from)| self.two_port.s(to, from));
        let tuner = Matrix2::new(s11?[0], s12?[0], s21?[0], s22?[0]);
        Ok(Terminated {
            load: tuner.input_reflection(sensor),
            passed: tuner.transmission(Complex64::ZERO, sensor),
            sensor,
        })
    }

    /// Another network at this one's frequency and reference impedance.
    fn fitted(&self, other: &Network) -> Result<Network> {
        other.interpolate(self.two_port.grid())?.renormalize(&self.two_port.reference_ohm()[..1])
    }
}

/// A setting with the power sensor on its port 2.
pub(crate) struct Terminated {
    load: Complex64,
    /// The wave that arrives at the sensor, for a unit wave from the transistor.
    passed: Complex64,
    sensor: Complex64,
}

impl Terminated {
    /// What the transistor delivers while the meter shows `reading`.
    pub(crate) fn point(&self, reading: MeterReading, dc: Option<Power>) -> LoadPoint {
        match reading.incident(self.sensor) {
            Ok(arriving) => {
                let leaving = arriving.wave_amplitude() / self.passed;
                LoadPoint::from_output(PortWaves::new(self.load * leaving, leaving), dc)
            }
            // The sensor is passive, so the reading is at or below the meter's zero.
            Err(_) => LoadPoint { load: Some(self.load), dc, flags: vec![Flag::MissingReading], ..Default::default() },
        }
    }
}

/// A tuner that was characterised at one frequency. It knows its own settings only, and guesses at none between
/// or beyond them.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct TunerTable {
    settings: Vec<TunerSetting>,
}

rfcal_core::quantity_fields!(TunerTable: settings);

rfcal_core::deserialize_validated!(TunerTable { settings: Vec<TunerSetting> });

impl Storable for TunerTable {
    const KIND: &'static str = "tuner-table";
}

impl TunerTable {
    /// A table at one of the frequencies at which the settings were measured.
    ///
    /// # Errors
    /// Unless there are settings, each with finite codes of its own and a passive two-port that transmits at
    /// `frequency`, all against one reference impedance.
    pub fn new(frequency: Frequency, settings: impl IntoIterator<Item = TunerSetting>) -> Result<Self> {
        let grid = Grid::new([frequency])?;
        let select = |setting: TunerSetting| Ok(TunerSetting::new(setting.codes, setting.two_port.select(&grid)?));
        let table = Self { settings: settings.into_iter().map(select).collect::<Result<_>>()? };
        table.validate()?;
        Ok(table)
    }

    fn validate(&self) -> Result<()> {
        if self.settings.is_empty() {
            return Err(Error::invalid("the tuner table", "no settings", "at least one"));
        }
        let (grid, ohms) = (Grid::new([self.frequency()])?, self.reference_ohm());
        for (index, TunerSetting { codes, two_port }) in self.settings.iter().enumerate() {
            let what = format!("the tuner at {codes:?}");
            codes.iter().try_for_each(|&code| Error::require_finite("a tuner code", code).map(drop))?;
            two_port.require_ports(2)?;
            two_port.grid().require_match(&what, &grid, "the table")?;
            let refuse = |found: String, expected: &str| Err(Error::invalid(&what, found, expected));
            if self.settings[..index].iter().any(|earlier| earlier.codes == *codes) {
                return refuse("two entries".into(), "one");
            }
            if two_port.reference_ohm() != [ohms; 2] {
                return refuse(format!("references of {:?} Ω", two_port.reference_ohm()), &format!("{ohms} Ω"));
            }
            if !two_port.is_passive(PASSIVITY_TOLERANCE) {
                return refuse(format!("an amplitude gain of {:.3}", two_port.passivity()[0]), "a passive two-port");
            }
            if !two_port.s(2, 1)?[0].norm_sqr().is_normal() {
                return refuse("no transmission".into(), "a path to the power sensor");
            }
        }
        Ok(())
    }

    /// The characterised frequency.
    pub fn frequency(&self) -> Frequency {
        self.settings[0].two_port.grid().first()
    }

    /// The impedance, in ohms, that reflections refer to.
    pub fn reference_ohm(&self) -> f64 {
        self.settings[0].two_port.reference_ohm()[0]
    }

    /// The settings, in the order of their measurement.
    pub fn settings(&self) -> &[TunerSetting] {
        &self.settings
    }

    /// The setting with exactly these codes.
    ///
    /// # Errors
    /// If they were not characterised.
    pub fn setting(&self, codes: &[f64]) -> Result<&TunerSetting> {
        let found = self.settings.iter().find(|setting| setting.codes == codes);
        found.ok_or_else(|| Error::invalid("the tuner's codes", format!("{codes:?}"), "a characterised setting"))
    }

    /// The setting whose load, with this sensor behind the tuner, is nearest to `wanted`.
    ///
    /// # Errors
    /// If none is within `tolerance` in Γ, or the sensor is no passive one-port that covers the frequency.
    pub fn nearest(&self, wanted: Complex64, tolerance: f64, sensor: &Network) -> Result<&TunerSetting> {
        Error::require_finite("the wanted load", wanted.norm())?;
        Error::require_non_negative("the tolerance in Γ", tolerance)?;
        let mut best = (f64::INFINITY, &self.settings[0]);
        for setting in &self.settings {
            let distance = (setting.terminated(sensor)?.load - wanted).norm();
            if distance < best.0 {
                best = (distance, setting);
            }
        }
        if best.0 > tolerance {
            let what = format!("the distance from Γ = {wanted:.3} to the nearest characterised load");
            return Err(Error::invalid(what, format!("{:.4}", best.0), format!("at most {tolerance}")));
        }
        Ok(best.1)
    }

    /// The tuner as the transistor sees it through a fixture's output half, whose port 1 faces the transistor.
    ///
    /// # Errors
    /// If the half is no two-port that covers the frequency, or the result is not passive.
    pub fn behind(&self, output_half: &Network) -> Result<Self> {
        self.combined(output_half, |tuner, half| half.cascade(tuner))
    }

    /// The tuner without an adapter or a fixture that stood before its port 1 while it was characterised.
    ///
    /// # Errors
    /// As [`TunerTable::behind`].
    pub fn without_first(&self, adapter: &Network) -> Result<Self> {
        self.combined(adapter, Network::without_first)
    }

    fn combined(&self, other: &Network, combine: fn(&Network, &Network) -> Result<Network>) -> Result<Self> {
        other.require_ports(2)?;
        let other = self.settings[0].fitted(other)?;
        let each = |old: &TunerSetting| Ok(TunerSetting::new(old.codes.clone(), combine(&old.two_port, &other)?));
        Self::new(self.frequency(), self.settings.iter().map(each).collect::<Result<Vec<_>>>()?)
    }
}
