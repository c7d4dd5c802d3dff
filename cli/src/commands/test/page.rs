//! `--report`: a page for each test, and one that lists them. They need no other file.

use std::fmt::Write;

use rcc_core::text::Markup;

use super::explanation::moment;
use super::job::Job;
use super::summary::{Grade, Summary, TestResult};

pub(super) const INDEX: &str = "index.html";
const STYLE: &str = include_str!("page.css");
const MAX_NAME_LENGTH: usize = 60;

/// As SVG.
#[derive(Default)]
pub(super) struct Charts {
    pub(super) whole_run: Option<String>,
    pub(super) last_moments: Option<String>,
}

/// The number keeps apart the tests whose names are alike.
pub(super) fn file_name(index: usize, test: &str) -> String {
    let words: Vec<_> =
        test.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let name = words.join("-").to_ascii_lowercase();
    format!("{:03}-{}.html", index + 1, &name[..name.len().min(MAX_NAME_LENGTH)])
}

pub(super) fn index(summary: &Summary) -> String {
    let mut body = format!("<h1>Tests</h1>\n<p>{}</p>\n", summary.tally());
    for suite in summary.results.chunk_by(|a, b| a.file == b.file) {
        let _ = writeln!(body, "<h2>{}</h2>\n<table>", Markup(&suite[0].file));
        for result in suite {
            let name = match &result.page {
                Some(page) => format!("<a href=\"{page}\">{}</a>", Markup(&result.name)),
                None => Markup(&result.name).to_string(),
            };
            let remark = match &result.grade {
                Grade::Passed => format!("held for {}", moment(result.simulated)),
                Grade::Failed(explanation) => Markup(&explanation.headline).to_string(),
                Grade::Unable(error) => format!("<pre>{}</pre>", Markup(&error.to_string())),
            };
            let _ = writeln!(body, "<tr><th>{}<td>{name}<td class=\"remark\">{remark}", badge(&result.grade));
        }
        body += "</table>\n";
    }
    document("Tests", &body)
}

pub(super) fn of_test(job: &Job, result: &TestResult, charts: &Charts) -> String {
    let (name, file, line) = (Markup(&result.name), Markup(&result.file), result.line);
    let mut body = format!("<h1>{} {name}</h1>\n", badge(&result.grade));
    let _ = writeln!(body, "<p class=\"remark\">{file}:{line} · <a href=\"{INDEX}\">All tests</a></p>");
    let mut section = |heading: &str, content: Option<String>| {
        if let Some(content) = content {
            let _ = writeln!(body, "<h2>{heading}</h2>\n{content}");
        }
    };
    let verbatim = |text: &str| (!text.trim().is_empty()).then(|| format!("<pre>{}</pre>", Markup(text)));
    match &result.grade {
        Grade::Passed => {}
        Grade::Unable(error) => section("It could not run", verbatim(&error.to_string())),
        Grade::Failed(explanation) => {
            let facts = explanation.facts.iter().map(|(label, text)| (*label, text));
            section("What went wrong", Some(table(facts.chain([("repeat", &explanation.command)]))));
        }
    }
    section("The moments before", charts.last_moments.clone());
    section("The whole run", charts.whole_run.clone());
    let standing = |index| match &result.grade {
        Grade::Passed => "held",
        Grade::Failed(explanation) if explanation.broken.contains(&index) => "failed",
        _ => "not decided",
    };
    let expectations = job.test.setup.describe().enumerate().map(|(index, text)| (standing(index), text));
    section("Expectations", Some(table(expectations)));
    let constants = job.test.settings.iter().map(|setting| ("constant", setting.to_string()));
    let events = job.test.setup.events.iter().map(|event| ("event", event.to_string()));
    let conditions: Vec<_> = constants.chain(events).collect();
    section("Conditions", (!conditions.is_empty()).then(|| table(conditions.into_iter())));
    section("Warnings", verbatim(&result.remarks()));
    section("The last output", verbatim(&result.output));
    document(&result.name, &body)
}

fn table(rows: impl Iterator<Item = (&'static str, impl AsRef<str>)>) -> String {
    let rows: String = rows
        .map(|(label, text)| format!("<tr><th>{label}<td><pre>{}</pre>\n", Markup(text.as_ref())))
        .collect();
    format!("<table>\n{rows}</table>")
}

fn badge(grade: &Grade) -> String {
    format!("<span class=\"badge {}\">{}</span>", grade.word().to_ascii_lowercase(), grade.word())
}

fn document(title: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n{body}</html>\n",
        Markup(title)
    )
}
