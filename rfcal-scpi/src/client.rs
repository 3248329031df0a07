//! Commands, queries and blocks.

use std::error::Error;
use std::time::Duration;

use rfcal_core::instrument::{ErrorKind, InstrumentError, InstrumentResult};

use crate::framer::{Bounds, Reply};
use crate::link::Link;
use crate::message::{require_command, require_query};
use crate::{ByteOrder, DeviceError, Integer, Real, Transport, values};

const MOST_QUEUE_ENTRIES: usize = 128;
/// A block's length has at most nine digits.
const LONGEST_BLOCK: usize = 999_999_999;

/// Talks to one instrument, one command or query at a time.
///
/// - Text that is not exactly one command or query is refused unsent, as [`Unsupported`](ErrorKind::Unsupported):
///   anything but printable ASCII, an open string, and `;` or a block's `#` outside a string. Put text from
///   elsewhere through [`quote`](crate::quote).
/// - A reply that does not come in time is a [`Timeout`](ErrorKind::Timeout), and one that is malformed or too long
///   is [`Protocol`](ErrorKind::Protocol). After either, the client clears the link or finds its place with a
///   marker (see [`Stream`](crate::Stream)), so a late reply is never taken for the next answer. Commands go out
///   in any case.
/// - Among numbers, ±9.9E37 and anything beyond is an [`Overload`](ErrorKind::Overload), except that 9.91E37, which
///   means "no value", and NaN are a [`Fault`](ErrorKind::Fault).
#[derive(Debug)]
pub struct Client<T> {
    link: Link<T>,
    timeout: Duration,
    block_limit: usize,
}

impl<T: Transport> Client<T> {
    /// With a timeout of 10 s and a block limit of 64 MiB. It sends nothing yet.
    pub fn new(transport: T) -> Self {
        Self { link: Link::new(transport), timeout: Duration::from_secs(10), block_limit: 64 << 20 }
    }

    /// Sets how long each write, each whole reply and each recovery from an error may take.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Sets the most bytes that a block may hold. Text replies have the same limit, but at least 64 KiB.
    #[must_use]
    pub fn with_block_limit(self, bytes: usize) -> Self {
        Self { block_limit: bytes, ..self }
    }

    /// The time allowed for a reply.
    pub fn timeout(&self) -> Duration {
        self.timeout
    }

    /// Sends a command, without asking whether the instrument accepted it.
    ///
    /// # Errors
    /// If the text is a query or more than one command, or the link fails.
    pub fn command(&mut self, command: &str) -> InstrumentResult {
        require_command(command)?;
        self.link.send(format!("{command}\n").as_bytes(), false, self.timeout)
    }

    /// Sends a command, then checks the error queue. That reports older entries too; `*CLS` removes them.
    ///
    /// # Errors
    /// As [`command`](Self::command) and [`check_errors`](Self::check_errors).
    pub fn checked(&mut self, command: &str) -> InstrumentResult {
        self.command(command)?;
        self.check_errors()
    }

    /// Sends `header value` with no rounding, then checks the error queue.
    ///
    /// # Errors
    /// [`OutOfRange`](ErrorKind::OutOfRange) if the value is not finite or would mean infinity to the instrument.
    /// Otherwise as [`checked`](Self::checked).
    pub fn set(&mut self, header: &str, value: f64) -> InstrumentResult {
        require_command(header)?;
        self.checked(&format!("{header} {}", values::parameter(header, value)?))
    }

    /// Sends `header`, and `data` as a definite block. After other parameters, end the header with its comma.
    ///
    /// # Errors
    /// [`OutOfRange`](ErrorKind::OutOfRange) from 10⁹ bytes on. Otherwise as [`command`](Self::command).
    pub fn write_block(&mut self, header: &str, data: &[u8]) -> InstrumentResult {
        require_command(header)?;
        let length = data.len().to_string();
        if data.len() > LONGEST_BLOCK {
            return Err(InstrumentError::new(ErrorKind::OutOfRange, format!("a block cannot hold {length} bytes")));
        }
        let header = header.trim_end();
        let space = if header.ends_with(',') { "" } else { " " };
        let start = format!("{header}{space}#{}{length}", length.len());
        self.link.send(&[start.as_bytes(), data, b"\n"].concat(), true, self.timeout)
    }

    /// Asks for text, and returns it without its terminator.
    ///
    /// # Errors
    /// If the text is not one query, the link fails, or the reply is late, too long or a block.
    pub fn query(&mut self, query: &str) -> InstrumentResult<String> {
        self.query_within(query, self.timeout)
    }

    /// Asks for text that takes longer, or less long, than the client's timeout.
    ///
    /// # Errors
    /// As [`query`](Self::query).
    pub fn query_within(&mut self, query: &str, timeout: Duration) -> InstrumentResult<String> {
        self.text(query, timeout, |text| Ok(text.to_owned()))
    }

    /// Asks for one finite number.
    ///
    /// # Errors
    /// As [`query`](Self::query), and if the reply is not a number or marks an overload or a missing value.
    pub fn number(&mut self, query: &str) -> InstrumentResult<f64> {
        self.text(query, self.timeout, values::number)
    }

    /// Asks for one or more numbers, separated by commas.
    ///
    /// # Errors
    /// As [`number`](Self::number), for any of them.
    pub fn numbers(&mut self, query: &str) -> InstrumentResult<Vec<f64>> {
        self.text(query, self.timeout, |text| text.split(',').map(values::number).collect())
    }

    /// Asks for `0`, `1`, `OFF` or `ON`.
    ///
    /// # Errors
    /// As [`query`](Self::query), and if the reply is anything else.
    pub fn boolean(&mut self, query: &str) -> InstrumentResult<bool> {
        self.text(query, self.timeout, values::boolean)
    }

    /// Asks for a binary block. LF, CR LF or nothing may follow a definite block. A `#0` block needs a link with an
    /// end signal, and ends with one LF that is not data.
    ///
    /// Without an end signal, the client has to believe the stated length: surplus bytes are noticed only if they
    /// arrive together with the block's last byte.
    ///
    /// # Errors
    /// As [`query`](Self::query), and if the reply is not one block. One that claims more than the limit is
    /// refused before it is allocated.
    pub fn block(&mut self, query: &str) -> InstrumentResult<Vec<u8>> {
        self.binary(query, None, Ok)
    }

    /// Asks for a block of exactly `length` bytes. This reads a `#0` block on any link.
    ///
    /// # Errors
    /// As [`block`](Self::block), and if the block has another length.
    pub fn block_of_length(&mut self, query: &str, length: usize) -> InstrumentResult<Vec<u8>> {
        self.binary(query, Some(length), Ok)
    }

    /// Asks for a block of finite numbers, in the format and order that the instrument was set to.
    ///
    /// # Errors
    /// As [`block`](Self::block), and if bytes are left over or a value marks an overload or a missing value.
    pub fn reals(&mut self, query: &str, format: Real, order: ByteOrder) -> InstrumentResult<Vec<f64>> {
        self.binary(query, None, |bytes| values::reals(&bytes, format, order))
    }

    /// Asks for a block of integer samples. Codes for a clipped sample differ by maker, and are left to the driver.
    ///
    /// # Errors
    /// As [`block`](Self::block), and if bytes are left over.
    pub fn integers(&mut self, query: &str, format: Integer, order: ByteOrder) -> InstrumentResult<Vec<i32>> {
        self.binary(query, None, |bytes| values::integers(&bytes, format, order))
    }

    /// The reply to `*IDN?`: maker, model, serial number and firmware.
    ///
    /// # Errors
    /// As [`query`](Self::query).
    pub fn identity(&mut self) -> InstrumentResult<String> {
        self.query("*IDN?")
    }

    /// Waits with `*OPC?` until every pending operation is complete.
    ///
    /// # Errors
    /// As [`query`](Self::query), and if the reply is not 1.
    pub fn wait(&mut self, timeout: Duration) -> InstrumentResult {
        self.text("*OPC?", timeout, |text| {
            values::boolean(text)?.then_some(()).ok_or_else(|| values::unexpected(text, "1"))
        })
    }

    /// Empties the error queue with `SYST:ERR?`, reading at most 128 entries.
    ///
    /// # Errors
    /// If it was not empty: [`OutOfRange`](ErrorKind::OutOfRange) if the oldest code is -222, or else
    /// [`Fault`](ErrorKind::Fault). [`DeviceError::of`] gives the entries. Otherwise as [`query`](Self::query).
    pub fn check_errors(&mut self) -> InstrumentResult {
        let mut next = || self.text("SYST:ERR?", self.timeout, DeviceError::parse);
        let Some(mut oldest) = next()? else { return Ok(()) };
        // If the link fails now, what the instrument has said is still the more useful error.
        oldest.later.extend((1..MOST_QUEUE_ENTRIES).map_while(|_| next().ok().flatten()));
        Err(oldest.into())
    }

    fn text<V>(
        &mut self,
        query: &str,
        patience: Duration,
        parse: impl FnOnce(&str) -> InstrumentResult<V>,
    ) -> InstrumentResult<V> {
        self.exchange(query, None, patience, |reply| match reply {
            Reply::Text(text) => parse(String::from_utf8_lossy(&text).trim_end_matches(['\r', '\n'])),
            Reply::Block(_) => Err(InstrumentError::new(ErrorKind::Protocol, "expected text, got a block")),
        })
    }

    fn binary<V>(
        &mut self,
        query: &str,
        length: Option<usize>,
        parse: impl FnOnce(Vec<u8>) -> InstrumentResult<V>,
    ) -> InstrumentResult<V> {
        self.exchange(query, length, self.timeout, |reply| match reply {
            Reply::Block(bytes) => parse(bytes),
            Reply::Text(text) => Err(values::unexpected(&String::from_utf8_lossy(&text), "a block")),
        })
    }

    fn exchange<V>(
        &mut self,
        query: &str,
        block_length: Option<usize>,
        patience: Duration,
        parse: impl FnOnce(Reply) -> InstrumentResult<V>,
    ) -> InstrumentResult<V> {
        require_query(query)?;
        let bounds = Bounds { limit: self.block_limit, block_length };
        self.link.ask(query, bounds, self.timeout, patience).and_then(parse).map_err(|error| {
            if error.kind() == ErrorKind::Protocol {
                self.link.distrust();
            }
            let cause = error.source().map_or_else(String::new, ToString::to_string);
            InstrumentError::new(error.kind(), format!("{query}: {cause}"))
        })
    }
}
