//! Any `Read + Write` as a transport.

use std::io::{self, Read, Write};
use std::time::Instant;

use crate::transport::{Received, Transport, read_until};

/// A serial port, a VISA binding or any other byte stream.
///
/// **Set the stream's own read and write timeouts.** A read that blocks cannot be interrupted, so the client's
/// deadline is only looked at between reads. A short read timeout, such as 100 ms, is best.
///
/// A stream has no end signal and no device clear. After a timeout or a bad reply, commands still go out at once.
/// The next query first sends the marker `*ESE?;*ESE?`, which changes nothing, and discards every reply up to the
/// marker's own. If that does not come in time, the query fails unsent, and the next one tries a longer marker.
///
/// In three cases the client cannot find its place again, and every query fails: a `#0` block of unknown length
/// has begun, a block was written in part, or 16 markers in a row were lost. Then clear the instrument by other
/// means and make a new client.
#[derive(Debug)]
pub struct Stream<S>(S);

impl<S: Read + Write> Stream<S> {
    /// From an open stream on which no reply is under way.
    pub fn new(stream: S) -> Self {
        Self(stream)
    }
}

impl<S: Read + Write> Transport for Stream<S> {
    fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<Received> {
        read_until(deadline, |_| self.0.read(buffer))
    }

    fn write(&mut self, message: &[u8], _deadline: Instant) -> io::Result<()> {
        self.0.write_all(message)?;
        self.0.flush()
    }

    fn clear(&mut self, _deadline: Instant) -> io::Result<()> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "a byte stream has no device clear"))
    }

    fn has_end_signal(&self) -> bool {
        false
    }
}
