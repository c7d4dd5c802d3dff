//! The runtime of rcc, under the names that it was released with. It is all that an image contains
//! beside its program.
//!
//! The code is in the crates of this folder, and rcc itself uses those directly.

pub use rcc_core::{
    ClockKind, Dialect, Error, Executable, ExitReason as Leaving, Manifest, Outcome, Site, Status, Time, num,
    text,
};
pub use rcc_host::{HostedSession as Session, Port, RunOptions, borrow_keyboard, files, say};

/// Powers up the controller that the first program is for, runs, and powers down.
pub fn run(slots: &[Executable], options: &RunOptions) -> Result<Status, Error> {
    rcc_host::run(slots, options, &rcc_host::read_map(options.io.as_deref())?)
}

pub mod abi {
    pub use rcc_core::abi::{
        Caller, Code, Effect, EntryPoint, Exit, Fallible, Fault, Frame, Label, NativeCode, Ram, Service,
        SiteId, TextId, Type,
    };
}

pub mod basic {
    use rcc_controllers::basic::Profile;
    pub use rcc_controllers::basic::{CommandMode, UNNUMBERED, bac552, fault, intel, rpbasic, service};

    use crate::Dialect;

    /// MTOP at power-up, as [`Profile::initial_mtop`] has it.
    pub const fn initial_mtop(dialect: Dialect) -> u16 {
        let profile: &Profile =
            if matches!(dialect, Dialect::Rpbasic) { &rpbasic::PROFILE } else { &intel::PROFILE };
        profile.initial_mtop
    }
}

pub mod forth {
    pub use rcc_controllers::forth::{Entry, FrontPanel, Task, cell, fault, service, tcs6366};
}

pub mod image {
    pub use rcc_host::run_attached;
    pub use rcc_image::{ALIGNMENT, Slot, Stamp, attachment};

    /// Where the runtime's source was when this was compiled. Other targets' runners are built from it.
    pub const SOURCE_FOLDER: &str = env!("CARGO_MANIFEST_DIR");
}

pub mod io_map {
    pub use rcc_controllers::isel::{Drive, Machine};
    pub use rcc_core::signal::{Access, SignalUse, signals_used_by};
    pub use rcc_iomap::{IoMap, Problem};
}

pub mod isel {
    pub use rcc_controllers::isel::{
        Action, Arc, Axes, BitField, Circle, Command, Complaint, Decoder, Direct, Envelope, Kinematics,
        Parsed, Point, Refusal, Scale, Segment, Step, service, significant_bytes,
    };

    use crate::{ClockKind, Dialect, Error, Executable, Outcome, RunOptions, Session, Status};

    /// Runs the card by itself until its line closes. `memory` takes the place of what the battery
    /// kept, and `compile` makes the code for each program that is started.
    pub fn console(
        options: &RunOptions,
        memory: Option<&[u8]>,
        compile: impl Fn(&[Step]) -> Result<Executable, Error>,
    ) -> Result<Status, Error> {
        let mut options = options.clone();
        options.clock.get_or_insert(ClockKind::Real);
        let mut session = Session::open(Dialect::Isel, &options)?;
        let outcome = rcc_controllers::isel::serve(&mut session, memory, compile);
        Ok(session.close(&outcome.unwrap_or_else(Outcome::Failed)))
    }
}
