//! `--junit`: a suite for each file of tests.

use std::fmt::Write;

use rcc_core::text::Markup;

use super::summary::{Grade, TestResult, count};

pub(super) fn document(results: &[TestResult]) -> String {
    let mut xml = format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {}>\n", totals(results));
    for suite in results.chunk_by(|a, b| a.file == b.file) {
        let _ = writeln!(xml, "  <testsuite name=\"{}\" {}>", Markup(&suite[0].file), totals(suite));
        xml.extend(suite.iter().map(case));
        xml += "  </testsuite>\n";
    }
    xml + "</testsuites>\n"
}

fn totals(results: &[TestResult]) -> String {
    let (tests, (failures, errors)) = (results.len(), count(results));
    let time: f64 = results.iter().map(|result| result.took.as_secs_f64()).sum();
    format!(r#"tests="{tests}" failures="{failures}" errors="{errors}" time="{time:.3}""#)
}

fn case(result: &TestResult) -> String {
    let (name, file, line, time) =
        (Markup(&result.name), Markup(&result.file), result.line, result.took.as_secs_f64());
    let mut xml = format!(
        r#"    <testcase name="{name}" classname="{file}" file="{file}" line="{line}" time="{time:.3}">"#
    );
    let mut add = |element: &str, message: Option<&str>, text: &str| {
        let message = message.map(|message| format!(r#" message="{}""#, Markup(message))).unwrap_or_default();
        if !text.is_empty() {
            let _ = write!(xml, "\n      <{element}{message}>{}</{element}>", Markup(text));
        }
    };
    match &result.grade {
        Grade::Passed => {}
        Grade::Failed(explanation) => add("failure", Some(&explanation.headline), &explanation.to_string()),
        Grade::Unable(error) => add("error", error.to_string().lines().next(), &error.to_string()),
    }
    add("system-out", None, &result.output);
    add("system-err", None, &result.remarks());
    xml + "\n    </testcase>\n"
}
