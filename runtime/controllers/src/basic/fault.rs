//! BASIC's run-time errors: their messages, and ONERR.

use rcc_core::abi::{Fallible, Fault, Label, Never};
use rcc_core::controller::{Flow, Outcome};
use rcc_core::manifest::{Manifest, Site};

use super::{Basic, UNNUMBERED};

const fn code(index: u8) -> Fault {
    Fault(Fault::FIRST_CONTROLLER_CODE + index)
}

pub const BAD_SYNTAX: Fault = code(0);
pub const ARRAY_SIZE: Fault = code(1);
pub const A_STACK: Fault = code(2);
pub const C_STACK: Fault = code(3);
pub const INVALID_LINE: Fault = code(4);
pub const NO_DATA: Fault = code(5);
pub(super) const MEMORY_ALLOCATION: Fault = code(6);
/// Only a BAC552 that traps it treats this as an error.
pub(super) const EXTRA_IGNORED: Fault = code(7);
pub const UNSUPPORTED: Fault = code(8);
/// The break key, pressed while a statement waited.
pub(super) const BREAK: Fault = code(9);
/// The controller calls this BAD SYNTAX too.
pub const ON_INDEX: Fault = code(10);
pub(super) const BAD_I2CPUT_ARGUMENT: Fault = code(11);
pub(super) const BAD_SFR_ARGUMENT: Fault = code(12);
/// The add-on statements print these by themselves, and name no line.
const ADD_ON_ERRORS: [Fault; 2] = [BAD_I2CPUT_ARGUMENT, BAD_SFR_ARGUMENT];

/// Where ONERR leaves the code of the error.
pub(super) const CODE_ADDRESS: usize = 257;
const BAC552_ERRORS: u8 = 22;

struct Description {
    fault: Fault,
    message: &'static str,
    /// The code for `XBY(257)`, if a plain ONERR traps the error.
    code: Option<u8>,
    bac552_number: Option<u8>,
    cause: &'static str,
}

#[rustfmt::skip]
static DESCRIPTIONS: [Description; 16] = {
    const fn row(fault: Fault, message: &'static str, code: Option<u8>, bac552_number: Option<u8>, cause: &'static str) -> Description {
        Description { fault, message, code, bac552_number, cause }
    }
    [
        row(Fault::DIVIDE_BY_ZERO, "DIVIDE BY ZERO", Some(10), Some(1), "test the divisor first, or trap the error with ONERR"),
        row(Fault::OVERFLOW, "ARITH. OVERFLOW", Some(20), Some(7), "a number went above .99999999E+127, or a hexadecimal constant above 0FFFFH"),
        row(Fault::UNDERFLOW, "ARITH. UNDERFLOW", Some(30), Some(5), "a number came closer to zero than 1E-127; round it to 0 before it does"),
        row(Fault::BAD_ARGUMENT, "BAD ARGUMENT", Some(40), Some(2), "a value is outside the range that the statement or function takes"),
        row(BAD_SYNTAX, "BAD SYNTAX", None, Some(0), "the statement is malformed"),
        row(ON_INDEX, "BAD SYNTAX", None, Some(0), "the index of ON has no line in the list; it counts from 0"),
        row(ARRAY_SIZE, "ARRAY SIZE", None, Some(4), "the array has no room for this, or has been made before"),
        row(A_STACK, "A-STACK", None, Some(12), "the argument stack is full or empty; match each PUSH with a POP"),
        row(C_STACK, "C-STACK", None, Some(13), "NEXT, UNTIL, WHILE or RETURN has no partner, or loops, calls and interrupts nest too deeply"),
        row(INVALID_LINE, "INVALID LINE NUMBER", None, Some(6), "the program has no line with that number"),
        row(NO_DATA, "NO DATA", None, Some(8), "READ has run out of DATA; add items, or RESTORE"),
        row(MEMORY_ALLOCATION, "MEMORY ALLOCATION", None, Some(3), "STRING has not reserved room for that string, or the memory does not exist"),
        row(EXTRA_IGNORED, "EXTRA IGNORED", None, Some(11), "a string is longer than STRING allows"),
        row(BAD_I2CPUT_ARGUMENT, "BAD I2CPUT ARGUMENT", None, None, "I2CPUT sends one byte, from 0 to 255"),
        row(BAD_SFR_ARGUMENT, "BAD SFR ARGUMENT", None, None, "a register has an address from 80H to 0FFH, and holds 0 to 255"),
        row(UNSUPPORTED, "UNSUPPORTED", None, None, ""),
    ]
};

/// `None` if ONERR names a missing line, which the controller finds out only when an error comes.
type Handler = Option<Label>;

/// The error handlers that the program has armed.
#[derive(Default)]
pub(super) struct Traps {
    plain: Option<Handler>,
    numbered: [Option<Handler>; BAC552_ERRORS as usize],
    /// The cause of the error that is being raised, where it has one of its own.
    cause: Option<String>,
}

impl Traps {
    fn handler(&self, description: &Description) -> Option<Handler> {
        let numbered = description.bac552_number.and_then(|number| self.numbered[usize::from(number)]);
        numbered.or(description.code.and(self.plain))
    }

    pub(super) fn catches(&self, fault: Fault) -> bool {
        describe(fault).and_then(|description| self.handler(description)).is_some()
    }
}

fn describe(fault: Fault) -> Option<&'static Description> {
    DESCRIPTIONS.iter().find(|description| description.fault == fault)
}

/// Returns what the controller calls an error.
pub fn message(fault: Fault) -> Option<&'static str> {
    describe(fault).map(|description| description.message)
}

/// Returns the number by which a BAC552's ONERR traps an error.
pub fn bac552_number(fault: Fault) -> Option<u8> {
    describe(fault)?.bac552_number
}

impl Basic {
    pub(super) fn on_error(&mut self, handler: Handler) {
        self.traps.plain = Some(handler);
    }

    pub(super) fn on_numbered_error(&mut self, number: u8, handler: Handler) {
        self.traps.numbered[usize::from(number)] = Some(handler);
    }

    pub(super) fn unsupported(&mut self, cause: &[u8]) -> Fallible<Never> {
        Err(self.explain(UNSUPPORTED, String::from_utf8_lossy(cause).into_owned()))
    }

    /// Gives an error a more exact cause than its message.
    pub(super) fn explain(&mut self, fault: Fault, cause: String) -> Fault {
        self.traps.cause = Some(cause);
        fault
    }

    /// Returns `None` for what is no error, such as the break key.
    pub(super) fn take_cause(&mut self, fault: Fault) -> Option<String> {
        self.traps.cause.take().or(describe(fault).map(|description| description.cause.into()))
    }

    /// Reports an error in a line that was typed at the prompt.
    pub(super) fn refuse(&mut self, message: &str, cause: &str) {
        if self.profile.spaces_out_replies {
            // The blank line comes before the error, in place of the one before READY.
            self.announce(b"\r\n");
            self.has_begun_ready = true;
        }
        self.announce(format!("\r\nERROR: {message}\r\n").as_bytes());
        self.board.flush_lines();
        self.board.operator.say(&format!("note: {cause}"));
    }

    pub(super) fn trap_or_report(&mut self, fault: Fault, site: Site, program: &Manifest) -> Flow {
        let cause = self.traps.cause.take();
        let Some(description) = describe(fault) else {
            return Flow::Finish(Outcome::Failed(rcc_core::Error::internal(format!(
                "BASIC has no {fault:?}"
            ))));
        };
        let cause = cause.as_deref().unwrap_or(description.cause);
        if site.number == UNNUMBERED {
            self.refuse(description.message, cause);
            return Flow::Finish(Outcome::Faulted);
        }
        let Some(handler) = self.traps.handler(description) else {
            return self.report(description, cause, site, program);
        };
        if let Some(code) = description.code {
            self.board.ram.set(CODE_ADDRESS, code);
        }
        let Some(handler) = handler else {
            if fault == INVALID_LINE {
                return self.report(description, cause, site, program);
            }
            let cause = format!("ONERR names a missing line, so it cannot trap this {}", description.message);
            let fault = self.explain(INVALID_LINE, cause);
            return self.trap_or_report(fault, site, program);
        };
        if self.interrupts.awaits_reti() {
            self.board.warn_once(format!(
                "the error in line {} left an interrupt's handler before its RETI, so further interrupts \
                 are held off; test for the error in the handler",
                site.number
            ));
        }
        self.drop_records(0);
        Flow::Continue(handler)
    }

    fn report(
        &mut self,
        &Description { fault, message, .. }: &Description,
        cause: &str,
        site: Site,
        program: &Manifest,
    ) -> Flow {
        let line = site.number;
        if ADD_ON_ERRORS.contains(&fault) {
            self.announce(format!("\r\nERROR: {message}\r\n").as_bytes());
        } else {
            self.announce(format!("\r\n\r\nERROR: {message} - IN LINE  {line}\r\n\r\n").as_bytes());
            self.announce(program.text(site.excerpt));
            let dashes = (site.column as usize).saturating_sub(1).min(program.text(site.excerpt).len());
            self.announce(format!("\r\n{}X\r\n", "-".repeat(dashes)).as_bytes());
        }
        self.board.report_fault(program, site, &format!("{message} in line {line}: {cause}"));
        let restarts = self.board.autorun && self.profile.restarts_after_error;
        if restarts { Flow::Reset } else { Flow::Finish(Outcome::Faulted) }
    }
}
