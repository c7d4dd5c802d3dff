//! `--trace`, and the examples.

use std::fs;

use rcc_testsuite::{Engine, Sandbox, repository};

const EXAMPLES: [(&str, &str); 3] = [("plant", "bas"), ("fan", "b52"), ("conveyor", "bas")];

fn example(name: &str, extension: &str) -> String {
    repository().join(format!("examples/{name}.{extension}")).display().to_string()
}

#[track_caller]
fn trace(sandbox: &Sandbox, source: &str, inputs: &str, output: &str) -> String {
    let ran = sandbox
        .rcc(&["run", source, "--clock", "virtual", "--for", "40s", "--inputs", inputs, "--trace", output]);
    assert_eq!(ran.status, Some(0), "{ran:?}");
    sandbox.read(output).unwrap()
}

fn trace_of(source: &str, rows: &str, output: &str) -> (Sandbox, String) {
    let sandbox = Sandbox::with(&[("plant.bas", source), ("in.csv", &format!("time,signal,value\n{rows}"))]);
    let text = trace(&sandbox, "plant.bas", "in.csv", output);
    (sandbox, text)
}

#[test]
fn the_examples_meet_their_expectations() {
    for (name, extension) in EXAMPLES {
        let (inputs, expect) = (example(name, "inputs.csv"), example(name, "expect.csv"));
        let options = ["--clock", "virtual", "--for", "40s", "--inputs", &inputs, "--expect", &expect];
        for engine in Engine::ALL {
            let output = Sandbox::default().run(engine, &[&example(name, extension)], &options, b"");
            assert!(output.status == Some(0) && output.stderr.lines().count() == 1, "{name}: {output:?}");
        }
    }
}

#[test]
fn a_replay_of_an_example_gives_the_same_trace() {
    for (name, extension) in EXAMPLES {
        let (sandbox, source) = (Sandbox::default(), example(name, extension));
        let first = trace(&sandbox, &source, &example(name, "inputs.csv"), "first.csv");
        assert_eq!(trace(&sandbox, &source, "first.csv", "second.csv"), first);
    }
}

#[test]
fn a_replay_repeats_events_and_leaves_the_programs_own_writes_to_it() {
    for (source, rows) in [
        (
            "10 STRING 99,20 : ON KEYPAD 100 : ON COM$1,9,13,200 : ON COUNT 4,7 : PWM 7,9,9,3\n20 GOTO 20\n\
             100 AOT 0,KEYPAD(0)+COUNT(4) : RETURN\n200 $(0)=COM$(1) : DISPLAY $(0) : RETURN\n",
            "1,keypad,5\n2,keypad,5\n3,com.1,\"=1,\"\"\\xFF\\r\"\n3.5,itr.0,0\n",
        ),
        (
            "10 PORT1=PORT1.XOR.1 : XBY(40000)=XBY(40000)+1 : PWM 50000,50000,1 : IF XBY(40000)<20 THEN 10\n",
            "0.05,port1,252\n0.5,xby.40000,10\n",
        ),
    ] {
        let (sandbox, first) = trace_of(source, rows, "first.csv");
        assert_eq!(trace(&sandbox, "plant.bas", "first.csv", "second.csv"), first);
    }
}

#[test]
fn a_dump_declares_its_signals_and_keeps_text_as_text() {
    let (_, dump) = trace_of("10 PRINT \"A $end\", : LINE 4,1 : AOT 0,5\n", "0,ain.1,3\n", "t.vcd");
    let expected = r"$version rcc $end
$timescale 1 ns $end
$scope module plant $end
$var wire 12 A ain.1 $end
$var wire 12 D aot.0 $end
$var wire 1 C line.4 $end
$var string 1 B tx.0 $end
$upscope $end
$enddefinitions $end
#0
$dumpvars
b0 A
b0 D
0C
s\x20 B
$end
b11 A
#1000000
sA\x20$end B
#2000000
1C
#3000000
b101 D
";
    assert_eq!(dump, expected);
}

#[test]
fn a_chart_keeps_text_as_text_and_stays_small() {
    let source = "10 PRINT \"<b>&\" : PWM 7,1,1\n20 GOTO 20\n";
    let (_, chart) = trace_of(source, "", "t.svg");
    assert!(chart.contains(">&lt;b&gt;&amp;</text>") && chart.contains(">line.7</text>"), "{chart}");
    assert!(chart.len() < 100_000);

    let (_, crowded) = trace_of("10 CLOCK0 : FOR I=1 TO 100 : XBY(40000+I)=1 : NEXT\n", "", "t.svg");
    assert!(crowded.contains("36 more signals are not shown"));
}

#[test]
fn a_chart_shows_what_is_chosen_within_its_window() {
    let source = "10 ONTICK 1,100 : LINE 5,1 : A=AIN(0)\n20 GOTO 20\n100 N=N+1 : AOT 0,N*100 : LINE 4,N.AND.1 : RETI\n";
    let sandbox = Sandbox::with(&[("p.bas", source)]);
    let chart = |options: &[&str]| {
        let ran = sandbox
            .rcc(&[&["run", "p.bas", "--clock=virtual", "--for=30.5s", "--trace=t.svg"], options].concat());
        assert_eq!(ran.status, Some(0), "{ran:?}");
        sandbox.read("t.svg").unwrap()
    };
    let lanes = |chart: &str| {
        let names = chart.lines().filter(|line| line.starts_with("<text class=\"name\""));
        names.map(|line| line.split(['>', '<']).nth(2).unwrap().to_owned()).collect::<Vec<_>>()
    };

    let window = chart(&["--chart-from=10.5s", "--chart-until=14.5s"]);
    assert_eq!(lanes(&window), ["line.4", "aot.0"]);
    assert!(window.contains("Never moved: ain.0 = 0, line.5 = 1"), "{window}");
    assert!(
        [">1000<", ">1400<"].iter().all(|extreme| window.contains(extreme)) && !window.contains(">1500<")
    );

    let chosen = chart(&["--chart=var.n=<Ticks> [1/s],ain.0,line.*", "--chart-last=3s"]);
    assert_eq!(lanes(&chosen), ["&lt;Ticks&gt;", "ain.0", "line.4"]);
    assert!(
        chosen.contains(">var.N, 1/s<") && chosen.contains(">27<") && !chosen.contains(">26<"),
        "{chosen}"
    );

    assert!(chart(&["--chart-from=1h"]).contains("The run ended at 30.5 s, before the window begins."));
    for (options, remedy) in [
        (&["--trace=t.svg", "--chart=aot.9"][..], "did you mean `aot.1`?"),
        (&["--trace=t.svg", "--chart-from=2s", "--chart-until=1s"], "window is empty"),
        (&["--trace=t.csv", "--chart=aot.0"], "add `--trace chart.svg`"),
    ] {
        let refused = sandbox.rcc(&[&["run", "p.bas"], options].concat());
        assert!(refused.status == Some(2) && refused.stderr.contains(remedy), "{refused:?}");
    }
}

#[test]
fn the_chart_in_the_docs_is_the_examples() {
    let chart =
        trace(&Sandbox::default(), &example("plant", "bas"), &example("plant", "inputs.csv"), "t.svg");
    let published = fs::read_to_string(repository().join("docs/images/timing.svg")).unwrap();
    assert!(chart == published, "run examples/plant.bas with --trace docs/images/timing.svg");
}

#[test]
fn a_trace_never_replaces_a_file_that_the_run_reads() {
    let sandbox = Sandbox::with(&[("plant.bas", "10 END"), ("in.csv", "time,signal,value\n")]);
    for output in ["./in.csv", "plant.bas", "t.txt", "missing/t.vcd"] {
        let refused = sandbox.rcc(&["run", "plant.bas", "--inputs", "in.csv", "--trace", output]);
        assert!(refused.status == Some(2) && refused.stderr.contains(output), "{refused:?}");
    }
    assert_eq!(sandbox.read("in.csv").unwrap(), "time,signal,value\n");
}

#[test]
fn a_trace_keeps_the_mode_of_the_file_that_it_replaces() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::with(&[("plant.bas", "10 AOT 0,7\n"), ("t.csv", "")]);
    std::fs::set_permissions(sandbox.path("t.csv"), PermissionsExt::from_mode(0o600)).unwrap();
    sandbox.rcc(&["run", "plant.bas", "--clock", "virtual", "--trace", "t.csv"]);
    assert!(sandbox.read("t.csv").unwrap().contains("aot.0,7"));
    assert_eq!(sandbox.path("t.csv").metadata().unwrap().permissions().mode() & 0o777, 0o600);
}

#[test]
fn a_rotated_trace_is_a_series_of_whole_files_that_lose_no_change() {
    let sandbox = Sandbox::with(&[("a.bas", "10 LINE 4,1 : FOR I=1 TO 4000 : AOT 0,I : NEXT\n")]);
    let run = |keep| {
        let options = ["--clock=virtual", "--trace=t.csv", "--trace=t.vcd", "--trace-size=16K", keep];
        assert_eq!(sandbox.rcc(&[&["run", "a.bas"], &options[..]].concat()).status, Some(0));
    };
    run("--trace-keep=9");
    let mut files: Vec<_> = (1..).map_while(|number| sandbox.read(&format!("t.{number}.csv"))).collect();
    files.reverse();
    files.extend(sandbox.read("t.csv"));
    assert!(files.len() > 2 && files[1..].iter().all(|file| file.contains("\n0,line.4,1\n")));
    let changes = files.iter().flat_map(|file| file.lines().filter(|row| !row.starts_with("0,")));
    assert!(changes.filter_map(|row| row.split_once(",aot.0,")?.1.parse::<u32>().ok()).eq(1..=4000));
    assert!(sandbox.read("t.1.vcd").unwrap().contains("$enddefinitions"));
    let last = sandbox.read(&format!("t.{}.csv", files.len() - 1));
    run("--trace-keep=1");
    assert_eq!(sandbox.read(&format!("t.{}.csv", files.len() - 1)), last);
}
