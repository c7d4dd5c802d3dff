//! A test for each file in `filetests`. Its folder names a pass, and its `check:` comments say what
//! the program must look like after that pass. `filecheck` describes them.

use std::fs;
use std::path::Path;

use filecheck::{CheckerBuilder, NO_VARIABLES};
use libtest_mimic::{Arguments, Failed, Trial};
use rcc_ir::{Verified, parse, passes};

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
