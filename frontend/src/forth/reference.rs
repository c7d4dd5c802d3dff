//! FORTH's part of the reference page.

use super::builtin::{Builtin, Input};
use super::instrument::{COMMON, INSTRUMENTS};
use crate::reference::{Entry, Section, help};

pub(crate) fn sections() -> Vec<Section> {
    let section =
        |title: String, words: &[Builtin]| Section { title, entries: words.iter().map(entry).collect() };
    let own = INSTRUMENTS.iter().map(|instrument| section(instrument.to_string(), instrument.words));
    [section("Every FORTH".into(), COMMON)].into_iter().chain(own).collect()
}

fn entry(builtin: &Builtin) -> Entry {
    let mut help = help(builtin.help, builtin.service());
    match (*builtin.versions.start(), *builtin.versions.end()) {
        (1, 3) => {}
        (first, last) if first == last => help += &format!(" Only in version {first}."),
        (first, last) => help += &format!(" Only in versions {first} and {last}."),
    }
    let range =
        |input: &Input| input.limit.map(|limit| format!("{} {} to {}", input.name, limit.low, limit.high));
    let ranges = builtin.inputs.iter().filter_map(range).collect();
    Entry {
        form: format!("{} {}", builtin.name, builtin.notation()),
        ranges,
        service: builtin.service(),
        help,
    }
}
