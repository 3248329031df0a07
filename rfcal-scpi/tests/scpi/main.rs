//! The client and the drivers, against scripted links and mock instruments.

mod commands;
mod drivers;
mod mock;
mod recovery;
mod replies;
mod script;
mod tcp;
