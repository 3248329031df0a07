//! The rows on a network analyzer's sweeps.

use std::fs;
use std::hint::black_box;
use std::process::Command;

use rfcal::twoport::{self, ReflectKind, Thru, Trl, TwoPortCalibration};
use rfcal::{Complex64, MeasuredStandard, Network, Standard, SwitchTerms};

use crate::{Data, Outcome, Result, best};

fn flatten(network: &Network) -> Vec<Complex64> {
    network.traces().flat_map(|(_, _, trace)| trace).copied().collect()
}

/// Each sweep has the standard on both ports.
fn kit(data: &Data) -> Result<Vec<MeasuredStandard>> {
    let measured = |standard: Standard| Ok(standard.clone().measured(data.raw(&format!("raw-{}", standard.name()))?));
    Standard::ideal_kit().into_iter().map(measured).collect()
}

fn switch_terms(data: &Data) -> Result<SwitchTerms> {
    Ok(SwitchTerms::new(&data.network("switch-forward")?, &data.network("switch-reverse")?)?)
}

/// A solve is judged by the device that it corrects.
fn solving(data: &Data, solve: impl Fn() -> twoport::Result<TwoPortCalibration>) -> Result<Outcome> {
    let (time, calibration) = best(solve)?;
    Ok((time, flatten(&calibration.correct(&data.raw("raw-device")?)?)))
}

pub(crate) fn solt(data: &Data) -> Result<Outcome> {
    let (kit, thru) = (kit(data)?, Thru::new(data.raw("raw-thru")?));
    solving(data, || twoport::solt(black_box(&kit), black_box(&kit), &thru))
}

pub(crate) fn unknown_thru(data: &Data) -> Result<Outcome> {
    let (kit, thru) = (kit(data)?, Thru::new(data.raw("raw-thru")?).with_switch_terms(switch_terms(data)?));
    let delay_s = data.read("delay")?[0].re;
    solving(data, || twoport::solr(black_box(&kit), black_box(&kit), &thru, delay_s))
}

pub(crate) fn multiline_trl(data: &Data) -> Result<Outcome> {
    let mut trl = Trl::new(data.raw("raw-reflect")?, ReflectKind::Short, data.read("permittivity")?[0].re);
    for (line, length_m) in data.read("lengths")?.iter().enumerate() {
        trl = trl.line(data.raw(&format!("raw-line-{line}"))?, length_m.re);
    }
    let trl = trl.with_switch_terms(switch_terms(data)?);
    solving(data, || Ok(black_box(&trl).solve()?.calibration))
}

pub(crate) fn correction(data: &Data) -> Result<Outcome> {
    let (kit, raw) = (kit(data)?, data.raw("raw-device")?);
    let calibration = twoport::solt(&kit, &kit, &Thru::new(data.raw("raw-thru")?))?;
    let (time, device) = best(|| calibration.correct(black_box(&raw)))?;
    Ok((time, flatten(&device)))
}

/// A correction reads ten terms and four ratios, and writes four results. A copy of nine columns into a buffer
/// that exists moves as many bytes.
pub(crate) fn copy(data: &Data) -> Result<Outcome> {
    let from = data.read("hz")?.repeat(9);
    let mut to = from.clone();
    let (time, ()) = best(|| -> Result<()> {
        black_box(&mut to).copy_from_slice(black_box(&from));
        Ok(())
    })?;
    Ok((time, Vec::new()))
}

pub(crate) fn read_touchstone(data: &Data) -> Result<Outcome> {
    let (time, sweep) = best(|| Network::read(data.0.join("sweep.s2p")))?;
    Ok((time, flatten(&sweep)))
}

/// Each run writes a new file, since replacing one makes some file systems wait for the disk. Each side's file
/// is read back by the other.
pub(crate) fn write_touchstone(data: &Data) -> Result<Outcome> {
    let sweep = data.network("raw-device")?;
    let (time, folder) = best(|| -> Result<_> {
        let folder = tempfile::tempdir_in(&data.0)?;
        black_box(&sweep).write(folder.path().join("rfcal.s2p"))?;
        Ok(folder)
    })?;
    fs::rename(folder.path().join("rfcal.s2p"), data.0.join("rfcal.s2p"))?;
    Ok((time, flatten(&Network::read(data.0.join("peer.s2p"))?)))
}

pub(crate) fn whole_job(data: &Data, program: &str) -> Result<Outcome> {
    let (time, folder) = best(|| -> Result<_> {
        let folder = tempfile::tempdir_in(&data.0)?;
        let output =
            Command::new(program).arg("vna").arg(data.0.join("job.toml")).arg("--out").arg(folder.path()).output()?;
        if output.status.success() { Ok(folder) } else { Err(String::from_utf8(output.stderr)?.into()) }
    })?;
    Ok((time, flatten(&Network::read(folder.path().join("dut.s2p"))?)))
}
