//! The core types against closed forms and forward models.

mod bench;
mod conformance;
mod contour;
mod error_box;
mod interpolation;
mod kit;
mod linalg;
mod network;
mod receiver;
mod support;
mod terminal;
mod units;
mod validation;
