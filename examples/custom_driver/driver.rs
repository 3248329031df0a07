//! The driver: all that a new network analyzer needs.

use std::net::ToSocketAddrs;
use std::time::Duration;

use rfcal::instrument::{Instrument, InstrumentResult, NetworkAnalyzer};
use rfcal::scpi::{ByteOrder, Client, Real, Tcp};
use rfcal::{Complex64, Grid, Network, Power, Raw};

pub(crate) struct MyAnalyzer(Client<Tcp>);

impl MyAnalyzer {
    pub(crate) fn connect(address: impl ToSocketAddrs) -> InstrumentResult<Self> {
        Ok(Self(Client::new(Tcp::connect(address, Duration::from_secs(5))?)))
    }

    fn numbers(&mut self, query: &str) -> InstrumentResult<Vec<f64>> {
        self.0.reals(query, Real::F64, ByteOrder::Little)
    }

    fn trace(&mut self, name: &str) -> InstrumentResult<Vec<Complex64>> {
        let parts = self.numbers(&format!("CALC:DATA? {name}"))?;
        Ok(parts.chunks_exact(2).map(|pair| Complex64::new(pair[0], pair[1])).collect())
    }
}

impl Instrument for MyAnalyzer {
    fn identity(&mut self) -> InstrumentResult<String> {
        self.0.identity()
    }

    fn make_safe(&mut self) -> InstrumentResult {
        self.0.command("OUTP OFF")
    }
}

impl NetworkAnalyzer for MyAnalyzer {
    fn sweep(&mut self, grid: &Grid, power: Power) -> InstrumentResult<Raw<Network>> {
        for command in ["*CLS", "SENS:CORR OFF", "FORM REAL,64", "FORM:BORD SWAP"] {
            self.0.checked(command)?;
        }
        let list: Vec<String> = grid.hz().iter().map(|hz| format!("{hz:e}")).collect();
        self.0.checked(&format!("SENS:FREQ:LIST {}", list.join(",")))?;
        self.0.set("SOUR:POW", power.dbm())?;
        self.0.command("OUTP ON")?;
        self.0.command("INIT")?;
        self.0.wait(Duration::from_secs(60))?;
        self.0.check_errors()?;

        // The analyzer's own frequencies, so that the bench notices if it rounded them.
        let swept = Grid::from_hz(self.numbers("SENS:FREQ:DATA?")?)?;
        let traces = [self.trace("S11")?, self.trace("S12")?, self.trace("S21")?, self.trace("S22")?];
        Ok(Raw::new(Network::from_traces(&swept, traces)?)?)
    }

    fn output(&mut self) -> InstrumentResult<bool> {
        self.0.boolean("OUTP?")
    }
}
