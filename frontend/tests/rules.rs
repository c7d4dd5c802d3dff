//! Each rule rejects its failing examples, and nothing objects to the corrected ones. The
//! snapshots hold each diagnostic in full: read what `INSTA_UPDATE=always cargo test` changes.

use std::path::Path;

use rcc_frontend::{Diagnostic, Example, Options, Rule, Source};
use rcc_iomap::IoMap;

/// Writes out each `... 2400 more of the same`.
fn in_full(text: &str) -> String {
    let mut lines: Vec<&str> = Vec::new();
    for line in text.lines() {
        match line.strip_prefix("... ").and_then(|rest| rest.strip_suffix(" more of the same")) {
            Some(count) => lines.extend(vec![lines[lines.len() - 1]; count.parse().unwrap()]),
            None => lines.push(line),
        }
    }
    lines.join("\n")
}

/// A TOML block in the rule's explanation is the example's `--io` file.
fn check(rule: Rule, example: &Example, text: &str) -> (Source, Vec<Diagnostic>) {
    let mut options = Options::default();
    options.dialect = Some(example.dialect);
    if let Some(map) = rule.definition().explanation.split("```").find_map(|block| block.strip_prefix("toml"))
    {
        options.io_map = IoMap::parse(Path::new("example.toml"), map.as_bytes()).unwrap();
    }
    let source = Source::decode("example", in_full(text)).unwrap();
    let findings = rcc_frontend::check(&source, &options).unwrap();
    (source, findings)
}

fn rules_broken(rule: Rule, example: &Example, text: &str) -> Vec<Rule> {
    check(rule, example, text).1.iter().map(|finding| finding.rule).collect()
}

fn render(source: &Source, findings: &[Diagnostic]) -> String {
    findings.iter().map(|finding| finding.render(source, false)).collect()
}

#[test]
fn the_examples_show_what_they_claim() {
    for rule in Rule::ALL {
        let examples = rule.definition().examples;
        // A rule about the `--io` file shows a piece of one instead.
        let shows_map = rule.definition().explanation.contains("```toml");
        assert!(!examples.is_empty() || shows_map, "{rule} has no example");
        for example in examples {
            assert!(
                rules_broken(*rule, example, example.failing).contains(rule),
                "{rule}:\n{}",
                example.failing
            );
            assert_eq!(rules_broken(*rule, example, example.corrected), [], "{rule}:\n{}", example.corrected);
        }
    }
}

#[test]
fn each_example_is_reported_as_in_its_snapshot() {
    for &rule in Rule::ALL.iter().filter(|rule| !rule.definition().examples.is_empty()) {
        let reports = rule.definition().examples.iter().map(|example| check(rule, example, example.failing));
        insta::assert_snapshot!(
            rule.name(),
            reports.map(|(source, found)| render(&source, &found)).collect::<String>(),
            rule.name()
        );
    }
}

#[test]
fn a_map_is_reported_over_its_own_text() {
    let map = "[inputs]\n'lien.0' = { gpio = 'gpiochip0', line = 1 }\n";
    let mut options = Options::default();
    options.io_map = IoMap::parse(Path::new("plant.toml"), map.as_bytes()).unwrap();
    let findings =
        rcc_frontend::check_map(&Source::decode("plant.bas", "10 END\n").unwrap(), &options).unwrap();
    insta::assert_snapshot!(
        "io-map",
        render(&Source::decode("plant.toml", map).unwrap(), &findings),
        "io-map"
    );
}

#[test]
fn an_included_file_is_reported_over_its_own_text() {
    let mut options = Options::default();
    options.read_included = Some(|path| {
        let text = if path.ends_with("outer.pal") {
            "move 1(900);\n#include \"inner.pal\"\ndealy 1;\n"
        } else {
            "{ é }\n\nmvoe 2(900);\n"
        };
        Source::decode(&path.to_string_lossy(), text)
    });
    let source = Source::decode("job.pal", "#axis x;\n#include \"outer.pal\"\nwiat 5;\nstop.\n").unwrap();
    let findings = rcc_frontend::check(&source, &options).unwrap();
    let span = findings[0].span;
    assert_eq!(
        (source.file_at(span.start).name(), source.position(span.start), source.slice(span)),
        ("inner.pal", (3, 1), "mvoe")
    );
    assert_eq!(rcc_frontend::check(&source, &options).unwrap(), findings, "the files keep their places");
    insta::assert_snapshot!("include", render(&source, &findings), "include");
}
