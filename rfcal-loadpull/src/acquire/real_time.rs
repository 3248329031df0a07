//! One reading of the real-time bench, which every procedure on it shares.

use rfcal_core::bench::Session;
use rfcal_core::instrument::Connection;
use rfcal_core::{Error, Grid, Port, Power, PowerCorrection, Waves};

use crate::{LoadPoint, Result, Sweep};

#[derive(Clone, Debug)]
pub(super) struct RealTime {
    correction: PowerCorrection,
    /// The port whose tuner moves.
    pub(super) tuner: Port,
    /// The level of the tone from port 2 that measures the source's reflection.
    pub(super) source_tone: Option<Power>,
}

impl RealTime {
    pub(super) fn new(correction: impl Into<PowerCorrection>) -> Self {
        Self { correction: correction.into(), tuner: Port::Two, source_tone: None }
    }

    pub(super) fn harmonics(&self) -> &Grid {
        self.correction.grid()
    }

    /// Moves the tuner with RF off, since it passes through loads that nobody chose.
    pub(super) fn tune(&self, session: &mut Session<'_, '_>, codes: &[f64]) -> Result<()> {
        session.rf_off()?;
        Ok(session.move_tuner(self.tuner, codes)?)
    }

    pub(super) fn read(&self, session: &mut Session<'_, '_>, drive: Power) -> Result<LoadPoint> {
        let fundamental = self.harmonics().first();
        self.harmonics().require_harmonics("the calibration")?;
        session.connect(&Connection::Device)?;
        let mut source = None;
        if let Some(tone) = self.source_tone {
            session.rf_off()?;
            let waves = self.correct(&session.step_tone(Port::Two, &Grid::new([fundamental])?, tone)?)?;
            let missing = || Error::singular("the source's reflection (no tone reaches port 1)", fundamental);
            source = Some(waves.port(Port::One)[0].load_reflection().ok_or_else(missing)?);
        }
        session.drive(Port::One, fundamental, drive)?;
        let waves = self.correct(&session.read_waves(self.harmonics())?)?;
        session.check_output(waves.port(Port::Two)[0].power_out())?;
        let dc = super::drain_power(session)?;
        let point = LoadPoint::from_waves(&waves, dc);
        Ok(match source {
            Some(reflection) => point.with_source(reflection, waves.port(Port::One)[0]),
            None => point,
        })
    }

    fn correct(&self, raw: &rfcal_core::Raw<Waves>) -> Result<Waves> {
        Ok(self.correction.with_arbitrary_phase().correct(raw)?)
    }

    pub(super) fn sweep(&self, points: Vec<LoadPoint>) -> Result<Sweep> {
        Sweep::new(points, self.reference_ohm())
    }

    pub(super) fn reference_ohm(&self) -> f64 {
        self.correction.with_arbitrary_phase().reference_ohm()
    }
}
