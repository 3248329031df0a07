//! A person at a terminal, as the operator.

use std::io::{BufRead, Write};

use super::{Connection, ErrorKind, Instrument, InstrumentError, InstrumentResult, Operator};

/// Asks a person for each connection, and offers to measure each standard again.
///
/// A connection is confirmed with `y`, never with Enter alone: a key pressed twice during a sweep would otherwise
/// confirm the next one, and the wrong standard would be measured. `q` or the end of the input is
/// [`ErrorKind::Aborted`], which leaves the run to be resumed.
///
/// ```
/// use rfcal_core::instrument::{Connection, Operator, Terminal};
///
/// // For a person: Terminal::new(std::io::stdin().lock(), std::io::stderr())
/// let mut prompts = Vec::new();
/// Terminal::new("y\n".as_bytes(), &mut prompts).connect(&Connection::Device)?;
/// assert!(String::from_utf8_lossy(&prompts).contains("Connect the device under test"));
/// # Ok::<(), rfcal_core::instrument::InstrumentError>(())
/// ```
#[derive(Debug)]
pub struct Terminal<R, W> {
    answers: R,
    prompts: W,
}

impl<R: BufRead, W: Write> Terminal<R, W> {
    /// Reads lines from `answers`, and writes to `prompts`.
    pub fn new(answers: R, prompts: W) -> Self {
        Self { answers, prompts }
    }

    /// Repeats the question until the answer is one of `choices`.
    fn ask<T: Copy>(&mut self, question: &str, choices: &[(&str, T)]) -> InstrumentResult<T> {
        loop {
            write!(self.prompts, "{question}, q to stop: ")?;
            self.prompts.flush()?;
            let mut line = Vec::new();
            if self.answers.read_until(b'\n', &mut line)? == 0 {
                return Err(InstrumentError::new(ErrorKind::Aborted, "the terminal's input ended"));
            }
            let answer = String::from_utf8_lossy(&line).trim().to_lowercase();
            if matches!(answer.as_str(), "q" | "quit") {
                return Err(InstrumentError::new(ErrorKind::Aborted, "stopped at the terminal"));
            }
            if let Some(&(_, choice)) = choices.iter().find(|(key, _)| *key == answer) {
                return Ok(choice);
            }
        }
    }
}

impl<R: BufRead, W: Write> Instrument for Terminal<R, W> {
    fn identity(&mut self) -> InstrumentResult<String> {
        Ok("a person at the terminal".into())
    }

    fn make_safe(&mut self) -> InstrumentResult {
        Ok(())
    }
}

impl<R: BufRead, W: Write> Operator for Terminal<R, W> {
    fn connect(&mut self, connection: &Connection) -> InstrumentResult {
        self.ask(&format!("Connect {connection}. Type y when it is done"), &[("y", ()), ("yes", ())])
    }

    fn measure_again(&mut self, connection: &Connection) -> InstrumentResult<bool> {
        let question = format!("Measured with {connection}. Enter to keep it, r to repeat it");
        self.ask(&question, &[("", false), ("r", true), ("repeat", true)])
    }
}
