//! The `[calibration]` table, which `vna` and `waveform` share.

use anyhow::{Context, Result};
use rfcal_core::files::{Storable, Stored};
use rfcal_core::uncertainty::{Components, Quantity, Uncertain};
use rfcal_core::{Diagnostics, Grid, MeasuredStandard, Network, Port, Raw, SwitchTerms, Trace};
use rfcal_twoport::{OnePathCalibration, OnePortCalibration, ReflectKind, Thru, Trl, TrlSolution, TwoPortCalibration};
use serde::Deserialize;

use crate::inputs::Inputs;
use crate::job::{TextOr, refuse_unused, required};
use crate::output::Report;
use crate::standard::Definition;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Method {
    OnePort,
    OnePath,
    Solt,
    SolThru,
    Solr,
    Trl,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Keys {
    method: Method,
    port1: Option<Vec<StandardKeys>>,
    port2: Option<Vec<StandardKeys>>,
    thru: Option<ThruKeys>,
    switch_terms: Option<TextOr<SwitchKeys>>,
    isolation: Option<String>,
    lines: Option<Vec<LineKeys>>,
    reflect: Option<ReflectKeys>,
    permittivity_estimate: Option<f64>,
    plane_shift_m: Option<f64>,
    line_impedance_ohm: Option<f64>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct StandardKeys {
    measured: String,
    definition: Definition,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct ThruKeys {
    measured: String,
    definition: Option<String>,
    delay_s: Option<f64>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct SwitchKeys {
    forward: String,
    reverse: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct LineKeys {
    measured: String,
    length_m: f64,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct ReflectKeys {
    measured: String,
    estimate: Estimate,
    #[serde(default)]
    offset_m: f64,
}

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Estimate {
    Short,
    Open,
}

#[derive(Clone, Debug)]
pub(crate) enum Relative {
    OnePort(OnePortCalibration),
    OnePath(OnePathCalibration),
    TwoPort(TwoPortCalibration),
}

impl Quantity for Relative {
    fn visit(&mut self, components: &mut Components<'_>) {
        match self {
            Self::OnePort(calibration) => calibration.visit(components),
            Self::OnePath(calibration) => calibration.visit(components),
            Self::TwoPort(calibration) => calibration.visit(components),
        }
    }
}

impl Relative {
    pub(crate) fn store(calibration: &Uncertain<Self>, notes: &str, report: &mut Report) -> Result<()> {
        fn stored<T: Storable + Clone>(value: &T, calibration: &Uncertain<Relative>) -> Stored<T> {
            let mut stored = Stored::new(value.clone());
            stored.mechanisms = calibration.mechanisms().to_vec();
            stored
        }
        match calibration.value() {
            Self::OnePort(value) => report.calibration(stored(value, calibration), notes),
            Self::OnePath(value) => report.calibration(stored(value, calibration), notes),
            Self::TwoPort(value) => report.calibration(stored(value, calibration), notes),
        }
    }

    pub(crate) fn load(name: &str, inputs: &Inputs) -> Result<Self> {
        Ok(match inputs.stored_kind(name)?.as_str() {
            OnePortCalibration::KIND => Self::OnePort(inputs.stored(name)?),
            OnePathCalibration::KIND => Self::OnePath(inputs.stored(name)?),
            _ => Self::TwoPort(inputs.stored(name)?),
        })
    }

    pub(crate) fn error_terms(&self) -> Result<Vec<Network>> {
        Ok(match self {
            Self::OnePort(calibration) => calibration.error_terms()?,
            Self::OnePath(calibration) => calibration.error_terms()?,
            Self::TwoPort(calibration) => calibration.error_terms()?,
        })
    }

    pub(crate) fn grid(&self) -> &Grid {
        match self {
            Self::OnePort(calibration) => calibration.grid(),
            Self::OnePath(calibration) => calibration.grid(),
            Self::TwoPort(calibration) => calibration.grid(),
        }
    }

    pub(crate) fn diagnostics(&self) -> &Diagnostics {
        match self {
            Self::OnePort(calibration) => calibration.diagnostics(),
            Self::OnePath(calibration) => calibration.diagnostics(),
            Self::TwoPort(calibration) => calibration.diagnostics(),
        }
    }

    pub(crate) fn interpolate(&self, grid: &Grid) -> Result<Self> {
        Ok(match self {
            Self::OnePort(calibration) => Self::OnePort(calibration.interpolate(grid)?),
            Self::OnePath(calibration) => Self::OnePath(calibration.interpolate(grid)?),
            Self::TwoPort(calibration) => Self::TwoPort(calibration.interpolate(grid)?),
        })
    }
}

/// How a job takes its measured files.
#[derive(Clone, Copy)]
pub(crate) struct Sweeps<'a> {
    pub(crate) inputs: &'a Inputs<'a>,
    pub(crate) interpolate: bool,
    pub(crate) second_tier: bool,
}

impl Sweeps<'_> {
    pub(crate) fn raw(self, network: Network) -> Result<Raw<Network>> {
        if self.second_tier {
            return Ok(Raw::second_tier(network));
        }
        Raw::new(network).context("the job needs `second_tier = true`")
    }

    /// A measured file, on `grid` if the job asks to interpolate.
    fn read(self, name: &str, grid: &Grid) -> Result<Network> {
        let network = self.inputs.network(name)?;
        if !self.interpolate {
            return Ok(network);
        }
        self.inputs.notice(network.interpolation_warning(grid));
        Ok(network.interpolate(grid)?)
    }
}

impl Keys {
    /// The measured files, the one that sets the grid first.
    pub(crate) fn measured(&self) -> Vec<&str> {
        let standards = self.port1.iter().chain(&self.port2).flatten().map(|standard| &standard.measured);
        let lines = self.lines.iter().flatten().map(|line| &line.measured);
        let others =
            self.thru.iter().map(|thru| &thru.measured).chain(self.reflect.iter().map(|reflect| &reflect.measured));
        standards.chain(lines).chain(others).map(String::as_str).collect()
    }

    fn context(&self) -> &'static str {
        match self.method {
            Method::OnePort => "the method `one-port`",
            Method::OnePath => "the method `one-path`",
            Method::Solt => "the method `solt`",
            Method::SolThru => "the method `sol-thru`",
            Method::Solr => "the method `solr`",
            Method::Trl => "the method `trl`",
        }
    }

    fn check(&self) -> Result<()> {
        let is = |methods: &[Method]| methods.contains(&self.method);
        let thru = self.thru.as_ref();
        let (one_port, trl) = (self.method == Method::OnePort, self.method == Method::Trl);
        let port1_alone = is(&[Method::OnePath, Method::SolThru]) || one_port && self.port1.is_some();
        let unused = [
            ("port1", self.port1.is_some() && trl),
            ("port2", self.port2.is_some() && (port1_alone || trl)),
            ("thru", thru.is_some() && (one_port || trl)),
            ("isolation", self.isolation.is_some() && (one_port || trl)),
            ("thru.delay_s", thru.is_some_and(|thru| thru.delay_s.is_some()) && !is(&[Method::Solr])),
            ("thru.definition", thru.is_some_and(|thru| thru.definition.is_some()) && is(&[Method::Solr])),
            ("lines", self.lines.is_some() && !trl),
            ("reflect", self.reflect.is_some() && !trl),
            ("permittivity_estimate", self.permittivity_estimate.is_some() && !trl),
            ("plane_shift_m", self.plane_shift_m.is_some() && !trl),
            ("line_impedance_ohm", self.line_impedance_ohm.is_some() && !trl),
        ];
        refuse_unused(self.context(), &unused)
    }

    /// The calibration, and for TRL what it learnt about its lines.
    pub(crate) fn solve(&self, sweeps: Sweeps<'_>) -> Result<(Relative, Option<TrlSolution>)> {
        self.check()?;
        let context = self.context();
        let first = self.measured().first().copied().with_context(|| format!("{context} needs standards"))?;
        let grid = &sweeps.inputs.network(first)?.grid().clone();
        let standards = |key: &str, list: &Option<Vec<StandardKeys>>| -> Result<Vec<MeasuredStandard>> {
            let measured = |keys: &StandardKeys| -> Result<MeasuredStandard> {
                Ok(keys.definition.standard(sweeps.inputs)?.measured(sweeps.raw(sweeps.read(&keys.measured, grid)?)?))
            };
            required(list, key, context)?.iter().map(measured).collect()
        };
        let (port1, port2) = (|| standards("port1", &self.port1), || standards("port2", &self.port2));
        let thru = || self.thru(sweeps, grid);
        let calibration = match self.method {
            Method::Trl => return self.solve_trl(sweeps, grid),
            Method::OnePort if self.port2.is_some() => {
                Relative::OnePort(rfcal_twoport::one_port(&port2()?, Port::Two)?)
            }
            Method::OnePort => Relative::OnePort(rfcal_twoport::one_port(&port1()?, Port::One)?),
            Method::OnePath => Relative::OnePath(rfcal_twoport::one_path(&port1()?, &thru()?)?),
            Method::Solt => Relative::TwoPort(rfcal_twoport::solt(&port1()?, &port2()?, &thru()?)?),
            Method::SolThru => Relative::TwoPort(rfcal_twoport::sol_thru(&port1()?, &thru()?)?),
            Method::Solr => {
                let delay_s = required(&required(&self.thru, "thru", context)?.delay_s, "thru.delay_s", context)?;
                Relative::TwoPort(rfcal_twoport::solr(&port1()?, &port2()?, &thru()?, *delay_s)?)
            }
        };
        Ok((calibration, None))
    }

    fn solve_trl(&self, sweeps: Sweeps<'_>, grid: &Grid) -> Result<(Relative, Option<TrlSolution>)> {
        let raw = |name: &str| sweeps.raw(sweeps.read(name, grid)?);
        let reflect = required(&self.reflect, "reflect", self.context())?;
        let kind = match reflect.estimate {
            Estimate::Short => ReflectKind::Short,
            Estimate::Open => ReflectKind::Open,
        };
        let permittivity = required(&self.permittivity_estimate, "permittivity_estimate", self.context())?;
        let mut trl = Trl::new(raw(&reflect.measured)?, kind, *permittivity).with_reflect_offset(reflect.offset_m);
        for line in required(&self.lines, "lines", self.context())? {
            trl = trl.line(raw(&line.measured)?, line.length_m);
        }
        let mut solution = trl.with_switch_terms(self.switch_terms(sweeps, grid)?).solve()?;
        if let Some(distance_m) = self.plane_shift_m {
            solution = solution.shift_planes(distance_m)?;
        }
        let calibration = match self.line_impedance_ohm {
            Some(ohms) => {
                solution.renormalize(&Trace::from_fn(grid, |_| ohms.into())?, solution.calibration.reference_ohm())?
            }
            None => solution.calibration.clone(),
        };
        Ok((Relative::TwoPort(calibration), Some(solution)))
    }

    fn thru(&self, sweeps: Sweeps<'_>, grid: &Grid) -> Result<Thru> {
        let keys = required(&self.thru, "thru", self.context())?;
        let mut thru = Thru::new(sweeps.raw(sweeps.read(&keys.measured, grid)?)?);
        if let Some(definition) = &keys.definition {
            thru = thru.with_definition(sweeps.inputs.network(definition)?);
        }
        if let Some(isolation) = &self.isolation {
            thru = thru.with_leakage(sweeps.raw(sweeps.read(isolation, grid)?)?);
        }
        Ok(thru.with_switch_terms(self.switch_terms(sweeps, grid)?))
    }

    fn switch_terms(&self, sweeps: Sweeps<'_>, grid: &Grid) -> Result<Option<SwitchTerms>> {
        Ok(match &self.switch_terms {
            None => None,
            Some(TextOr::Text(both)) => Some(SwitchTerms::from_two_port(&sweeps.read(both, grid)?)?),
            Some(TextOr::Table(SwitchKeys { forward, reverse })) => {
                Some(SwitchTerms::new(&sweeps.read(forward, grid)?, &sweeps.read(reverse, grid)?)?)
            }
        })
    }
}
