//! That the tuned path is taken. `cases/optimiser.toml` and the differential test show that it
//! changes nothing.

use rcc_testsuite::Sandbox;

/// The IR of the program's hot regions.
fn hot_code(source: &str) -> String {
    let output = Sandbox::with(&[("plant.bas", source)]).rcc(&["build", "plant.bas", "--emit", "ir"]);
    let start = output.stdout.find(", hot").unwrap_or_else(|| panic!("there is no hot region: {output:#?}"));
    output.stdout[start..].into()
}

#[test]
fn a_counted_loop_over_an_array_needs_no_call_and_no_bounds_check() {
    let code = hot_code("10 DIM A(100)\n20 FOR I=0 TO 100 : A(I)=I*I+1 : NEXT\n");
    let body = code.split("\nblock").find(|block| block.contains("store A()")).expect("the loop is hot");
    assert!(["call", "guard", "check"].iter().all(|word| !body.contains(word)), "{body}");
}

#[test]
fn a_remainder_by_a_constant_in_a_variable_needs_no_division() {
    let code = hot_code(
        "10 M=1000\n15 PRINT M : GOSUB 50\n20 END\n50 DO : X=X*7+1 : X=X-INT(X/M)*M : UNTIL X=3 : RETURN\n",
    );
    assert!(["call num", "divide", "remainder"].iter().all(|word| !code.contains(word)), "{code}");
}

#[test]
fn a_subroutine_is_inlined_into_its_loop() {
    let code = hot_code("10 FOR I=1 TO 9 : GOSUB 50 : NEXT : END\n50 S=S+I : RETURN\n");
    assert!(code.contains("store S") && !code.contains("enter") && !code.contains("resume"), "{code}");
}

#[test]
fn a_short_branch_becomes_a_select() {
    let code = hot_code("10 FOR I=1 TO 9\n20 IF C.AND.1 THEN C=C.XOR.I\n30 NEXT\n");
    assert!(code.contains("select"), "{code}");
}

#[test]
fn a_fraction_is_divided_by_a_constant_through_its_reciprocal() {
    assert!(hot_code("10 FOR I=1 TO 9 : Y=Y+(I-Y)/4.2 : NEXT\n").contains("num.divide_by_reciprocal"));
}

/// A scan of so many subroutines, which share 100 variables.
fn scan(routines: usize) -> String {
    let calls = (0..routines).map(|routine| format!("{} GOSUB {}\n", routine + 1, 5000 + 2 * routine));
    let bodies = (0..routines).map(|routine| {
        let (line, name) =
            (5000 + 2 * routine, format!("{}{}", char::from(b'A' + (routine % 10) as u8), routine / 10 % 10));
        format!("{line} IF X>{routine} THEN {name}={name}+1\n{} X=((X+{name}).AND.255) : RETURN\n", line + 1)
    });
    calls.chain(["4999 GOTO 1\n".into()]).chain(bodies).collect()
}

#[test]
fn a_scan_of_any_length_is_hot_throughout() {
    let code = hot_code(&scan(400));
    assert!(code.matches(", hot").count() > 3, "it is not cut into stretches");
    assert_eq!(code.matches("store X,").count(), 400);
    assert!(["call", "enter", "resume"].iter().all(|word| !code.contains(word)), "{code}");
}

#[test]
fn a_call_that_cannot_be_inlined_costs_a_scan_none_of_its_hot_code() {
    let chain: String = (9000..9008).map(|line| format!("{line} GOSUB {} : RETURN\n", line + 1)).collect();
    for routines in [5, 100] {
        let source =
            format!("0 GOSUB 9000\n{}{chain}9008 RETURN\n", scan(routines).replace("GOTO 1\n", "GOTO 0\n"));
        assert_eq!(hot_code(&source).matches("store X,").count(), routines);
    }
}

#[test]
fn a_scan_in_a_handler_is_hot() {
    let source = format!("0 ONTICK 1,1 : DO : UNTIL 0\n{}", scan(20).replace("GOTO 1\n", "RETI\n"));
    assert_eq!(hot_code(&source).matches("store X,").count(), 20);
}

#[test]
fn a_forth_scan_of_nothing_but_calls_is_hot() {
    let body = "1 1 SUMVAR 9 > IF 0 1 SETVAR ENDIF ".repeat(8);
    let words: String = (0..60).map(|word| format!(": W{word} {body};\n")).collect();
    let calls: String = (0..60).map(|word| format!("W{word}\n")).collect();
    let sandbox = Sandbox::with(&[("a.fth", &format!("{words}: MAIN BEGIN {calls} REPEAT ;\n"))]);
    let code = sandbox.rcc(&["build", "a.fth", "--emit", "ir"]).stdout;
    assert_eq!(code.split_once(", hot").map(|(_, hot)| hot.matches("greater").count()), Some(60 * 8));
}

#[test]
fn a_statement_stays_whole_after_a_reading() {
    assert!(!hot_code("10 FOR I=1 TO 9 : A=AIN(0)*2+I : NEXT\n").contains("call num"));
}

/// Twice the source must not give much more than twice the code.
#[test]
fn tangled_programs_grow_in_proportion() {
    let bare_nexts = |count: usize| {
        let counter = |index: usize| format!("{}{}", char::from(b'A' + (index % 20) as u8), index / 20);
        let loops = (0..count).map(|index| format!("{} FOR {}=1 TO 3 : NEXT\n", index + 2, counter(index)));
        format!("1 ONTICK 1,9000\n{}8000 END\n9000 IF S THEN NEXT\n9001 RETI\n", loops.collect::<String>())
    };
    let size = |count| {
        let sandbox = Sandbox::with(&[("a.bas", &bare_nexts(count))]);
        sandbox.rcc(&["build", "a.bas", "--emit", "ir", "--stop-after", "lower"]).stdout.lines().count()
    };
    let (small, large) = (size(100), size(200));
    assert!(small > 1000 && large < small * 21 / 10, "{small} and {large} lines");
}
