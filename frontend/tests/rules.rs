//! Each rule rejects its failing examples, and nothing objects to the corrected ones.

use std::path::Path;

use rcc_frontend::{Example, Options, Rule, Source};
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
fn rules_broken(rule: Rule, example: &Example, text: &str) -> Vec<Rule> {
    let mut options = Options::default();
    options.dialect = Some(example.dialect);
    if let Some(map) = rule.definition().explanation.split("```").find_map(|block| block.strip_prefix("toml"))
    {
        options.io_map = IoMap::parse(Path::new("example.toml"), map.as_bytes()).unwrap();
    }
    let source = Source::decode("example", in_full(text)).unwrap();
    rcc_frontend::check(&source, &options).unwrap().iter().map(|finding| finding.rule).collect()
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
