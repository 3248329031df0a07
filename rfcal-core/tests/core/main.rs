//! The core types against closed forms and forward models.

mod bench;
mod contour;
mod error_box;
mod interpolation;
mod kit;
mod linalg;
mod network;
mod receiver;
mod support;
mod units;
mod validation;
