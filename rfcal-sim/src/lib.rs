//! A simulated RF bench that implements the rfcal instrument traits.
