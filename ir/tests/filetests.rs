//! A test for each file in `filetests`. Its folder names a pass, and its `check:` comments say what
//! the program must look like after that pass. `filecheck` describes them.

use std::fs;
use std::path::Path;

use filecheck::{CheckerBuilder, NO_VARIABLES};
use libtest_mimic::{Arguments, Failed, Trial};
use rcc_core::abi::{Fault, services};
use rcc_core::board::Board;
use rcc_core::controller::{Controller, Flow};
use rcc_core::{Manifest, Site};
use rcc_ir::{Verified, parse, passes};

services! {
    group test;
    /// Shows something.
    local PRINT = Card::act();
    /// Lets time pass.
    timed WAIT = Card::act();
    /// A character of a string.
    local(row_byte) CHARACTER = Card::character(row: u16, position: u8) -> u8;
    /// Sets that.
    local(set_row_byte) SET_CHARACTER = Card::set_character(row: u16, position: u8, byte: u8);
}

/// The owner of those services. No test runs its program.
enum Card {}

impl Card {
    fn act(&mut self) {}

    fn character(&mut self, _: u16, _: u8) -> u8 {
        match *self {}
    }

    fn set_character(&mut self, _: u16, _: u8, _: u8) {}
}

impl Controller for Card {
    fn board(&mut self) -> &mut Board {
        match *self {}
    }

    fn on_fault(&mut self, _: Fault, _: Site, _: &Manifest) -> Flow {
        match *self {}
    }
}

fn main() -> std::process::ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("filetests");
    let mut trials = Vec::new();
    for folder in passes().chain(["text"]) {
        let entries =
            fs::read_dir(root.join(folder)).unwrap_or_else(|_| panic!("{folder} has no file tests"));
        for path in entries.map(|entry| entry.unwrap().path()) {
            let name = format!("{folder}/{}", path.file_name().unwrap().display());
            trials.push(Trial::test(name, move || check(folder, &fs::read_to_string(path)?)));
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn check(folder: &str, text: &str) -> Result<(), Failed> {
    // These files are already as rcc prints them.
    if folder == "text" {
        assert_eq!(Verified::new(parse(text)?)?.to_string(), text);
        return Ok(());
    }
    let output = Verified::lowered(parse(text)?)?.optimise_until(folder)?.to_string();
    assert_eq!(parse(&output)?.to_string(), output, "the output does not read back");
    let checker = CheckerBuilder::new().text(text)?.finish();
    assert!(!checker.is_empty(), "the file checks nothing");
    match checker.explain(&output, NO_VARIABLES)? {
        (true, _) => Ok(()),
        (false, explanation) => Err(explanation.into()),
    }
}
