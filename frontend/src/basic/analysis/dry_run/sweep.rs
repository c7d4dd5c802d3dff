//! Gives every builtin constants at and around its limits, and holds the findings to a run of the program.

use rcc_controllers::Model;
use rcc_controllers::basic::service::IDLE;
use rcc_core::{Dialect, Outcome, Time};

use crate::basic::builtin::{Action, Builtin, Param, Role};
use crate::basic::dialect::Descriptor;
use crate::{Options, Rule, Source};

const NUMBERS: [&str; 8] = ["1", "-1", "0", ".5", "400", "70000", "2E7", "1E100"];
/// Where the services' own checks begin to bite: modes, formats, rows, columns and sizes of memory.
const PROBES: [u16; 5] = [2, 4, 20, 100, 40000];

#[test]
fn rpbasic_is_checked_as_it_runs() {
    sweep(Dialect::Rpbasic);
}

#[test]
fn basic52_is_checked_as_it_runs() {
    sweep(Dialect::Basic52);
}

#[test]
fn bac552_is_checked_as_it_runs() {
    sweep(Dialect::Bac552);
}

fn sweep(dialect: Dialect) {
    let descriptor = Descriptor::of(dialect).unwrap();
    let (mut verdicts, mut disagreements) = ([0, 0], Vec::new());
    // A run warns of an IDLE that no interrupt can end, whatever its argument.
    let needs_more =
        |builtin: &Builtin| builtin.needs.is_some() || matches!(builtin.action, Action::MachineCode);
    let is_swept = |builtin: &&Builtin| builtin.returns() && !builtin.calls(&IDLE) && !needs_more(builtin);
    for builtin in descriptor.builtins().chain(descriptor.display_options).filter(is_swept) {
        let setups: &[&str] = match builtin.name {
            name if name.contains("DISPLAY") => &["REM", "CONFIG DISPLAY 1", "CONFIG DISPLAY 3"],
            "LINE" | "LINE #" | "PWM" if dialect == Dialect::Rpbasic => &["REM", "CONFIG LINE 100,14,0,0,0"],
            _ => &["REM"],
        };
        for statement in statements(builtin) {
            for setup in setups {
                let text =
                    format!("10 STRING 257,255\n20 PUSH 1 : {setup}\n30 {statement}\n40 END\n50 END\n");
                let (is_reported, is_wrong) = check_and_run(dialect, &text);
                verdicts[usize::from(is_wrong)] += 1;
                disagreements.extend((is_reported != is_wrong).then(|| format!("{setup} : {statement}")));
            }
        }
    }
    assert_eq!(disagreements, [""; 0]);
    assert!(verdicts.iter().all(|&count| count > 100), "{verdicts:?}");
}

/// Returns whether the check has a finding about an argument, and whether the run fails or warns.
fn check_and_run(dialect: Dialect, text: &str) -> (bool, bool) {
    let source = Source::decode("sweep.bas", text).unwrap();
    let options = Options { dialect: Some(dialect), ..Options::default() };
    let findings = crate::check(&source, &options).unwrap();
    let is_reported = findings
        .iter()
        .any(|finding| matches!(finding.rule, Rule::OutOfRange | Rule::IgnoredIo | Rule::Unsupported));

    let program =
        crate::compile(&source, &options).unwrap().program.unwrap_or_else(|| panic!("{text}{findings:?}"));
    let (mut card, transcript) = Model::simulate(dialect, Vec::new(), Time::from_millis(50)).unwrap();
    let outcome = card.run(&[rcc_ir::interpret(program).unwrap()]);
    (is_reported, outcome == Outcome::Faulted || transcript.text().contains("warning:"))
}

/// The builtin with each argument in turn taking its values. The first also takes both its ends meanwhile.
fn statements(builtin: &Builtin) -> Vec<String> {
    let choices: Vec<Vec<String>> = builtin.arguments().map(values).collect();
    let plain: Vec<&str> = choices.iter().map(|values| values[0].as_str()).collect();
    let mut statements = vec![written(builtin, &plain)];
    for first in choices.iter().take(1).flat_map(|values| values.iter().take(2)) {
        for (position, values) in choices.iter().enumerate() {
            for value in values {
                let mut arguments = plain.clone();
                arguments[0] = first;
                arguments[position] = value;
                statements.push(written(builtin, &arguments));
            }
        }
    }
    statements.sort();
    statements.dedup();
    statements
}

/// The first two are the ends of what the parameter takes.
fn values(param: &Param) -> Vec<String> {
    match param {
        Param::Integer(_, domain) | Param::Switch(_, domain) => {
            let ends = [domain.0[0].0, domain.0[domain.0.len() - 1].1].map(i32::from);
            let outside = domain.0.iter().flat_map(|&(low, high)| [i32::from(low) - 1, i32::from(high) + 1]);
            let probes = PROBES.into_iter().filter(|&probe| domain.contains(probe)).map(i32::from);
            ends.into_iter().chain(outside).chain(probes).map(|value| value.to_string()).collect()
        }
        Param::Number(_) | Param::Real(_) => NUMBERS.map(String::from).into(),
        Param::String => vec!["$(0)".into()],
        Param::Text => vec!["\"A\"".into()],
        Param::Line(_) | Param::Fixed(_) | Param::Absent => vec!["50".into()],
    }
}

/// Its usage, with the arguments in place of their names.
fn written(builtin: &Builtin, arguments: &[&str]) -> String {
    let usage = builtin.usage().replacen("$(n)=", "$(0)=", 1);
    let (mut text, mut rest) = (String::new(), usage.as_str());
    for (param, argument) in builtin.arguments().zip(arguments) {
        let (before, after) = rest.split_once(param.name()).unwrap();
        (text, rest) = (text + before + argument, after);
    }
    match builtin.role {
        Role::Function => format!("A={text}{rest}"),
        Role::PrintItem => format!("PRINT {text}{rest}"),
        Role::Statement | Role::Test | Role::Assignment | Role::StringSource => text + rest,
    }
}
