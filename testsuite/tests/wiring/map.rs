//! A map is checked against its program, by `rcc check` and at every start.

use rcc_testsuite::{Sandbox, repository};

const PROGRAM: &str = "10 LINE 4,LINE(0)\n20 AOT 0,AIN(3)\n";
const MAP: &str = "unwired = ['ain.*']
[inputs]
'line.0' = { gpio = './chip', line = 1 }
[outputs]
'line.4' = { gpio = './chip', line = 2, safe = 0 }
'aot.0' = { modbus = 'rack', holding_register = 1, safe = 0 }
[modbus.rack]
rtu = './port'
";

/// What to replace in the map, with what, and the line and the words of the complaint.
const MISTAKES: &[(&str, &str, u32, &str)] = &[
    ("'line.0'", "'lien.0'", 3, "there is no signal `lien.0`"),
    ("'line.0'", "'out.8'", 3, "it is an output of the controller"),
    ("'aot.0'", "'ain.0'", 6, "it is an input of the controller"),
    (
        "'line.0' = { gpio = './chip', line = 1 }\n[outputs]",
        "[outputs]\n'line.0' = { gpio = './chip', line = 1, safe = 0 }",
        4,
        "a.bas:1 reads it, and nothing sets it",
    ),
    (
        "[outputs]\n'line.4' = { gpio = './chip', line = 2, safe = 0 }",
        "'line.4' = { gpio = './chip', line = 2 }\n[outputs]",
        4,
        "a.bas:1 sets it",
    ),
    ("line = 2", "line = 1", 5, "line 1 of ./chip is already taken by line.0"),
    (
        "[modbus",
        "'aot.1' = { modbus = 'rack', holding_register = 0, format = 'f32', safe = 0 }\n[modbus",
        7,
        "already taken by aot.0",
    ),
    ("'ain.*'", "'ain.2'", 2, "a.bas:2 uses ain.3, which is not mapped"),
    ("'ain.*'", "'ain.*', 'adc.*'", 1, "no signal begins with `adc.`"),
    ("line = 2, safe = 0", "line = 2", 5, "an output needs a safe value"),
    ("line = 2, safe = 0", "line = 2, safe = 2", 5, "`safe` is out of range"),
    ("line = 1", "line = 1, safe = 0", 3, "`safe` has no meaning"),
    ("holding_register", "input_register", 6, "input_register 1 cannot be written"),
    ("holding_register", "coil", 6, "holds one bit"),
    ("register = 1", "register = 1, raw = [-10, 10]", 6, "do not fit a register of 0 to 65535"),
    ("register = 1", "register = 1, raw = [5, 5]", 6, "a scale has no length"),
    ("register = 1", "register = 65535, format = 'u32'", 6, "runs past register 65535"),
    (
        "[inputs]\n'line.0' = { gpio = './chip', line = 1 }",
        "[server]\nport = 0\nsignals.'line.0' = { coil = 0 }",
        1,
        "uses line.0, which is not mapped",
    ),
    ("line = 1", "line = 1, valid = [2, 1]", 3, "`valid` holds no reading"),
    ("gpio = './chip', line = 1", "health = 'io.rak.ok'", 3, "did you mean `io.rack.ok`?"),
    ("'./port'", "'./port'\nmax_block = 0", 7, "`max_block` is 0"),
    ("rtu = './port'", "tcp = 'rack'\necho = true", 7, "`echo` is for `rtu`"),
    (
        "'./port'",
        "'./port'\n[server]\nrtu = './port'\nsignals.'line.4' = { coil = 0 }",
        9,
        "has the serial port of rack",
    ),
    (
        "'./port'",
        "'./port'\n[server]\nport = 0\nsignals.'var.x' = { coil = 0 }",
        11,
        "there is no variable `x`",
    ),
    (
        "'./port'",
        "'./port'\n[server]\nport = 0\nsignals.'ain.7' = { holding_register = 0, writable = true, fallback = 1 }",
        11,
        "would never apply",
    ),
    ("modbus = 'rack'", "modbus = 'rig'", 6, "there is no device `rig`"),
    ("'./port'", "'./port'\nunit = 0", 7, "unit 0 cannot answer"),
    (
        "'./port'",
        "'./port'\n[server]\nport = 0\nsignals.'line.0' = { coil = 0, writable = true }",
        11,
        "already has a source",
    ),
];

#[test]
fn each_fault_is_found_by_the_check_and_by_the_start() {
    let sandbox = Sandbox::with(&[("a.bas", PROGRAM), ("io.toml", MAP)]);
    assert_eq!(sandbox.rcc(&["check", "a.bas", "--io", "io.toml"]).status, Some(0));
    sandbox.build_image(&["a.bas"]);
    for &(old, new, line, words) in MISTAKES {
        sandbox.write("io.toml", MAP.replacen(old, new, 1).replace('\n', "\r\n"));
        let checked = sandbox.rcc(&["check", "a.bas", "--io", "io.toml", "--format", "json"]);
        let items: Vec<serde_json::Value> = serde_json::from_str(&checked.stdout).unwrap();
        assert_eq!((checked.status, items.len()), (Some(1), 1), "{words}: {checked:?}");
        assert!(
            items[0]["rule"] == "io-map" && items[0]["line"] == line && checked.stdout.contains(words),
            "{checked:?}"
        );
        let started = sandbox.finish(sandbox.image(&["--io", "io.toml"]), b"");
        assert_eq!(started.status, Some(2));
        assert!(
            started.stderr.contains(&format!("io.toml:{line}: ")) && started.stderr.contains(words),
            "{started:?}"
        );
    }
}

#[test]
fn slips_of_toml_and_of_options_are_explained() {
    let sandbox = Sandbox::with(&[("a.bas", PROGRAM), ("in.csv", "time,signal,value\n1,line.0,0\n")]);
    for (map, option, words) in [
        (MAP.replace("'line.0'", "line.0"), "--for=1s", "goes in quotes"),
        (format!("{MAP}unwired = []"), "--for=1s", "move it to the top"),
        (MAP.replace("register = 1", "register = 400001"), "--for=1s", "from 0 to 65535"),
        (MAP.replace("register = 1", "register = 400002"), "--for=1s", "400002 is the address 1"),
        (MAP.replace("line = 1", "line = 1, raw = 4000-20000"), "--for=1s", "write `raw = [4000, 20000]`"),
        (MAP.replace("line = 1", "line = 1, raw = '0-1'"), "--for=1s", "two numbers in brackets"),
        (
            MAP.replace("register = 1", "register = 1, raw = [0,5, 4,5]"),
            "--for=1s",
            "two numbers in brackets",
        ),
        (MAP.replace("register = 1", "register = 1, safe = 4mA"), "--for=1s", "write the number alone"),
        (MAP.replace("line = 1", "line = 1, poll = 20"), "--for=1s", "a duration with its unit, in quotes"),
        (MAP.replace("line = 1", "line = 1, poll = 20ms"), "--for=1s", "write `poll = \"20ms\"`"),
        (MAP.replace("line = 1", "line = 1, invert = yes"), "--for=1s", "write `invert = true`"),
        (MAP.replace("line = 1", "line = 1, invert = 'yes'"), "--for=1s", "true or false, without quotes"),
        (MAP.replace("line = 1", "line = 1, bias = 'up'"), "--for=1s", "write \"pull-up\" or"),
        (MAP.replace("safe = 0", "safe = OFF"), "--for=1s", "a signal's level as 0 or 1"),
        (MAP.replace("rtu = ", "rtu =\u{A0}"), "--for=1s", "io.toml:8: this is a no-break space"),
        (MAP.replace("'line.0'", "“line.0”"), "--for=1s", "io.toml:3: this is a curly quote"),
        (MAP.replace('\n', "\r"), "--clock=virtual", "cannot follow the virtual clock"),
        (MAP.into(), "--clock=virtual", "cannot follow the virtual clock"),
        (MAP.into(), "--inputs=in.csv", "--inputs drives it too"),
    ] {
        sandbox.write("io.toml", map);
        let output = sandbox.rcc(&["run", "a.bas", "--io", "io.toml", option]);
        assert!(output.status == Some(2) && output.stderr.contains(words), "{output:?}");
    }
}

/// The signals that a start-up finds missing from the map.
fn unmapped(dialect: &str, program: &str, map: &str) -> Vec<String> {
    let sandbox = Sandbox::with(&[("program", program), ("io.toml", map)]);
    let output = sandbox.rcc(&["run", "program", "--dialect", dialect, "--io", "io.toml"]);
    eprintln!("{}", output.stderr);
    output
        .stderr
        .split(" uses ")
        .skip(1)
        .filter_map(|rest| rest.split(',').next())
        .map(String::from)
        .collect()
}

#[test]
fn statements_that_number_terminals_their_own_way_name_the_right_signals() {
    let map = "[inputs]\n'@' = { iio = './adc', channel = 'voltage0' }";
    for (dialect, mapped, program, expected) in [
        ("rpbasic", "ain.0", "10 LINE 8,1 : A=LINE(9) : A=LINE#(113)\n", &["out.8", "itr.1", "line.100"][..]),
        ("bac552", "adc.0", "10 XIH 17 : OTE 3 : OTL 100\n", &["bit.17", "bit.3"]),
        ("basic52", "xby.60000", "10 PORT1=1 : XBY(300)=1\n", &["port1"]),
    ] {
        assert_eq!(unmapped(dialect, program, &map.replace('@', mapped)), expected);
    }
}

#[test]
fn forth_names_its_signals_too() {
    let map = "[inputs]\n'@' = { modbus = 'rack', coil = 0 }\n[modbus.rack]\nrtu = './port'";
    for (dialect, mapped, program, expected) in [
        ("tcs6433", "dig.3.1", ": MAIN 1 2 GETAN 2 3 SETAN ;\n", &["an.1.2", "an.2.3"]),
        ("tcs6366", "di.1", ": MAIN AI2 AV GET SP1 SL GET + AO1 AO SET ;\n", &["ai2.av", "ao1.ao"]),
        ("tcs6445", "di.1", ": MAIN 2 GETDI 3 SETDO ;\nMAIN\n", &["di.2", "do.3"]),
    ] {
        assert_eq!(unmapped(dialect, program, &map.replace('@', mapped)), expected);
    }
}

#[test]
fn the_example_map_fits_the_example() {
    let [program, map] = ["plant.bas", "plant.io.toml"].map(|name| repository().join("examples").join(name));
    let output = Sandbox::default().rcc(&[
        "check",
        program.to_str().unwrap(),
        "--deny-warnings",
        "--io",
        map.to_str().unwrap(),
    ]);
    assert_eq!(output.status, Some(0), "{output:?}");
}

#[test]
fn every_word_that_touches_a_signal_is_checked_against_the_map() {
    let programs = [
        ("a.bas", "10 ON KEYPAD 20\n20 RETURN\n", "rpbasic", "line.0", "keypad"),
        ("a.fth", ": BGRND 5 SETDS ;\n", "tcs6445", "di.1", "do.1"),
    ];
    for (name, text, dialect, mapped, unmapped) in programs {
        let map = format!("[inputs]\n'{mapped}' = {{ gpio = './chip', line = 1 }}\n");
        let output = Sandbox::with(&[(name, text), ("io.toml", &map)]).rcc(&[
            "check",
            name,
            "--dialect",
            dialect,
            "--io",
            "io.toml",
        ]);
        assert_eq!(output.status, Some(1), "{output:?}");
        assert!(output.stderr.contains(&format!("uses {unmapped}")), "{}", output.stderr);
    }
}

#[test]
fn a_map_that_does_not_parse_is_a_finding_with_its_place() {
    let sandbox = Sandbox::with(&[("a.bas", PROGRAM), ("io.toml", "[inputs]\n'line.0' = { gpio = }\n")]);
    let output = sandbox.rcc(&["check", "a.bas", "--io", "io.toml", "--format", "json"]);
    let findings: serde_json::Value = serde_json::from_str(&output.stdout).unwrap();
    assert_eq!(output.status, Some(2));
    assert_eq!([&findings[0]["rule"], &findings[0]["file"]], ["io-map", "io.toml"]);
    assert_eq!(findings[0]["line"], 2);
}

#[test]
fn a_map_from_a_pipe_is_read_once() {
    let sandbox = Sandbox::with(&[("job.cnc", "@01\n@0A 5000,900\n")]);
    let script =
        "echo 'machine.x = { steps_per_mm = 100, travel = 10 }' | \"$0\" run job.cnc --io /dev/stdin";
    let output =
        sandbox.finish(sandbox.command("sh", &["-c", script, rcc_testsuite::rcc().to_str().unwrap()]), b"");
    assert_eq!(output.status, Some(3), "{output:?}");
}

#[test]
fn the_usual_slips_get_a_warning() {
    for (output, rule) in [
        ("'line.4' = { modbus = 'a', holding_register = 40001, safe = 0 }", Some("modbus-reference")),
        ("'line.4' = { modbus = 'a', holding_register = 30001, safe = 0 }", Some("modbus-reference")),
        ("'line.4' = { modbus = 'a', holding_register = 40000, safe = 0 }", None),
        ("'line.100' = { gpio = './chip', line = 1, safe = 0 }", Some("safe-means-on")),
        ("'line.100' = { modbus = 'a', coil = 0, safe = 1 }", Some("safe-means-on")),
        ("'line.100' = { modbus = 'a', coil = 0, invert = true, safe = 1 }", None),
        ("'line.4' = { modbus = 'a', coil = 0, invert = true, safe = 0 }", Some("safe-means-on")),
        ("'line.4' = { gpio = './chip', line = 1, invert = true, safe = 0 }", None),
        ("'line.5' = { modbus = 'a', coil = 0, safe = 1 }", None),
        ("'line.6' = { modbus = 'a', coil = 0, safe = 0 }", Some("power-up-pulse")),
        ("'line.6' = { modbus = 'a', coil = 0, invert = true, safe = 1 }", None),
    ] {
        let map = format!("modbus.a.tcp = 'rack'\n[outputs]\n{output}");
        let sandbox = Sandbox::with(&[("a.bas", "10 END\n"), ("io.toml", &map)]);
        let checked = sandbox.rcc(&["check", "a.bas", "--io", "io.toml", "--format", "json"]);
        let items: Vec<serde_json::Value> = serde_json::from_str(&checked.stdout).unwrap();
        let rules: Vec<_> = items.iter().map(|item| item["rule"].as_str().unwrap()).collect();
        assert_eq!((checked.status, &rules[..]), (Some(0), rule.as_slice()), "{output}");
    }
}

#[test]
fn a_map_with_no_entries_leaves_every_signal_out() {
    let forth = ": MAIN 1 2 GETAN 2 3 SETAN ;\n";
    for map in ["", "# to do", "[inputs]", "[modbus.rack]\ntcp = 'rack'", "unwired = []", "[tcs]\n[outputs]"]
    {
        assert_eq!(unmapped("rpbasic", "10 AOT 0,AIN(0)\n", map).len(), 2, "{map}");
        assert_eq!(unmapped("tcs6433", forth, map), ["an.1.2", "an.2.3"], "{map}");
        let sandbox = Sandbox::with(&[("a.bas", PROGRAM), ("io.toml", map)]);
        assert_eq!(sandbox.rcc(&["check", "a.bas", "--io", "io.toml"]).status, Some(1), "{map}");
    }
    let server = "[server]\nport = 0\nsignals.'line.4' = { coil = 0 }";
    for map in ["[machine]", "[tcs]", server, "unwired = ['line.*', 'ain.*', 'aot.*']"] {
        let output =
            Sandbox::with(&[("a.bas", PROGRAM), ("io.toml", map)]).rcc(&["run", "a.bas", "--io", "io.toml"]);
        assert!(output.status == Some(0) && !output.stderr.contains("warning"), "{map}: {output:?}");
    }
}

/// A map of one analogue input, whose device is a plain file.
fn with_converter(program: &str, more: &str) -> Sandbox {
    let map = format!("[inputs]\n'ain.0' = {{ iio = './adc', channel = 'voltage0' }}\n{more}");
    Sandbox::with(&[("a.bas", program), ("io.toml", &map), ("adc/in_voltage0_raw", "5\n")])
}

#[test]
fn an_output_that_is_only_served_gets_a_warning() {
    let sandbox =
        with_converter("10 AOT 0,AIN(0)\n", "[server]\nport = 0\nsignals.'aot.0' = { input_register = 0 }");
    for command in ["check", "run"] {
        let output = sandbox.rcc(&[command, "a.bas", "--io", "io.toml"]);
        let is_warned = output.stderr.contains("a.bas:1 sets aot.0, which is served but reaches no device");
        assert!(output.status == Some(0) && is_warned, "{output:?}");
    }
}

#[test]
fn a_line_that_is_only_configured_needs_no_entry() {
    let program = "10 CONFIG LINE 100,0,255,0,255\n20 FOR I=110 TO 109 STEP -1 : LINE I,ON : NEXT\n";
    let output = with_converter(program, "").rcc(&["run", "a.bas", "--io", "io.toml"]);
    let mut named: Vec<_> =
        output.stderr.split([' ', ',']).filter(|word| word.starts_with("line.")).collect();
    named.sort_unstable();
    assert_eq!(named, ["line.109", "line.110"], "{output:?}");
}

#[test]
fn an_axis_is_mapped_whole_and_to_two_registers() {
    for (entry, status, words) in [
        ("x = { modbus = 'a', holding_register = 0, format = 'i32' }", 0, "no findings"),
        ("x = { modbus = 'a', holding_register = 0, format = 'i32', safe = 0 }", 0, "`safe` has no effect"),
        ("x = { modbus = 'a', holding_register = 0 }", 1, "give `format = \"i32\"`"),
        ("'x:0' = { modbus = 'a', coil = 0, safe = 0 }", 1, "x is not a set of bits"),
    ] {
        let map = format!("modbus.a.tcp = 'rack'\n[outputs]\n{entry}");
        let sandbox = Sandbox::with(&[("job.cnc", "@01\n@0A 50,900\n"), ("io.toml", &map)]);
        let output = sandbox.rcc(&["check", "job.cnc", "--io", "io.toml"]);
        assert!(output.status == Some(status) && output.stderr.contains(words), "{output:?}");
    }
}

#[test]
fn an_axis_stays_where_the_job_left_it() {
    let map =
        "[outputs]\nx = { iio = './dac', channel = 'voltage0', raw = [0, 99], range = [0, 99], safe = 0 }";
    let sandbox =
        Sandbox::with(&[("job.cnc", "@01\n@0A 50,900\n"), ("io.toml", map), ("dac/out_voltage0_raw", "")]);
    let output = sandbox.rcc(&["run", "job.cnc", "--io", "io.toml"]);
    assert!(output.status == Some(0) && output.stderr.contains("`safe` has no effect"), "{output:?}");
    assert_eq!(sandbox.read("dac/out_voltage0_raw").unwrap().trim(), "50");
}
