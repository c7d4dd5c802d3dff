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
