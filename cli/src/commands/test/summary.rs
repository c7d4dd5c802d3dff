//! The results of the tests, as the terminal shows them.

use std::collections::HashSet;
use std::time::Duration;

use rcc_core::{Error, Status, Time};
use rcc_plant::test::Test;

use super::explanation::Explanation;

pub(super) struct TestResult {
    pub(super) file: String,
    pub(super) line: usize,
    pub(super) name: String,
    pub(super) grade: Grade,
    pub(super) simulated: Time,
    pub(super) took: Duration,
    pub(super) warnings: Vec<String>,
    /// Of a pass, if the program stopped before the test did.
    pub(super) caveat: Option<String>,
    pub(super) output: String,
    /// Its file in the folder of `--report`.
    pub(super) page: Option<String>,
}

pub(super) enum Grade {
    Passed,
    Failed(Explanation),
    Unable(Error),
}

impl TestResult {
    pub(super) fn of(test: &Test, grade: Grade) -> TestResult {
        TestResult::new(test.span.file(), test.span.line(), &test.name, grade)
    }

    pub(super) fn of_file(file: &str, error: Error) -> TestResult {
        TestResult::new(file, 1, "the whole file", Grade::Unable(error))
    }

    /// The caveat and the warnings, a line each.
    pub(super) fn remarks(&self) -> String {
        self.caveat.iter().chain(&self.warnings).map(String::as_str).collect::<Vec<_>>().join("\n")
    }

    fn new(file: &str, line: usize, name: &str, grade: Grade) -> TestResult {
        let (simulated, took, warnings, output, page) = Default::default();
        TestResult {
            file: file.into(),
            line,
            name: name.into(),
            grade,
            simulated,
            took,
            warnings,
            caveat: None,
            output,
            page,
        }
    }
}

impl Grade {
    pub(super) fn word(&self) -> &'static str {
        match self {
            Grade::Passed => "ok",
            Grade::Failed(_) => "FAIL",
            Grade::Unable(_) => "ERROR",
        }
    }
}

/// How many tests failed, and how many could not be run.
pub(super) fn count(results: &[TestResult]) -> (usize, usize) {
    let those = |has: fn(&Grade) -> bool| results.iter().filter(|result| has(&result.grade)).count();
    (those(|grade| matches!(grade, Grade::Failed(_))), those(|grade| matches!(grade, Grade::Unable(_))))
}

#[derive(Default)]
pub(super) struct Summary {
    pub(super) results: Vec<TestResult>,
    /// A hundred variations would give the same error or warning a hundred times.
    said: HashSet<String>,
}

impl Summary {
    pub(super) fn add(&mut self, result: TestResult) -> Result<(), Error> {
        let title = format!("{:<5} {}: {}", result.grade.word(), result.file, result.name);
        rcc_host::print(printable(&title.replace('\n', " ")) + "\n")?;
        if let Some(caveat) = &result.caveat {
            rcc_host::print(format!("      note: {caveat}\n"))?;
        }
        let messages = match &result.grade {
            Grade::Passed => result.warnings.iter().map(|warning| format!("warning: {warning}")).collect(),
            Grade::Unable(error) => vec![format!("error: {error}")],
            Grade::Failed(explanation) => {
                rcc_host::print(printable(&format!("{explanation}\n"))).map(|()| Vec::new())?
            }
        };
        for message in messages {
            if self.said.insert(message.clone()) {
                rcc_host::say(printable(&message));
            }
        }
        self.results.push(result);
        Ok(())
    }

    pub(super) fn tally(&self) -> String {
        let (failed, unable) = count(&self.results);
        let tally = format!("{} passed, {failed} failed", self.results.len() - failed - unable);
        if unable > 0 { format!("{tally}, {unable} could not run") } else { tally }
    }

    pub(super) fn finish(self) -> Result<Status, Error> {
        rcc_host::print(format!("\n{}\n", self.tally()))?;
        Ok(match count(&self.results) {
            (0, 0) => Status::Done,
            (_, 0) => Status::Findings,
            _ => Status::Unable,
        })
    }
}

/// A name or a program's output must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(|character: char| character.is_control() && character != '\n', "\u{FFFD}")
}
