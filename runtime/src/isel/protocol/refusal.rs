//! Why the card refuses a command.

use crate::abi::Fault;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Complaint {
    NotANumber,
    OutOfRange,
    LimitSwitch,
    IllegalAxis,
    NoAxes,
    UnknownCommand,
    DirectInProgram,
    MemoryFull,
    PairCount,
    NotStorable,
    Pulse,
    Tell,
    TooManyParameters,
    TooFewParameters,
    Speed,
    Loop,
    Stopped,
}

impl Complaint {
    /// The character that the card sends in place of `0`.
    pub const fn reply(self) -> u8 {
        match self {
            Complaint::NotANumber | Complaint::OutOfRange => b'1',
            Complaint::LimitSwitch => b'2',
            Complaint::IllegalAxis => b'3',
            Complaint::NoAxes => b'4',
            Complaint::UnknownCommand | Complaint::DirectInProgram => b'5',
            Complaint::MemoryFull => b'6',
            Complaint::PairCount => b'7',
            Complaint::NotStorable => b'8',
            Complaint::Pulse => b'A',
            Complaint::Tell => b'B',
            Complaint::TooManyParameters => b'C',
            Complaint::Speed => b'D',
            Complaint::Loop => b'E',
            Complaint::Stopped => b'F',
            Complaint::TooFewParameters => b'=',
        }
    }

    /// As a run-time error, whose code is the reply.
    pub const fn fault(self) -> Fault {
        Fault(self.reply())
    }

    pub(crate) fn because(self, cause: impl Into<String>, remedy: impl Into<String>) -> Refusal {
        Refusal { complaint: self, cause: cause.into(), remedy: remedy.into(), field: None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub complaint: Complaint,
    pub cause: String,
    pub remedy: String,
    /// The parameter at fault, from 0.
    pub field: Option<usize>,
}

impl Refusal {
    pub(super) fn at(self, field: usize) -> Refusal {
        Refusal { field: Some(field), ..self }
    }
}
