//! The examples pass their own tests, and the docs show what they give.

use std::fs;

use rcc_testsuite::{Sandbox, repository};

use crate::assert_says;

fn example(name: &str) -> String {
    repository().join("examples").join(name).display().to_string()
}

#[test]
fn every_example_has_tests_and_passes_them() {
    let mut expected = vec![", 0 failed\n".to_owned()];
    for entry in fs::read_dir(example("")).unwrap() {
        let path = entry.unwrap().path();
        if ["bas", "b52", "fth", "cnc", "pal"].iter().any(|kind| path.extension() == Some(kind.as_ref())) {
            expected.push(format!("ok    {}", path.with_extension("test.toml").display()));
        }
    }
    let output = Sandbox::default().rcc(&["test", &example("")]);
    assert_says(&output, 0, &expected.iter().map(String::as_str).collect::<Vec<_>>());
    assert_eq!(output.stderr, "");
}

#[test]
fn their_tests_notice_a_program_that_has_lost_its_guard() {
    for (name, guard, without) in
        [("tank", "LATE=20 THEN LINE 4,OFF :", "LATE=20 THEN"), ("belt", "90 LINE 4,OFF :", "90")]
    {
        let sandbox = Sandbox::default();
        for extension in ["bas", "plant.toml", "test.toml"] {
            let file = format!("{name}.{extension}");
            sandbox.write(&file, fs::read_to_string(example(&file)).unwrap().replace(guard, without));
        }
        let filter = if name == "tank" { "stuck valve" } else { "frees a box" };
        assert_says(&sandbox.rcc(&["test", "--filter", filter]), 1, &["0 passed, 1 failed"]);
    }
}

#[test]
fn the_chart_in_the_readme_is_that_of_its_first_command() {
    let sandbox = Sandbox::default();
    let (program, model) = (example("plant.bas"), example("plant.plant.toml"));
    let run = ["run", &program, "--clock", "virtual", "--plant", &model, "--for", "3m", "--trace", "t.svg"];
    let chart = ["--chart", "plant.temp,aot.0=Heater,plant.level,line.4=Valve"];
    assert_says(&sandbox.rcc(&[&run[..], &chart].concat()), 0, &[]);
    let published = fs::read_to_string(repository().join("docs/images/closed-loop.svg")).unwrap();
    assert!(sandbox.read("t.svg").unwrap() == published, "run it with --trace docs/images/closed-loop.svg");
}
