//! Each rule rejects its failing examples, and nothing objects to the corrected ones.

use rcc_frontend::{Example, Options, Rule, Source};

fn rules_broken(example: &Example, text: &str) -> Vec<Rule> {
    let mut options = Options::default();
    options.dialect = Some(example.dialect);
    let source = Source::decode("example", text.as_bytes()).unwrap();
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
            assert!(rules_broken(example, example.failing).contains(rule), "{rule}:\n{}", example.failing);
            assert_eq!(rules_broken(example, example.corrected), [], "{rule}:\n{}", example.corrected);
        }
    }
}
