//! What the receiver, the analyzer and the power meter make of the true waves.

use rand::RngExt;
use rand_distr::StandardNormal;
use rfcal_core::instrument::{Channel, ChannelReading, Connection};
use rfcal_core::{
    Complex64, Error, Frequency, Grid, Matrix2, MeterReading, Network, Port, PortWaves, Power, Raw, Result,
    SwitchTerms, Waves,
};

use crate::circuit::Termination;
use crate::hardware::Coupler;
use crate::smooth::delay;
use crate::state::{Response, State, Tone};

impl State {
    pub(crate) fn receiver_response(&self, frequency: Frequency) -> Result<Complex64> {
        Ok(match &self.response {
            Response::Given(response) => response.interpolate(&Grid::new([frequency])?)?.values()[0],
            Response::Flat => Complex64::ONE,
            Response::Seeded => self.hardware.receiver_response(frequency),
        })
    }

    fn noisy(&mut self, wave: Complex64) -> Result<Complex64> {
        if Error::require_non_negative("the simulator's noise in √W", self.noise)? == 0.0 {
            return Ok(wave);
        }
        let unit = Complex64::new(self.random.sample(StandardNormal), self.random.sample(StandardNormal));
        Ok(wave + unit * (self.noise * std::f64::consts::FRAC_1_SQRT_2))
    }

    /// The four readings of a receiver with this response. `cabled` puts the cable on its `b2` input.
    fn detect(&mut self, tone: &Tone, response: Complex64, cabled: bool) -> Result<[PortWaves; 2]> {
        let mut inputs = [0, 1].map(|port| tone.couplers[port].sample(tone.feeds[port], tone.returning(port)));
        if cabled {
            let entering = Termination::new(Complex64::ZERO, tone.waves[0].a);
            let end = entering.through(self.hardware.cable(tone.frequency));
            inputs[1].b = end.source / (1.0 - end.reflection * self.hardware.receiver_reflection.at(tone.frequency));
        }
        for input in &mut inputs {
            *input = PortWaves::new(self.noisy(input.a * response)?, self.noisy(input.b * response)?);
        }
        Ok(inputs)
    }

    fn is_cabled(&self) -> bool {
        self.connection == Some(Connection::CableToReceiver)
    }

    /// One acquisition of all four waves, and the delay of its time origin in seconds.
    fn acquire(&mut self, grid: &Grid) -> Result<(Waves, f64)> {
        let period_s = self.fundamental().map_or(0.0, |fundamental| fundamental.hz().recip());
        let origin_s = period_s * self.random.random::<f64>();
        let (mut truth, mut read) = (Vec::new(), Vec::new());
        for frequency in grid.iter() {
            let tone = self.tone(frequency)?;
            let response = self.receiver_response(frequency)? * delay(frequency, origin_s);
            read.push(self.detect(&tone, response, self.is_cabled())?);
            truth.push(tone.waves);
        }
        let waves = |points: Vec<[PortWaves; 2]>| {
            let (port1, port2) = points.into_iter().map(Into::into).unzip();
            Waves::new(grid, port1, port2)
        };
        self.last_bias = self.bias()?;
        self.last_waves = Some(waves(truth)?);
        Ok((waves(read)?, origin_s))
    }

    pub(crate) fn read_waves(&mut self, grid: &Grid) -> Result<Raw<Waves>> {
        Ok(Raw::from_readings(self.acquire(grid)?.0))
    }

    pub(crate) fn read_channel(&mut self, channel: Channel, grid: &Grid) -> Result<ChannelReading> {
        let (waves, origin_s) = self.acquire(grid)?;
        let (port, wave): (Port, fn(&PortWaves) -> Complex64) = match channel {
            Channel::A1 => (Port::One, |waves| waves.a),
            Channel::B1 => (Port::One, |waves| waves.b),
            Channel::A2 => (Port::Two, |waves| waves.a),
            Channel::B2 => (Port::Two, |waves| waves.b),
        };
        let tone = self.fundamental().filter(|fundamental| fundamental.matches(grid.first()));
        let reference = tone.map_or(Complex64::ZERO, |f| self.hardware.reference.at(f) * delay(f, origin_s));
        Ok(ChannelReading { signal: waves.port(port).iter().map(wave).collect(), reference: self.noisy(reference)? })
    }

    /// The analyzer's readings of a two-port, with port 1 driving and then port 2.
    fn drive_in_turn(
        &mut self,
        frequency: Frequency,
        two_port: Matrix2,
        power: Power,
        cabled: bool,
    ) -> Result<[[PortWaves; 2]; 2]> {
        let (couplers, response) = (self.hardware.couplers(frequency), self.receiver_response(frequency)?);
        let mut drive = |driven: usize| {
            let mut feeds = couplers.map(|coupler| Termination::load(coupler.switch));
            feeds[driven].source = power.wave_amplitude().into();
            self.detect(&Tone::new(frequency, couplers, feeds).across(two_port), response, cabled)
        };
        Ok([drive(0)?, drive(1)?])
    }

    pub(crate) fn ratios(
        &mut self,
        grid: &Grid,
        two_ports: impl IntoIterator<Item = Matrix2>,
        power: Power,
        cabled: bool,
    ) -> Result<Network> {
        let leakage = Error::require_non_negative("the simulator's leakage", self.leakage)?;
        let ratios = |(frequency, two_port)| {
            let [[f1, f2], [r1, r2]] = self.drive_in_turn(frequency, two_port, power, cabled)?;
            let mut ratios = Matrix2::new(f1.b / f1.a, r1.b / r2.a, f2.b / f1.a, r2.b / r2.a);
            if leakage > 0.0 {
                ratios.m21 += leakage * self.hardware.leakage[0].at(frequency);
                ratios.m12 += leakage * self.hardware.leakage[1].at(frequency);
            }
            Ok(ratios)
        };
        Network::two_port(grid, grid.iter().zip(two_ports).map(ratios).collect::<Result<Vec<_>>>()?)
    }

    pub(crate) fn sweep(&mut self, grid: &Grid, power: Power) -> Result<Raw<Network>> {
        Raw::new(self.ratios(grid, self.between_connectors(grid)?, power, self.is_cabled())?)
    }

    pub(crate) fn measure_switch_terms(&mut self, grid: &Grid, power: Power) -> Result<SwitchTerms> {
        let mut terms = Vec::with_capacity(grid.points());
        for (frequency, two_port) in grid.iter().zip(self.between_connectors(grid)?) {
            if two_port.m21 * two_port.m12 == Complex64::ZERO {
                let found = format!("no transmission at {frequency}");
                return Err(Error::invalid("the connection for the switch terms", found, "a thru"));
            }
            let [[_, forward], [reverse, _]] = self.drive_in_turn(frequency, two_port, power, false)?;
            terms.push([reverse, forward]);
        }
        switch_terms(grid, terms)
    }

    pub(crate) fn true_switch_terms(&self, grid: &Grid) -> Result<SwitchTerms> {
        let idle = |coupler: Coupler| coupler.arms(PortWaves::new(coupler.switch, Complex64::ONE));
        switch_terms(grid, grid.iter().map(|frequency| self.hardware.couplers(frequency).map(idle)))
    }

    /// A sensor is broadband, so it reads its port's source at whatever frequency that has.
    pub(crate) fn read_power(&mut self) -> Result<MeterReading> {
        let mut at_sensor = PortWaves::default();
        if let Some(Connection::PowerSensor(port)) = self.connection {
            at_sensor = *port.of(&self.tone(port.of(&self.sources).frequency)?.waves);
        }
        if self.connection == Some(Connection::Device) || self.sensor_replaces_tuner() {
            at_sensor = self.behind_load_tuner()?;
        }
        let arriving = Power::of_wave(self.noisy(at_sensor.a)?);
        if !self.meter_reads_absorbed {
            return Ok(MeterReading::Incident(arriving));
        }
        let reflected = at_sensor.device_reflection().map_or(0.0, |reflection| reflection.norm_sqr());
        Ok(MeterReading::Absorbed(Power::from_watts(arriving.watts() * (1.0 - reflected))))
    }
}

/// The switch terms, from the readings at each port while it is idle.
fn switch_terms(grid: &Grid, idle: impl IntoIterator<Item = [PortWaves; 2]>) -> Result<SwitchTerms> {
    let (reverse, forward): (Vec<_>, Vec<_>) =
        idle.into_iter().map(|[one, two]| (one.a / one.b, two.a / two.b)).unzip();
    SwitchTerms::new(&Network::one_port(grid, forward)?, &Network::one_port(grid, reverse)?)
}
