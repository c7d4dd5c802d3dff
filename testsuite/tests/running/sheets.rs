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
        "9s",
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
    let sheet = "time,signal,value,tolerance\n0,aot.0,0\n1,aot.0,9,2\n2,aot.0,9\n10,aot.0,7\nend,aot.0,7\n";
    let (output, _) = run("--expect", sheet);
    assert_eq!(output.status, Some(1));
    assert_eq!(
        output.stderr,
        "error: s.csv, row 4: expected aot.0 to be `9` at 2 s, but it was `7`\n\
         error: s.csv, row 5: expected aot.0 to be `7` at 10 s, but the run ended at 9 s; give a longer --for\n\
         3 of 5 expectations met\n"
    );
}

#[test]
fn expectations_without_rows_do_not_pass() {
    assert_eq!(run("--expect", "time,signal,value\n").0.status, Some(2));
}
