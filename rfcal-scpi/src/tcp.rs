//! A raw socket.

use std::io::{self, Read, Write};
use std::net::{SocketAddr, TcpStream, ToSocketAddrs};
use std::time::{Duration, Instant};

use rfcal_core::instrument::{ErrorKind, InstrumentError, InstrumentResult};

use crate::transport::{Received, Transport, deadline_after, read_until, time_left};

/// A raw TCP socket, with `TCP_NODELAY` set.
///
/// It has no end signal and no device clear, so [`clear`](Transport::clear) closes it and connects again. That
/// relies on the instrument sending each reply on the connection that asked for it. A serial-to-Ethernet bridge
/// does not: give its `TcpStream` to a [`Stream`](crate::Stream) instead.
#[derive(Debug)]
pub struct Tcp {
    address: SocketAddr,
    socket: Option<TcpStream>,
}

impl Tcp {
    /// Connects to a host and port, waiting up to `timeout` for each address that the name has.
    ///
    /// # Errors
    /// If the name has no address, or none of them accepts.
    pub fn connect(address: impl ToSocketAddrs, timeout: Duration) -> InstrumentResult<Self> {
        let mut failure = InstrumentError::new(ErrorKind::Disconnected, "the instrument's name has no address");
        for address in address.to_socket_addrs()? {
            let mut tcp = Self { address, socket: None };
            match tcp.socket(deadline_after(timeout)) {
                Ok(_) => return Ok(tcp),
                Err(error) => failure = error.into(),
            }
        }
        Err(failure)
    }

    fn socket(&mut self, deadline: Instant) -> io::Result<&mut TcpStream> {
        let socket = match self.socket.take() {
            Some(socket) => socket,
            None => {
                let socket = TcpStream::connect_timeout(&self.address, time_left(deadline)?).map_err(|error| {
                    io::Error::new(error.kind(), format!("connecting to {}: {error}", self.address))
                })?;
                socket.set_nodelay(true)?;
                socket
            }
        };
        Ok(self.socket.insert(socket))
    }
}

impl Transport for Tcp {
    fn read(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<Received> {
        let socket = self.socket.as_mut().ok_or(io::ErrorKind::NotConnected)?;
        read_until(deadline, |left| {
            socket.set_read_timeout(Some(left))?;
            socket.read(buffer)
        })
    }

    fn write(&mut self, mut message: &[u8], deadline: Instant) -> io::Result<()> {
        let socket = self.socket(deadline)?;
        while !message.is_empty() {
            socket.set_write_timeout(Some(time_left(deadline)?))?;
            match socket.write(message) {
                Ok(0) => return Err(io::ErrorKind::BrokenPipe.into()),
                Ok(count) => message = &message[count..],
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn clear(&mut self, deadline: Instant) -> io::Result<()> {
        // Closed first, since many instruments serve one connection at a time.
        self.socket = None;
        self.socket(deadline).map(drop)
    }

    fn has_end_signal(&self) -> bool {
        false
    }
}
