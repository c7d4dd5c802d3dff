//! The first release's `Session` had these as methods of its own, which a program may name by their path.

use rcc_core::{Error, Executable, ExitReason, Outcome, Session, Time};

use crate::HostedSession;

macro_rules! forward {
    ($($name:ident($($param:ident: $type:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(deprecated, reason = "some have new names")]
        impl HostedSession {$(
            #[doc = concat!("See [`Session::", stringify!($name), "`].")]
            pub fn $name(&mut self, $($param: $type),*) $(-> $result)? {
                Session::$name(self, $($param),*)
            }
        )*}
    };
}

forward! {
    run(slots: &[Executable]) -> Outcome;
    attend();
    is_attached() -> bool;
    is_at_keyboard() -> bool;
    has_typeahead() -> bool;
    flush();
    idle(span: Time) -> Result<(), ExitReason>;
    linger() -> Outcome;
    recall(section: &str) -> Vec<u8>;
    store(section: &str, bytes: &[u8]) -> Result<(), Error>;
}
