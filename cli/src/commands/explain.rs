//! `rcc explain`

use std::ffi::OsStr;

use clap::builder::{PossibleValue, TypedValueParser};
use rcc_core::{Error, Status};
use rcc_frontend::{Example, Rule};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The rule to explain [default: list them all]
    #[arg(value_parser = RuleName, hide_possible_values = true)]
    rule: Option<Rule>,

    /// Explain every rule, as one Markdown page
    #[arg(long, conflicts_with = "rule")]
    all: bool,
    /// List every builtin of BASIC and FORTH instead, as one Markdown page
    #[arg(long, conflicts_with_all = ["rule", "all"])]
    words: bool,
}

/// Reads the name of a rule, and offers the names to shell completion.
#[derive(Clone)]
pub(crate) struct RuleName;

impl TypedValueParser for RuleName {
    type Value = Rule;

    fn parse_ref(
        &self,
        command: &clap::Command,
        argument: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Rule, clap::Error> {
        (|name: &str| name.parse::<Rule>()).parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(Rule::ALL.iter().map(|rule| PossibleValue::new(rule.name()))))
    }
}

pub(crate) fn explain(arguments: &Arguments) -> Result<Status, Error> {
    let text = match arguments.rule {
        Some(rule) => section(rule),
        None if arguments.all => page(),
        None if arguments.words => rcc_frontend::word_reference(),
        None => Rule::ALL.iter().map(|rule| format!("{rule:<22}{}\n", rule.definition().summary)).collect(),
    };
    rcc_host::print(text).map(|()| Status::Done)
}

fn page() -> String {
    let row = |rule: &Rule| format!("| [`{rule}`](#{rule}) | {} |\n", rule.definition().summary);
    let rows: String = Rule::ALL.iter().map(row).collect();
    let sections: String = Rule::ALL.iter().map(|&rule| format!("\n{}", section(rule))).collect();
    format!(
        "# Rules\n\nWhat [`rcc check`](check.md) looks for. This page is the output of `rcc explain --all`.\n\n\
         | Rule | Finds |\n| --- | --- |\n{rows}{sections}"
    )
}

fn section(rule: Rule) -> String {
    let definition = rule.definition();
    let examples: String = definition.examples.iter().map(example).collect();
    format!("## {rule}\n\n{}\n\n{}\n{examples}", definition.summary, definition.explanation)
}

fn example(example: &Example) -> String {
    let indent = |text: &str| text.lines().map(|line| format!("    {line}\n")).collect::<String>();
    let (failing, corrected) = (indent(example.failing), indent(example.corrected));
    format!("\nIn `{}`, this breaks the rule:\n\n{failing}\nThis does not:\n\n{corrected}", example.dialect)
}
