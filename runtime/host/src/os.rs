//! The two things that the host needs of Linux and no safe library offers.

#![expect(unsafe_code, reason = "it calls the C library")]

use std::ffi::{c_int, c_void};
use std::io;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};
use std::time::Duration;

/// The thread that gets one of these cannot go on.
const FATAL: [c_int; 7] =
    [libc::SIGABRT, libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGTRAP, libc::SIGSYS];
/// In case the crash has taken the rescuers with it.
const MAX_REPRIEVE: Duration = Duration::from_secs(10);

static IS_REPRIEVED: AtomicBool = AtomicBool::new(false);
static CRASH: AtomicI32 = AtomicI32::new(0);

/// From here until [`allow_death`], a crash halts only its own thread.
pub(crate) fn postpone_death() {
    IS_REPRIEVED.store(true, Ordering::SeqCst);
    for signal in FATAL {
        // SAFETY: all zeros is a valid action with an empty mask, and the handler has the signature
        // that these flags call for.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = halt as extern "C" fn(c_int, &libc::siginfo_t, *mut c_void) as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK | libc::SA_RESTART;
            libc::sigaction(signal, &raw const action, std::ptr::null_mut());
        }
    }
}

/// Does not return if there has been a crash.
pub(crate) fn allow_death() {
    IS_REPRIEVED.store(false, Ordering::SeqCst);
    if let Some(signal) = crash() {
        die(signal);
    }
}

pub(crate) fn crash() -> Option<c_int> {
    Some(CRASH.load(Ordering::SeqCst)).filter(|&signal| signal != 0)
}

extern "C" fn halt(signal: c_int, details: &libc::siginfo_t, _: *mut c_void) {
    const NAP: Duration = Duration::from_millis(10);
    CRASH.store(signal, Ordering::SeqCst);
    // SAFETY: a signal that a process has sent, which these codes mean, names that process.
    let is_from_outside = details.si_code <= 0 && unsafe { details.si_pid() } as u32 != std::process::id();
    if is_from_outside && IS_REPRIEVED.load(Ordering::SeqCst) {
        // This thread is sound, and may be the one that has outputs to write.
        return;
    }
    let mut waited = Duration::ZERO;
    while IS_REPRIEVED.load(Ordering::SeqCst) && waited < MAX_REPRIEVE {
        std::thread::sleep(NAP);
        waited += NAP;
    }
    die(signal);
}

/// In a handler, the signal takes its usual course once that returns.
fn die(signal: c_int) {
    // SAFETY: both may be called from a handler.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// For the calling thread alone. The threads and programs that it starts do not inherit it.
pub(crate) fn run_in_real_time(priority: u8) -> io::Result<()> {
    let (policy, parameter) = (libc::SCHED_FIFO | libc::SCHED_RESET_ON_FORK, c_int::from(priority));
    // SAFETY: the kernel's parameter is one int, which outlives the call. musl lacks the wrapper.
    let result = unsafe { libc::syscall(libc::SYS_sched_setscheduler, 0, policy, &raw const parameter) };
    if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}
