//! The instruments' error messages, numbered as in their manual.

use rcc_core::abi::Fault;

macro_rules! errors {
    ($($number:literal $name:ident $message:literal;)*) => {
        $(pub const $name: Fault = Fault(Fault::FIRST_CONTROLLER_CODE + $number);)*

        pub fn messages() -> impl Iterator<Item = &'static str> {
            [$($message),*].into_iter()
        }

        /// What the instrument prints.
        pub fn message(fault: Fault) -> &'static str {
            match fault {
                $($name => $message,)*
                _ => "Unknown error",
            }
        }
    };
}

// 16, Memory corruption, cannot happen: an image that is damaged does not start.
errors! {
    1 MATCHING_PAIRS "Matching pairs";
    2 COMPILER_OVERFLOW "Compiler output buffer overflow";
    3 INPUT_OVERFLOW "Terminal input buffer overflow";
    4 STACK_OVERFLOW "Data stack overflow";
    5 STACK_UNDERFLOW "Data stack underflow";
    6 FIXED_WORD "Attempting to edit a FIXED word";
    7 BOARD_TYPE "I/O board type";
    8 LOCAL_RANGE "LOCAL VARIABLE argument out of range";
    9 TIMER_RANGE "TIMER argument out of range";
    10 ARG_RANGE "ARG/RES argument out of range";
    11 BLOCK_RANGE "I/O Bn out of range";
    12 CHANNEL_RANGE "I/O Cn out of range";
    13 UNDEFINED_WORD "Undefined or forward referenced word";
    14 PARAMETER_RANGE "I/O Pn argument out of range";
    15 DICTIONARY_EMPTY "User dictionary empty";
    17 VARIABLE_RANGE "VARIABLE argument out of range";
    18 WRITE_PROTECTED "I/O Write protected";
    19 BOARD_HARDWARE "I/O Board hardware";
    20 NO_MEMORY "User memory not available";
    21 MISSING_ARG "Missing ARG statement";
    22 ILLEGAL_USE "Illegal word use";
    23 TASK_RANGE "Task argument out of range";
}
