//! A SCPI client, for writing drivers.
