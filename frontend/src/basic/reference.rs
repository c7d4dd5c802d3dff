//! BASIC's part of the reference page.

use rustc_hash::FxHashSet;

use crate::basic::builtin::{Action, Builtin, Handler, Param, Role};
use crate::basic::dialect::{DIALECTS, common};
use crate::reference::{Entry, Section, help};

pub(crate) fn sections() -> Vec<Section> {
    let mut sections =
        vec![Section { title: "Every BASIC".into(), entries: common::WORDS.iter().map(entry).collect() }];
    for dialect in DIALECTS {
        let entries = dialect.own_builtins().chain(dialect.display_options).map(entry).collect();
        sections.push(Section { title: dialect.to_string(), entries });
    }
    sections
}

fn entry(builtin: &Builtin) -> Entry {
    let mut help = help(builtin.help, builtin.service());
    if let Action::Unsupported(reason) = builtin.action {
        help = format!("Unsupported: {reason}.");
    }
    if builtin.role == Role::Test {
        help += " If the test fails, the rest of the line is skipped.";
    }
    let mut ranges = Vec::new();
    for param in builtin.params {
        match param {
            Param::Integer(name, domain) => ranges.push(format!("{name} {domain}")),
            Param::Switch(name, domain) => ranges.push(format!("{name} {domain}, OFF or ON")),
            Param::Real(limits) if limits.high.is_finite() => {
                ranges.push(format!("{} {} to {}", limits.name, limits.low, limits.high))
            }
            Param::Real(limits) => {
                ranges.push(format!("{} {} 0", limits.name, if limits.low > 0.0 { "above" } else { "from" }))
            }
            Param::Line(Handler::Hardware) => help += " The handler ends with RETI.",
            Param::Line(Handler::Software) => help += " The handler ends with RETURN.",
            Param::Line(Handler::Error)
            | Param::Number(_)
            | Param::String
            | Param::Text
            | Param::Fixed(_)
            | Param::Absent => {}
        }
    }
    let mut seen = FxHashSet::default();
    ranges.retain(|range| seen.insert(range.clone()));
    Entry { form: builtin.usage(), ranges, service: builtin.service(), help }
}
