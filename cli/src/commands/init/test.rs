//! The starter test.

use rcc_core::signal::Shape;
use rcc_host::Trial;

use super::Project;
use crate::sources::Flag;

pub(super) fn write(project: &Project) -> String {
    let Project { name, programs, flags, survey } = project;
    let mut text = String::from("# Run these with `rcc test`. rcc's docs/testing.md describes each key.\n");
    text += &match &programs[..] {
        [only] => format!("program = {}\n", quoted(only)),
        chain => format!("program = {}\n", list(chain)),
    };
    if let Some(halted) = &survey.halted {
        text += &format!(
            "# No program starts at power-up, so no test can run yet:\n# {}.\n",
            Trial::how_to_start(halted)
        );
    }
    for (key, flag) in flags {
        let value = match flag {
            Flag::Set => "true".into(),
            Flag::Number(number) => number.to_string(),
            Flag::Word(word) => quoted(word),
            Flag::Words(words) => list(words),
        };
        text += &format!("{} = {value}\n", key.replace('-', "_"));
    }
    text += &format!(
        "plant = \"{name}.plant.toml\"\nfor = \"{}\"\n",
        if survey.is_machine { "1h" } else { "10m" }
    );

    text += "\n# An error that the program does not trap fails any test. That is all that this one proves, until you\n";
    text += "# put what the plant must and must not do in place of its expectations.\n";
    text += "[[test]]\nname = \"runs without an error\"\nexpect = [\n";
    let mut conditions = Vec::new();
    for signal in survey.actuators() {
        if let Shape::Whole(low, high @ 2..=0xFFFF) = signal.family.shape {
            conditions.push(format!("{signal} >= {low} and {signal} <= {high}"));
        }
    }
    if conditions.is_empty() {
        conditions.push("time >= 0".into());
    }
    for condition in conditions {
        text += &format!("  {{ always = \"{condition}\" }},\n");
    }
    text += "]\n";

    if let Some((sensor, actuator)) = survey.sensors().zip(survey.actuators()).next() {
        text += &format!(
            "\n#[[test]]\n\
             #name = \"is safe with a broken sensor\"\n\
             #events = [{{ at = \"5m\", set = \"{sensor}\", to = 0 }}]\n\
             #expect = [{{ when = \"{sensor} == 0\", then = \"{actuator} == 0\", within = \"2s\" }}]\n"
        );
    }
    text
}

/// JSON's strings are TOML's too.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn list(words: &[String]) -> String {
    format!("[{}]", words.iter().map(|word| quoted(word)).collect::<Vec<_>>().join(", "))
}
