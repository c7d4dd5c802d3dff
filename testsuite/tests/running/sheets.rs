//! `--inputs` and `--expect`, as spreadsheets save them.

use rcc_testsuite::{Output, Sandbox};

fn run(option: &str, sheet: impl AsRef<[u8]>) -> (Output, String) {
    let sandbox = Sandbox::with(&[("plant.bas", "10 AOT 0,7\n20 GOTO 20\n")]);
    sandbox.write("s.csv", sheet);
    let output = sandbox.rcc(&[
        "run",
        "plant.bas",
        "--clock",
        "virtual",
        "--for",
        "99s",
        "--trace",
        "t.csv",
        option,
        "s.csv",
    ]);
    (output, sandbox.read("t.csv").unwrap_or_default())
}

#[test]
fn every_way_of_saving_gives_the_same_inputs() {
    let clean = "time,signal,value\n1.5,ain.0,2048\n2,line.3,0\n2.25,card.0,A-1\n";
    let utf16: Vec<u8> =
        format!("\u{FEFF}{}", clean.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let others = [
        "\u{FEFF}time,signal,value\r\n1.5,ain.0,2048\r\n2,line.3,0\r\n2.25,card.0,A-1\x1A",
        "sep=;\rTime (s);Signal;Value\r1,5;AIN.0;2048,00\r;;\r2;Line.3;FALSE\r2,250;card.0;A-1\r",
        "Tank test,,\n\nvalue,time,signal,note\nA-1,2.25,card.0,\n0,2,line.3,\"stop, at last\"\n2048,1.5,ain.0\n",
        "time, signal, value\n# warm\n1.5, ain.0, 2048\n#1.7, ain.0, 1\n2, line.3, 0\n2.25, card.0, A-1\n",
    ];
    for sheet in [clean.as_bytes(), &utf16].into_iter().chain(others.map(str::as_bytes)) {
        let (output, trace) = run("--inputs", sheet);
        assert!(
            trace.ends_with("0.001,aot.0,7\n1.5,ain.0,2048\n2,line.3,0\n2.25,card.0,A-1\n"),
            "{output:?} {trace}"
        );
    }
}

#[test]
fn a_bad_row_is_named_with_its_cause() {
    for (delimiter, row, cause) in [
        (",", "1,ian.0,1", "no signal `ian.0`; did you mean `ain.0`?"),
        (",", "1,ain.8,1", "did you mean `ain.7`?"),
        (",", "1,ain.0,4096", "not a whole number from 0 to 4095"),
        (",", "1,5,ain.0,1", "more cells than the header"),
        (",", "1,ain.0,", "the value is empty"),
        (",", "-1,ain.0,1", "out of range"),
        (",", "end,ain.0,1", "only an expectation"),
        (",", "#REF!,ain.0,1", "`#REF!` is not a plain number"),
        (",", "1,com.1,\"OPEN\n2,ain.0,1", "close the quote"),
        (",", r"1,com.1,C:\temp", "a backslash must begin"),
        (",", "1,ain.0,2.000", "could be 2 or 2000"),
        (";", "1.500;ain.0;1", "decimals or thousands"),
        ("\t", "1,500\tain.0\t1", "decimals or thousands"),
    ] {
        let (output, _) =
            run("--inputs", format!("{}\n\n{row}\n", ["time", "signal", "value"].join(delimiter)));
        let is_named = output.stderr.contains("s.csv, row 3: ") && output.stderr.contains(cause);
        assert!(output.status == Some(2) && is_named, "{row}: {output:?}");
    }
}

#[test]
fn each_failed_expectation_is_reported() {
    let sheet = "time,signal,value,tolerance\n0,aot.0,0\n1,aot.0,9,2\n2,aot.0,9\n100,aot.0,7\nend,aot.0,7\n";
    let (output, _) = run("--expect", sheet);
    assert_eq!(output.status, Some(1));
    assert_eq!(
        output.stderr,
        "error: s.csv, row 4: expected aot.0 to be `9` at 2 s, but it was `7`\n\
         error: s.csv, row 5: expected aot.0 to be `7` at 100 s, but the run ended at 99 s; give a longer --for\n\
         3 of 5 expectations met\n"
    );
}

#[test]
fn expectations_without_rows_do_not_pass() {
    assert_eq!(run("--expect", "time,signal,value\n").0.status, Some(2));
}

/// What each of the sheets below means, as a trace shows it.
const AT_90_S: &str = "0.001,aot.0,7\n90,ain.0,255\n90.5,line.3,0\n";

/// The trace from the program's one output on, and what rcc said.
#[track_caller]
fn replay(sheet: &str) -> (String, String) {
    let (output, trace) = run("--inputs", sheet);
    assert_eq!(output.status, Some(0), "{sheet}: {output:?}");
    (trace[trace.find("0.001,aot.0").unwrap()..].into(), output.stderr)
}

#[test]
fn every_layout_and_spelling_gives_the_same_inputs() {
    for sheet in [
        "Date,31.12.2024,Program,plant.bas\ntime,signal,value\n90,ain.0,255\n90.5,line.3,0\n",
        "time,ain.0,line.3,Notes\n90,255,,warm\n90.5,,0\n",
        "Rig 4\nLINE.3;AIN.0 [counts];t/s;# Oven\n;255;90;a\n0;;90,5;b\n",
        "time,signal,value,,time,signal,value\n90,ain.0,255,,90.5,line.3,0\n",
        "time,signal,value,,Time (ms),signal,value\n90,ain.0,255\n,,,,90500,line.3,0\n",
        "time,signal,value,Time 2,signal_2,value.1\n90,ain.0,255,90.5,line.3,0\n",
        "time,signal,value,signal,value\n90,ain.0,255\n90.5,,,line.3,0\n",
        "time,ain.0,,time (ms),line.3\n90,255,,90500,0\n",
        "time,ain.0\n90,255\n\nThen the door\nvalue,signal,time\n0,line.3,90.5\n",
        "time,signal,value\n00:01:30,ain.0,0FFH\n01:30.5,line.3,OFF\n",
        "time (mm:ss),ain.0 (hex),line.3\n1:30,ff\n\"1:30,5\",,low\n",
        "Time (min),signal,value (counts)\n1.5,ain.0,0xFF\n1m30.5s,line.3,FALSE\n",
        "time_ms\tain.0\tline.3\tvar.T(3)\tplant.heat (kW)\n90000\t&HFF\t\t1\t2\n90500\t\t0\n",
        "time,signal,value,note\n90,ain.0,255,\"two\nlines, \"\"quoted\"\"\"\n########\n90.5,line.3,0,5\" pipe\n",
        "Timestamp,ain.0,line.3\n2024-02-29T23:59:00Z,,\n2024-03-01T01:00:30+01:00,255,\n2024-03-01 00:00:30.5,,0\n",
        "Datum;Zeit;ain.0;line.3\n31.12.2023;23:59:00\n01.01.2024;00:00:30;255\n01.01.2024;00:00:30,5;;0\n",
        "time,ain.0,line.3\n3/12/2024 11:59 PM,,\n3/13/2024 12:00:30 AM,255\n3/13/2024 12:00:30.5 AM,,0\n",
        "time,ain.0,line.3\n01/02/24 08:00,,\n01/02/24 08:01:30,255\n01/02/24 08:01:30.5,,0\n",
        "Date (dd/mm/yyyy),Time,ain.0,line.3\n01/02/2024,23:59\n02/02/2024,0:00:30,255\n2-Feb-2024,0:00:30.5,,0\n",
    ] {
        assert_eq!(replay(sheet), (AT_90_S.into(), String::new()), "{sheet}");
    }
}

#[test]
fn on_is_the_level_that_the_line_statement_gives() {
    let (trace, _) = replay("time,line.100,line.3\n1,ON,OFF\n2,off,on\n3,FALSE,\n");
    let levels = "1,line.100,0\n1,line.3,0\n2,line.100,1\n2,line.3,1\n3,line.100,0\n";
    assert_eq!(trace, format!("0.001,aot.0,7\n{levels}"));
}

#[test]
fn what_is_read_with_a_doubt_gets_a_warning() {
    for (sheet, ending, doubt) in [
        ("time,ain.0\n1,819.2\n2,819.7\n", "1,ain.0,819\n2,ain.0,820\n", "row 2: ain.0 is in whole counts"),
        ("time,ain.0,Pressure\n1,5,6\n", "1,ain.0,5\n", "row 1: the column `Pressure` is passed over"),
        ("time,signal,value,value\n1,ain.0,5,6\n", "1,ain.0,5\n", "row 1: column 4, `value`, is passed over"),
        ("Time (min),time,signal,value\n9,1,ain.0,5\n", "1,ain.0,5\n", "row 1: column 1, `Time (min)`"),
        ("time,ain.0\n14:03:00,5\n", "aot.0,7\n", "row 2: the first time, `14:03:00`, is 843m after"),
        ("time,ain.0,\n1,5,6\n", "1,ain.0,5\n", "row 2: column 3 is passed over"),
        ("time,signal,value,,,\n1,ain.0,5,2,ain.0,6\n", "1,ain.0,5\n", "row 2: column 5 names signals"),
        ("0,ain.0,4\ntime,signal,value\n1,ain.0,5\n", "1,ain.0,5\n", "row 1: it looks like data"),
        ("time,ain0\n0,4\ntime,ain.0\n1,5\n", "1,ain.0,5\n", "row 2: it looks like data"),
        ("note,time,ain.0\n#1 pump,0,4\nok,1,5\n", "1,ain.0,5\n", "row 2: a row that begins with #"),
        ("time,com.2\n1,A\n", "1,com.2,A\n", "row 2: this controller has no serial line for com.2"),
    ] {
        let (trace, said) = replay(sheet);
        let is_warned = said.starts_with(&format!("warning: s.csv, {doubt}")) && said.lines().count() == 1;
        assert!(trace.ends_with(ending) && is_warned, "{sheet}: {trace} {said}");
    }
}

#[test]
fn what_is_ambiguous_is_refused_with_its_row_and_cause() {
    for (sheet, row, cause) in [
        ("time,signal,value,note\n1,aot.0,7,\"first\n2,aot.0,9,fails\n", 2, "close the quote"),
        ("time,signal,value,note\n1,aot.0,7,\"first\n2,aot.0,9,\"next\n", 2, "close the quote"),
        ("time,signal,value,note\n1,aot.0,7,\"first\n2,aot.0,9,pipe 5\"\n", 2, "close the quote"),
        ("time;aot.0;note\n1;7\n#;;\"first\n2;9;5\"\n", 3, "close the quote"),
        ("\"Rig 4\ntime,signal,value\n1,aot.0,7\n", 1, "close the quote"),
        ("time,signal,value\n1,aot.0,7\n########,aot.0,9\n", 3, "too narrow"),
        ("time,aot.0\n1,7\n#####,9\n", 3, "too narrow"),
        ("time,aot.0\n1,#####\n", 2, "too narrow"),
        ("time,aot.1,T,aot.0\n1,0,2,7\n", 1, "it is unclear"),
        ("time,aot.1,Hours,aot.0\n1,0,2,7\n", 1, "it is unclear"),
        ("time,signal,value,signal,value,Time (ms),signal,value\n1,aot.0,7\n", 1, "it is unclear"),
        ("time,aot.0\n1:30,7\n", 2, "could be 90s or 90m"),
        ("time,aot.0\n0:61:00,7\n", 2, "is no time or date"),
        ("time (mm:ss),aot.0\n1:30:00,7\n", 2, "has hours, unlike its heading"),
        ("time (h:mm:ss),aot.0\n0.25,7\n", 2, "a bare number"),
        ("timestamp,aot.0\n45364.5,7\n", 2, "a bare number"),
        ("time,aot.0\n1,7\n2;9\n", 3, "`2;9` is not a plain number"),
        ("time (ticks),aot.0\n1,7\n", 1, "no unit of time"),
        ("time,aot.0\nmin,V\n1,7\n", 2, "move each unit to its heading"),
        ("time,aot.0 (V)\n1,7\n", 1, "in counts from 0 to 4095, and rcc has no scale for `V`"),
        ("time,signal,value [mA]\n1,aot.0,7\n", 2, "no scale for `mA`"),
        ("time,aot.0,aot.2\n1,7,7\n", 1, "did you mean `aot.1`?"),
        ("time,aot.0,AOT1\n1,7,7\n", 1, "write `aot.1`"),
        ("time,aot.0,Heater (aot.1)\n1,7,7\n", 1, "write `aot.1`"),
        ("time,aot.0,AOT.0\n1,7,9\n", 1, "two columns are headed aot.0"),
        ("time,elapsed,aot.0\n1,2,7\n", 1, "which of the columns `time`, `elapsed`"),
        ("time,xby.0C000H\n1,7\n", 1, "basic52 has it; if the program is for that, give `--dialect basic52`"),
        ("time,signal,value\n1,thermocouple,7\n", 2, "com.0-1  tx.0-1"),
        ("time,itr.0\n1,ON\n", 2, "could be either level"),
        ("time,aot.0\n1,ON\n", 2, "suits only a bit"),
        ("time,count.0\n1,2.5\n", 2, "not a whole number"),
        ("time,aot.0\n1,1.500\n", 2, "could be 1.5 or 1500"),
        ("time,aot.0\n1,2,5\n", 2, "more cells than the header"),
        ("time,aot.0\n01/02/2024 23:59,7\n02/02/2024 00:00,7\n", 3, "the day, the month or the year"),
        ("time,aot.0\n2024-02-01 23:59,7\n5,7\n", 3, "row 2 has a date and row 3 has none"),
        ("time,aot.0\n2023-02-29 10:00,7\n", 2, "is no time or date"),
        ("time,signal,value\n1,\x1B[2J,7\n", 2, r"`\u{1b}[2J`"),
    ] {
        let (output, _) = run("--expect", sheet);
        let is_named =
            output.stderr.contains(&format!("s.csv, row {row}: ")) && output.stderr.contains(cause);
        assert!(output.status == Some(2) && is_named, "{sheet}: {output:?}");
    }
}

#[test]
fn a_tolerance_is_for_the_column_on_its_left() {
    let (output, _) = run("--expect", "time,line.3,aot.0,tolerance\n1,0,8.5,1.5\n2,,8.6,1.5\n");
    let failures: Vec<_> = output.stderr.lines().map(|line| line.split(" to be").next().unwrap()).collect();
    let expected = ["error: s.csv, row 2: expected line.3", "error: s.csv, row 3: expected aot.0"];
    assert_eq!(failures, [expected[0], expected[1], "1 of 3 expectations met"]);
}

#[test]
fn dated_expectations_count_from_the_start_of_the_inputs() {
    let sandbox = Sandbox::with(&[
        ("a.bas", "10 AOT 0,AIN(0) : GOTO 10\n"),
        ("in.csv", "time,ain.0\n2024-05-01 08:00:00,1\n2024-05-01 08:00:02,2\n"),
        ("out.csv", "time,aot.0,time,aot.0,time,ain.0\n2024-05-01 08:00:01,1,end,2,2024-05-01 08:00:01,1\n"),
    ]);
    let output =
        sandbox.rcc(&["run", "a.bas", "--clock=virtual", "--for=3s", "--inputs=in.csv", "--expect=out.csv"]);
    assert_eq!(output.stderr, "3 of 3 expectations met\n");
}

#[test]
fn only_the_first_hundred_failures_are_shown() {
    let (output, _) = run("--expect", format!("time,aot.0\n1,7\n{}", "2,9\n".repeat(250)));
    assert_eq!((output.status, output.stderr.matches("error: ").count()), (Some(1), 100));
    assert!(
        output.stderr.ends_with("150 more failed; only the first 100 are shown\n1 of 251 expectations met\n")
    );
}

#[test]
fn a_signal_may_be_named_in_hexadecimal_anywhere() {
    let sandbox = Sandbox::with(&[
        ("a.bas", "10 XBY(0E001H)=XBY(0E000H)+XBY(0E002H) : GOTO 10\n"),
        ("in.csv", "time,xby.0E000H\n0,0F0H\n"),
        ("out.csv", "time,signal,value\n0.5,xby.0xE001,0xFF\n"),
        ("a.plant.toml", "[drive]\nxby.0E002H = \"0FH\"\n"),
        ("io.toml", "unwired = ['xby.0xE002']\n[server]\nport = 0\nsignals.'xby.0E001H:7' = { coil = 0 }\n"),
        (
            "a.test.toml",
            "program = 'a.bas'\nplant = 'a.plant.toml'\ninputs = 'in.csv'\n[[test]]\nname = 'sum'\nfor = '1sec'\n\
             expect = [{ from = '0.5s', always = 'xby.0E001H == 0FFH' }]\n",
        ),
    ]);
    let run = "run a.bas --dialect BASIC52 --clock virtual --for 1s --inputs in.csv --expect out.csv \
               --plant a.plant.toml --watch xby.0E00AH --chart xby.0xE001=Sum --trace t.svg --trace t.csv";
    for command in [run, "check a.bas --dialect Basic52 --io io.toml", "test"] {
        let output = sandbox.rcc(&command.split_whitespace().collect::<Vec<_>>());
        assert_eq!(output.status, Some(0), "{output:?}");
    }
    assert!(sandbox.read("t.csv").unwrap().contains("0,xby.57354,0\n"));
    assert!(sandbox.read("t.svg").unwrap().contains("Sum"));
}

#[test]
fn no_part_of_a_traced_text_begins_like_a_formula() {
    let texts = "1,card.0,x;=4+4\n2,card.0,\"a; \"\"@B;-5;-A1\"\n3,card.0,-5;+inf\n";
    let (trace, _) = replay(&format!("time,signal,value\n{texts}"));
    let escaped = "1,card.0,x;\\x3D4+4\n2,card.0,\"a; \"\"\\x40B;-5;\\x2DA1\"\n3,card.0,\\x2D5;\\x2Binf\n";
    assert!(trace.ends_with(escaped), "{trace}");
    assert_eq!(replay(&format!("time,signal,value\n{escaped}")).0, trace);
}
