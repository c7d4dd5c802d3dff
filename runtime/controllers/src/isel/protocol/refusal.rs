//! Why the card refuses a command.

use rcc_core::abi::Fault;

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

    /// What a reply other than `0` means, for a host that has only that character.
    pub fn meaning(reply: u8) -> Option<&'static str> {
        Complaint::MEANINGS
            .iter()
            .find(|(complaint, _)| complaint.reply() == reply)
            .map(|&(_, meaning)| meaning)
    }

    const MEANINGS: [(Complaint, &str); 15] = [
        (Complaint::NotANumber, "a number is malformed or out of range"),
        (Complaint::LimitSwitch, "a limit switch has tripped; reference the axes again"),
        (Complaint::IllegalAxis, "the axis is not one that was set up"),
        (Complaint::NoAxes, "no axes are set up"),
        (Complaint::UnknownCommand, "it does not know the command"),
        (Complaint::MemoryFull, "its memory is full"),
        (Complaint::PairCount, "the number of parameters does not fit the axes"),
        (Complaint::NotStorable, "the command cannot be stored"),
        (Complaint::Pulse, "the pulse option is out of range"),
        (Complaint::Tell, "it could not reach the other card"),
        (Complaint::TooManyParameters, "it expected the end of the line"),
        (Complaint::Speed, "the speed is out of range"),
        (Complaint::Loop, "the loop is not allowed"),
        (Complaint::Stopped, "the Stop button was pressed"),
        (Complaint::TooFewParameters, "the line ended too soon"),
    ];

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
