//! Linux's signals, as requests to stop.

use std::ffi::c_int;
use std::io;
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use libc::*;
use signal_hook::{SigId, flag, low_level};

/// These end any run in good order, with status 0.
pub(crate) const POLITE: [c_int; 3] = [SIGINT, SIGTERM, SIGHUP];
/// These would end the process, or stop it, with its outputs as they are.
const ABRUPT: [c_int; 13] = [
    SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGSTKFLT, SIGXCPU, SIGVTALRM, SIGPROF, SIGIO, SIGPWR, SIGTSTP,
    SIGTTIN, SIGTTOU,
];

/// From here on, a signal leaves its number in `caught`, instead of ending the process.
pub(super) fn catch(caught: &Arc<AtomicUsize>, is_wired: bool) -> io::Result<()> {
    let others = ABRUPT.into_iter().chain(SIGRTMIN()..=SIGRTMAX());
    for signal in POLITE {
        flag::register_usize(signal, caught.clone(), signal as usize)?;
    }
    if is_wired {
        for signal in others {
            // An emulator or a debugger may keep some for itself.
            let _ = flag::register_usize(signal, caught.clone(), signal as usize);
        }
        // A file that meets its limit is then only a write that fails.
        flag::register(SIGXFSZ, Arc::default())?;
    }
    Ok(())
}

/// A socket that the usual signals make readable, so that they are noticed at once.
pub(super) struct Bell {
    pub(super) ear: UnixStream,
    handlers: Vec<SigId>,
}

impl Bell {
    pub(super) fn new() -> io::Result<(Bell, UnixStream)> {
        let (ear, rope) = UnixStream::pair()?;
        let ring = |signal| low_level::pipe::register(signal, rope.try_clone()?);
        Ok((Bell { ear, handlers: POLITE.into_iter().map(ring).collect::<Result<_, _>>()? }, rope))
    }
}

impl Drop for Bell {
    fn drop(&mut self) {
        for &handler in &self.handlers {
            low_level::unregister(handler);
        }
    }
}

pub(super) fn name(signal: c_int) -> String {
    low_level::signal_name(signal).map_or(format!("signal {signal}"), String::from)
}
