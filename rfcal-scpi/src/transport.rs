//! What the client needs from a link.

use std::io;
use std::time::{Duration, Instant};

/// What one [`Transport::read`] brought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Received {
    /// How many bytes were put at the start of the buffer.
    pub count: usize,
    /// Whether the link signalled the end of the message after those bytes.
    pub end: bool,
}

/// A link to one instrument. It forwards through `&mut` and `Box`.
pub trait Transport {
    /// Waits for some bytes, or for the end signal. It never reads past an end signal.
    ///
    /// # Errors
    /// [`TimedOut`](io::ErrorKind::TimedOut) if nothing came by `deadline`, and
    /// [`UnexpectedEof`](io::ErrorKind::UnexpectedEof) if the link is closed.
    fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<Received>;

    /// Sends one whole message, which already ends with its line feed.
    ///
    /// # Errors
    /// If it may not have been sent in full.
    fn write(&mut self, message: &[u8], deadline: Instant) -> io::Result<()>;

    /// A device clear: after it, no byte of a reply to an earlier query arrives. Emptying a local buffer is not enough.
    ///
    /// # Errors
    /// [`Unsupported`](io::ErrorKind::Unsupported) if the link cannot promise that. The client then finds its
    /// place with a marker query, as described for [`Stream`](crate::Stream).
    fn clear(&mut self, deadline: Instant) -> io::Result<()>;

    /// Whether the link marks the end of every reply apart from its bytes, as GPIB does with EOI.
    fn has_end_signal(&self) -> bool;
}

macro_rules! forward {
    ($($pointer:ty),*) => {$(
        impl<T: Transport + ?Sized> Transport for $pointer {
            fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<Received> {
                (**self).read(buffer, deadline)
            }
            fn write(&mut self, message: &[u8], deadline: Instant) -> io::Result<()> {
                (**self).write(message, deadline)
            }
            fn clear(&mut self, deadline: Instant) -> io::Result<()> {
                (**self).clear(deadline)
            }
            fn has_end_signal(&self) -> bool {
                (**self).has_end_signal()
            }
        }
    )*};
}
forward!(&mut T, Box<T>);

pub(crate) fn deadline_after(timeout: Duration) -> Instant {
    // `Duration::MAX` would overflow the clock.
    const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);
    Instant::now() + timeout.min(YEAR)
}

pub(crate) fn time_left(deadline: Instant) -> io::Result<Duration> {
    let left = deadline.saturating_duration_since(Instant::now());
    if left.is_zero() { Err(io::ErrorKind::TimedOut.into()) } else { Ok(left) }
}

/// Repeats one read of a byte stream until it brings something or the deadline has passed.
pub(crate) fn read_until(
    deadline: Instant,
    mut read: impl FnMut(Duration) -> io::Result<usize>,
) -> io::Result<Received> {
    use io::ErrorKind::{Interrupted, TimedOut, UnexpectedEof, WouldBlock};
    loop {
        match read(time_left(deadline)?) {
            Ok(0) => return Err(io::Error::new(UnexpectedEof, "the instrument closed the link")),
            Ok(count) => return Ok(Received { count, end: false }),
            // The pause keeps a non-blocking stream from spinning.
            Err(error) if matches!(error.kind(), Interrupted | TimedOut | WouldBlock) => {
                std::thread::sleep(Duration::from_millis(1));
            }
            Err(error) => return Err(error),
        }
    }
}
