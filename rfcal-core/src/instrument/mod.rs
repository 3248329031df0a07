//! The traits that a driver implements: [`Instrument`], and one more for each role that it plays.
//!
//! Every method blocks, and its doc is a contract. Unless it says otherwise:
//!
//! - A setter returns once the instrument has settled.
//! - A value that the instrument cannot give is refused with [`ErrorKind::OutOfRange`], never clipped.
//! - After an error the state is unknown. The [`Bench`](crate::bench::Bench) then makes everything safe.
//! - A reading is never an overload marker or a stale value; those are errors.
//!
//! [`conformance`](crate::conformance) checks a driver against its contract. Every trait forwards through `&mut`, `Box` and [`Shared`].

/// Declares a role, and forwards it through `&mut T`, `Box<T>` and `Shared<T>`.
macro_rules! role {
    (
        $(#[$doc:meta])*
        pub trait $name:ident $(: $base:ident)? {
            $(
                $(#[$method_doc:meta])*
                fn $method:ident(&mut $self:ident $(, $argument:ident: $type:ty)*) -> $result:ty $($body:block)? $(;)?
            )*
        }
    ) => {
        $(#[$doc])*
        pub trait $name $(: $base)? {
            $(role!(@declare $(#[$method_doc])* fn $method(&mut $self $(, $argument: $type)*) -> $result $(, $body)?);)*
        }
        impl<T: $name + ?Sized> $name for &mut T {
            $(fn $method(&mut self $(, $argument: $type)*) -> $result { (**self).$method($($argument),*) })*
        }
        impl<T: $name + ?Sized> $name for Box<T> {
            $(fn $method(&mut self $(, $argument: $type)*) -> $result { (**self).$method($($argument),*) })*
        }
        impl<T: $name> $name for $crate::instrument::Shared<T> {
            $(fn $method(&mut self $(, $argument: $type)*) -> $result { self.lock().$method($($argument),*) })*
        }
    };
    (@declare $(#[$doc:meta])* fn $method:ident(&mut $self:ident $(, $argument:ident: $type:ty)*) -> $result:ty) => {
        $(#[$doc])*
        fn $method(&mut $self $(, $argument: $type)*) -> $result;
    };
    (@declare $(#[$doc:meta])* fn $method:ident(&mut $self:ident $(, $argument:ident: $type:ty)*) -> $result:ty, $body:block) => {
        $(#[$doc])*
        #[allow(unused_variables)]
        fn $method(&mut $self $(, $argument: $type)*) -> $result $body
    };
}

mod calibrated;
mod error;
mod operator;
mod roles;
mod shared;
mod terminal;
mod two_channel;

pub use calibrated::CalibratedReceiver;
pub use error::{ErrorKind, InstrumentError, InstrumentResult};
pub use operator::{Connection, Operator};
pub use roles::{
    CoherentSource, DcSupply, Instrument, ModulatedSource, NetworkAnalyzer, Oscilloscope, PowerMeter, SignalAnalyzer,
    SignalSource, Tuner, WaveReceiver,
};
pub use shared::Shared;
pub use terminal::Terminal;
pub use two_channel::{Channel, ChannelReading, SwitchedReceiver, TwoChannelReceiver};
