use rcc_core::signal::{Family, Shape, find_signal};

use super::*;
use crate::expression::Expression;

static AIN: Family = Family::input("ain.0-7", Shape::Whole(0, 4095)).starting_at(|_| Some(7.0));
static TERM: Family = Family::either("3t1|3t2.xp|ti", Shape::Real);
static TAG: Family = Family::output("tag", Shape::Text);

fn evaluate(text: &str) -> Result<f64, String> {
    let mut find = |name: &str| find_signal(name, &[&AIN, &TERM, &TAG]);
    let mut builder = Builder::new(&mut find);
    let work_out = || {
        let operand = builder.compile_number(&Expression::parse(text, &Span::of_text("file", text))?)?;
        let mut circuit = builder.finish();
        circuit.commit(Time::SECOND * 2)?;
        circuit.number(operand.slot)
    };
    work_out().map_err(|error| error.to_string())
}

#[test]
fn expressions_have_their_usual_meaning() {
    for (text, expected) in [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("10 - 4 - 3", 3.0),
        ("-2 ^ 2", -4.0),
        ("2 ^ 3 ^ 2", 512.0),
        ("2 ^ -1 * 4", 2.0),
        ("7 % 4 + -1 % 360", 362.0),
        ("1.5e+1 - 25E-1 + .5", 13.0),
        ("not 1 == 2", 1.0),
        ("not 0 and 0", 0.0),
        ("1 or 0 and 0", 1.0),
        ("(2 and 3) + (1 <= 1) + (1 != 1) + true", 3.0),
        ("min(3, 2, 1) + max(3, 4) + clamp(9, 0, 5)", 10.0),
        ("floor(-1.5) + round(2.5) + abs(-3) + sqrt(16)", 8.0),
        ("exp(0) + ln(1) + sin(0) + cos(0)", 2.0),
        ("AIN.3 * time + 3t1.xp", 14.0),
        ("tag == '' and contains(\"A\\r\\n\", '\\x0D') and not contains(tag, 'A')", 1.0),
        ("if(ain.0, 'a', 'b') != 'a'", 0.0),
        ("if(ain.0 > 7, ln(-ain.0), 5)", 5.0),
        ("ain.0 > 7 and 1 / (ain.0 - 7) > 0", 0.0),
    ] {
        assert_eq!(evaluate(text), Ok(expected), "{text}");
    }
}

#[test]
fn nothing_hides_a_result_that_is_not_a_number() {
    for wrapper in
        ["# > 0", "not (# > 0)", "# != 1", "min(#, 1)", "clamp(#, 0, 1)", "# ^ 0", "if(#, 1, 1)", "# or 1"]
    {
        let error = evaluate(&wrapper.replace('#', "(1 / (ain.0 - 7))")).unwrap_err();
        assert!(error.starts_with("at 2 s, 1 / 0 is not a number"), "{wrapper}: {error}");
    }
    assert!(evaluate("if(sqrt(-1), 'a', 'a') == 'a'").unwrap_err().contains("sqrt(-1) is not"));
}

#[test]
fn a_mistake_has_its_place_and_its_remedy() {
    for (text, place, remedy) in [
        ("1 +", "file:1:4", "write a number"),
        ("(1", "file:1:1", "add `)`"),
        ("1 < 2 < 3", "file:1:7", "a < b and b < c"),
        ("ain.0 = 1", "file:1:7", "write `==`"),
        ("2 * ian.0", "file:1:5", "`ain.0`"),
        ("tmie", "file:1:1", "`time`"),
        ("time > 10m", "file:1:8", "in seconds"),
        ("clmap(1, 2, 3)", "file:1:1", "`clamp`"),
        ("abs(1, 2)", "file:1:1", "it has 2"),
        ("1,5", "file:1:2", "with a point"),
        ("tag == 0", "file:1:5", "quotes"),
        ("'a", "file:1:1", "add '"),
    ] {
        let error = evaluate(text).unwrap_err();
        assert!(error.contains(place) && error.contains(remedy), "{text}: {error}");
    }
}

#[test]
fn nesting_and_length_are_limited() {
    let nested = |depth: usize| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(evaluate(&nested(100)), Ok(1.0));
    for text in [nested(101), "-".repeat(5000) + "1", "2^".repeat(4000) + "1"] {
        assert!(evaluate(&text).unwrap_err().contains("more than 100 deep"));
    }
    assert_eq!(evaluate(&("1+".repeat(4999) + "1")), Ok(5000.0));
    assert!(evaluate(&("1+".repeat(5000) + "1")).unwrap_err().contains("longer than 10000"));
}
