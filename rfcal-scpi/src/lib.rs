//! A SCPI client, for writing drivers.
//!
//! A [`Client`] speaks over a [`Transport`]: [`Tcp`] for a raw socket, [`Stream`] for a serial port or a VISA
//! binding, or your own. [`drivers`] has a signal source, a power meter and a DC supply built on it. All of it has
//! been tried against simulated instruments only.
//!
//! ```
//! use rfcal_core::instrument::ErrorKind;
//! use rfcal_scpi::{Client, Tcp};
//! use std::io::{BufRead, BufReader, Write};
//! use std::{net::TcpListener, thread, time::Duration};
//!
//! // A stand-in for an instrument, on a loopback port of its own.
//! let listener = TcpListener::bind("127.0.0.1:0")?;
//! let address = listener.local_addr()?;
//! thread::spawn(move || -> std::io::Result<()> {
//!     let (mut socket, _) = listener.accept()?;
//!     for line in BufReader::new(socket.try_clone()?).lines() {
//!         socket.write_all(match line?.as_str() {
//!             "FREQ?" => b"+2.4E+09\n",
//!             "READ?" => b"9.9E37\n",
//!             "SYST:ERR?" => b"0,\"No error\"\n",
//!             _ => b"",
//!         })?;
//!     }
//!     Ok(())
//! });
//!
//! let mut client = Client::new(Tcp::connect(address, Duration::from_secs(5))?);
//! client.set("FREQ", 2.4e9)?;
//! assert_eq!(client.number("FREQ?")?, 2.4e9);
//! assert_eq!(client.number("READ?").unwrap_err().kind(), ErrorKind::Overload);
//! assert!(client.command("FREQ 1e9;OUTP ON").is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![deny(clippy::print_stdout, clippy::print_stderr)]

pub mod drivers;

mod client;
mod framer;
mod link;
mod message;
mod queue;
mod stream;
mod tcp;
mod transport;
mod values;

pub use client::Client;
pub use message::quote;
pub use queue::DeviceError;
pub use stream::Stream;
pub use tcp::Tcp;
pub use transport::{Received, Transport};
pub use values::{ByteOrder, Integer, Real};

/// The types that stand in this crate's signatures.
#[doc(no_inline)]
pub use rfcal_core;
