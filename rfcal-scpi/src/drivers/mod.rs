//! Reference drivers for the roles that standard SCPI covers. **They have not met hardware.**
//!
//! Each lists the commands that it sends, so compare those with your instrument's manual.
//!
//! | Driver | Manuals that it follows |
//! |---|---|
//! | [`ScpiSource`] | The level commands of the *HP 8360 Operating and Programming Reference* and the Rohde & Schwarz *SME* manual |
//! | [`ScpiPowerMeter`] | `READ?` and `UNIT:POWer` in Keysight's *N1911A/1912A P-Series Power Meters Programming Guide* |
//! | [`ScpiSupply`] | `CURRent` and `INSTrument:NSELect` in Keysight's *E364xA User's and Service Guide*; `MEASure` and `OUTPut` in Array's *366x* manual |
//!
//! The other commands are the usual SCPI forms. None was checked against the text of SCPI-99 itself.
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
