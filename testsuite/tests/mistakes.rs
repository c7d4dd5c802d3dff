//! How many of the mistakes in `testsuite/mistakes` `rcc check` finds. `--nocapture` shows the figures.

use std::collections::BTreeMap;
use std::fs;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use rcc_testsuite::{Sandbox, repository};
use serde::Deserialize;

const MIN_MISTAKES: usize = 120;
const MIN_PERCENT_FOUND: usize = 70;
/// The `--io` file of the isel programs.
const MACHINE: &str = "machine.toml";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Subject {
    program: String,
    language: String,
    args: Vec<String>,
    mistakes: Vec<Mistake>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Mistake {
    what: String,
    /// Text that the program has once, and what replaces it.
    was: String,
    now: String,
    /// Text of another line, where the mistake does its harm.
    felt: Option<String>,
}

#[derive(Debug, Deserialize)]
struct Finding {
    line: usize,
    #[serde(default)]
    related: Vec<Finding>,
}

fn folder() -> PathBuf {
    repository().join("testsuite/mistakes")
}

fn read(name: &str) -> String {
    fs::read_to_string(folder().join(name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))
}

fn subjects() -> Vec<Subject> {
    let names =
        fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let lists = names.filter(|name| name.ends_with(".toml") && name != MACHINE);
    lists.map(|name| toml::from_str(&read(&name)).unwrap_or_else(|cause| panic!("{name}: {cause}"))).collect()
}

impl Subject {
    fn check(&self, text: &str) -> Vec<Finding> {
        let sandbox = Sandbox::with(&[(&self.program, text), (MACHINE, &read(MACHINE))]);
        let own = self.args.iter().map(String::as_str);
        let output = sandbox
            .rcc(&["check", &self.program, "--format=json"].into_iter().chain(own).collect::<Vec<_>>());
        assert!(matches!(output.status, Some(0 | 1)), "{output:?}");
        serde_json::from_str(&output.stdout).unwrap_or_else(|cause| panic!("{cause}: {output:?}"))
    }

    /// Whether some finding points at the edit, or at where it is felt.
    fn reveals(&self, Mistake { what, was, now, felt }: &Mistake) -> bool {
        let clean = read(&self.program);
        assert_eq!(clean.matches(was).count(), 1, "{}: {what}", self.program);
        let text = clean.replace(was, now);
        let mut places = vec![lines(&text, clean.find(was).unwrap(), now)];
        places.extend(felt.iter().map(|felt| lines(&text, text.find(felt).expect(what), felt)));
        let findings = self.check(&text);
        let mut marks = findings.iter().flat_map(|finding| finding.related.iter().chain([finding]));
        marks.any(|mark| places.iter().any(|place| place.contains(&mark.line)))
    }
}

/// The numbers of the lines that a part of the text lies on.
fn lines(text: &str, start: usize, part: &str) -> RangeInclusive<usize> {
    let first = text[..start].matches('\n').count() + 1;
    first..=first + part.trim_end().matches('\n').count()
}

#[test]
fn the_clean_programs_have_no_finding() {
    for subject in subjects() {
        let findings = subject.check(&read(&subject.program));
        assert!(findings.is_empty(), "{}: {findings:?}", subject.program);
    }
}

#[test]
fn most_planted_mistakes_are_found() {
    let mut by_language: BTreeMap<String, Vec<bool>> = BTreeMap::new();
    for subject in subjects() {
        for mistake in &subject.mistakes {
            let is_found = subject.reveals(mistake);
            if !is_found {
                println!("missed in {}: {}", subject.program, mistake.what);
            }
            by_language.entry(subject.language.clone()).or_default().push(is_found);
        }
    }
    let (mut found, mut planted) = (0, 0);
    for (language, results) in by_language {
        let count = results.iter().filter(|&&is_found| is_found).count();
        println!("{language}: {count} of {}", results.len());
        (found, planted) = (found + count, planted + results.len());
    }
    println!("all: {found} of {planted}");
    assert!(planted >= MIN_MISTAKES && found * 100 >= planted * MIN_PERCENT_FOUND, "{found} of {planted}");
}
