//! Keeps queries and replies in step, whatever went wrong before.

use std::io;
use std::time::{Duration, Instant};

use rfcal_core::instrument::{ErrorKind, InstrumentError, InstrumentResult};

use crate::framer::{Bounds, Framer, Reply};
use crate::transport::{Transport, deadline_after, time_left};

/// Every IEEE 488.2 instrument answers it, and unlike `*OPC?` it holds up no command behind it.
const MARKER_QUERY: &str = "*ESE?";
/// Markers grow, and must fit a small input buffer.
const MOST_MARKERS: usize = 16;

/// A message that may have been written in part.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Torn {
    Text,
    Block,
}

#[derive(Debug)]
pub(crate) struct Link<T> {
    transport: T,
    framer: Framer,
    in_step: bool,
    torn: Option<Torn>,
    /// How many were sent since it was last in step.
    markers: usize,
}

impl<T: Transport> Link<T> {
    pub(crate) fn new(transport: T) -> Self {
        Self { framer: Framer::new(transport.has_end_signal()), transport, in_step: true, torn: None, markers: 0 }
    }

    /// Sends a message that has no reply. It is written even when out of step, since it may be what makes a bench safe.
    pub(crate) fn send(&mut self, message: &[u8], has_block: bool, timeout: Duration) -> InstrumentResult {
        if !self.in_step {
            // Now, since a later clear could discard this command. If it fails, the next query reports that.
            let _ = self.clear(timeout);
        }
        let swallowed = self.torn == Some(Torn::Block);
        self.write(message, if has_block { Torn::Block } else { Torn::Text }, timeout)?;
        if swallowed { Err(lost("the instrument may still be waiting for the rest of a block")) } else { Ok(()) }
    }

    /// Sends a query, and waits `patience` for its reply.
    pub(crate) fn ask(
        &mut self,
        query: &str,
        bounds: Bounds,
        timeout: Duration,
        patience: Duration,
    ) -> InstrumentResult<Reply> {
        if !self.in_step {
            match self.clear(timeout) {
                Err(error) if error.kind() == io::ErrorKind::Unsupported => self.find_marker(timeout.max(patience))?,
                cleared => cleared?,
            }
        }
        self.write(format!("{query}\n").as_bytes(), Torn::Text, timeout)?;
        self.framer.expect(bounds);
        self.in_step = false;
        let reply = self.receive(deadline_after(patience))?;
        // No single query has such a reply. So if a late reply passed for a marker, this is the real one.
        if marker_length(&reply).is_some() {
            return Err(InstrumentError::new(ErrorKind::Protocol, "the reply belongs to a marker query"));
        }
        self.in_step = true;
        Ok(reply)
    }

    /// Notes that a reply made no sense, so that more of it may be under way.
    pub(crate) fn distrust(&mut self) {
        self.in_step = false;
    }

    fn clear(&mut self, timeout: Duration) -> io::Result<()> {
        self.transport.clear(deadline_after(timeout))?;
        self.framer = Framer::new(self.transport.has_end_signal());
        (self.in_step, self.torn, self.markers) = (true, None, 0);
        Ok(())
    }

    /// Replies come in order, and each marker is longer than the last, so nothing is owed after this one's reply.
    fn find_marker(&mut self, timeout: Duration) -> InstrumentResult {
        if self.torn == Some(Torn::Block) {
            return Err(lost("the instrument may still be waiting for the rest of a block"));
        }
        self.framer.discard();
        if self.framer.is_lost() {
            return Err(lost("the end of an earlier #0 block cannot be found"));
        }
        if self.markers < MOST_MARKERS {
            self.markers += 1;
            let marker = vec![MARKER_QUERY; self.markers + 1].join(";") + "\n";
            self.write(marker.as_bytes(), Torn::Text, timeout)?;
        }
        let deadline = deadline_after(timeout);
        while marker_length(&self.receive(deadline)?) != Some(self.markers + 1) {}
        (self.in_step, self.markers) = (true, 0);
        Ok(())
    }

    fn write(&mut self, message: &[u8], kind: Torn, timeout: Duration) -> io::Result<()> {
        let deadline = deadline_after(timeout);
        let was_in_step = std::mem::replace(&mut self.in_step, false);
        if self.torn == Some(Torn::Text) {
            // A syntax error ends the fragment. A bare line feed could make `POW -1` of `POW -10`.
            self.transport.write(b"!\n", deadline)?;
            self.torn = None;
        }
        let earlier = self.torn;
        self.torn = earlier.or(Some(kind));
        self.transport.write(message, deadline)?;
        (self.in_step, self.torn) = (was_in_step, earlier);
        Ok(())
    }

    fn receive(&mut self, deadline: Instant) -> InstrumentResult<Reply> {
        let mut buffer = [0; 16 << 10];
        loop {
            // An instrument that never stops talking never makes a read time out.
            time_left(deadline)?;
            let received = self.transport.read(&mut buffer, deadline)?;
            let bytes = buffer.get(..received.count).ok_or_else(|| {
                InstrumentError::new(ErrorKind::Fault, "the transport read more than its buffer holds")
            })?;
            let reply = self.framer.feed(bytes, received.end);
            if let Some(reply) = reply.map_err(|fault| InstrumentError::new(ErrorKind::Protocol, fault))? {
                return Ok(reply);
            }
        }
    }
}

/// How many queries a marker had, if this is the reply to one.
fn marker_length(reply: &Reply) -> Option<usize> {
    let Reply::Text(text) = reply else { return None };
    let mut fields = str::from_utf8(text).ok()?.split(';');
    fields.try_fold(0, |count, field| field.trim().parse::<u8>().ok().map(|_| count + 1)).filter(|&count| count > 1)
}

fn lost(reason: &str) -> InstrumentError {
    InstrumentError::new(ErrorKind::Disconnected, format!("the link is out of step and was not cleared: {reason}"))
}
