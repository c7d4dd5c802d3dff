//! `rcc init`: what it writes must run at once.

use std::fs;

use rcc_testsuite::{Engine, Sandbox, repository};

#[track_caller]
fn succeed(sandbox: &Sandbox, arguments: &[&str]) -> String {
    let ran = sandbox.rcc(arguments);
    assert_eq!(ran.status, Some(0), "{arguments:?}: {ran:?}");
    ran.stderr
}

/// Takes the `#` from the lines that are commented out, and leaves it on prose.
fn uncommented(text: &str) -> String {
    let enable =
        |line: &str| line.strip_prefix('#').filter(|rest| !rest.starts_with(' ')).unwrap_or(line).to_owned();
    text.lines().map(|line| enable(line) + "\n").collect()
}

#[test]
fn the_files_for_each_example_run_as_they_are_and_with_their_wiring() {
    for (file, flags) in [
        ("plant.bas", &[][..]),
        ("conveyor.bas", &[]),
        ("fan.b52", &["--dialect", "basic52"]),
        ("batch.fth", &[]),
        ("oven.fth", &["--l1", "CONTROL", "--tcs-version", "3"]),
        ("drill.cnc", &[]),
        ("flange.pal", &[]),
    ] {
        let sandbox = Sandbox::default();
        sandbox.write(file, fs::read(repository().join("examples").join(file)).unwrap());
        let rcc =
            |command: &str, options: &[&str]| succeed(&sandbox, &[&[command, file], flags, options].concat());
        rcc("init", &[]);
        let name = |extension: &str| format!("{}.{extension}", file.split('.').next().unwrap());

        // Tests run side by side, so each takes a free port.
        let map = sandbox.read(&name("io.toml")).unwrap();
        sandbox.write("served.toml", map.replace("port = 5021", "port = 0"));
        rcc("run", &["--io", "served.toml", "--plant", &name("plant.toml"), "--for", "50ms"]);
        sandbox.write("wired.toml", uncommented(&map));
        let checked = sandbox.rcc(&[&["check", file, "--io", "wired.toml"], flags].concat());
        assert!(!(checked.stdout + &checked.stderr).contains("io-map"), "{file}: {map}");

        sandbox.write(
            &name("test.toml"),
            sandbox.read(&name("test.toml")).unwrap().replace("\"10m\"", "\"20s\""),
        );
        succeed(&sandbox, &["test"]);
    }
}

#[test]
fn signals_are_found_by_constant_or_by_a_trial_and_given_their_direction() {
    let source = "10 FOR I=2 TO 3 : A=AIN(I) : LINE I+2,1 : NEXT\n20 IF LINE(0)=0 THEN AOT 1,5\n";
    let sandbox = Sandbox::with(&[("kiln/my oven.bas", source)]);
    let said = succeed(&sandbox, &["init", "kiln/my oven.bas"]);
    assert!(said.contains("rcc test kiln/my_oven.test.toml"), "{said}");

    let map = sandbox.read("kiln/my_oven.io.toml").unwrap();
    let names = |heading: &str| {
        let entries =
            map.lines().skip_while(|line| *line != heading).skip(1).take_while(|line| !line.is_empty());
        entries.map(|entry| entry.split('"').nth(1).unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(names("#[inputs]"), ["ain.2", "ain.3", "line.0"]);
    assert_eq!(names("#[outputs]"), ["aot.1", "line.4", "line.5"]);

    let unit = sandbox.read("kiln/my_oven.service").unwrap();
    assert!(unit.contains("rcc build 'my oven.bas' -o my_oven"), "{unit}");
    assert!(unit.contains("ExecStart=/opt/my_oven/my_oven --io /opt/my_oven/my_oven.io.toml"), "{unit}");
    succeed(&sandbox, &["test", "kiln"]);
}

#[test]
fn nothing_is_overwritten_and_a_program_with_errors_gets_no_files() {
    let sandbox = Sandbox::with(&[("a.bas", "10 PRINT\n"), ("a.io.toml", "# mine\n"), ("b.bas", "10 IF\n")]);
    std::os::unix::fs::symlink("elsewhere", sandbox.path("a.service")).unwrap();
    let said = succeed(&sandbox, &["init", "a.bas"]);
    assert!(said.contains("kept a.io.toml") && said.contains("wrote a.test.toml"), "{said}");
    assert_eq!((sandbox.read("a.io.toml").unwrap().as_str(), sandbox.read("elsewhere")), ("# mine\n", None));
    succeed(&sandbox, &["test"]);

    assert_eq!(sandbox.rcc(&["init", "b.bas"]).status, Some(1));
    assert_eq!(sandbox.read("b.test.toml"), None);
}

#[test]
fn an_opto_module_is_off_when_safe_and_the_units_command_runs() {
    let sandbox = Sandbox::with(&[("rack.bas", "10 CONFIG LINE 100,0,0,0,0 : LINE 100,1\n")]);
    succeed(&sandbox, &["init", "rack.bas"]);
    let map = sandbox.read("rack.io.toml").unwrap();
    assert!(map.contains("\"line.100\" = { modbus = \"rack\", coil = 0, invert = true, safe = 1 }"), "{map}");

    sandbox.write("rack.io.toml", map.replace("port = 5021", "port = 0"));
    let unit = sandbox.read("rack.service").unwrap();
    let command = unit.lines().find(|line| line.starts_with("ExecStart=")).unwrap();
    let command = command.replace("/opt/rack/", "").replace("${STATE_DIRECTORY}", "state");
    let options: Vec<&str> = command.split(' ').skip(1).collect();
    let ran = sandbox.run(Engine::Image, &["rack.bas"], &options, b"");
    assert_eq!(ran.status, Some(0), "{command}: {ran:?}");
}
