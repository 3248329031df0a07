//! Reference drivers for the roles that standard SCPI covers. **They have not met hardware.**
//!
//! Each lists the commands that it sends, so compare those with your instrument's manual. The power meter's trigger
//! set-up follows the `READ?` page of Keysight's *N1911A/1912A P-Series Power Meters Programming Guide*. All other
//! commands are the usual SCPI-99 forms, and have not been checked against the standard's text or a maker's manual.
//!
//! A number is set in four steps, and any refusal is an [`OutOfRange`](rfcal_core::instrument::ErrorKind::OutOfRange):
//!
//! 1. `*CLS` drops old errors, so that they are not blamed on this call.
//! 2. The value is compared with the instrument's own limits, from `header? MIN` and `header? MAX`.
//! 3. It is sent, `SYST:ERR?` is checked, and `*OPC?` waits for the instrument to settle.
//! 4. It is read back. If the instrument clipped it, the earlier setting is restored.
//!
//! No driver sends `*RST`, so whatever it does not mention stays as you set it.

mod meter;
mod setting;
mod source;
mod supply;

pub use meter::ScpiPowerMeter;
pub use source::ScpiSource;
pub use supply::ScpiSupply;
