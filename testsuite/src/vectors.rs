//! Turns the ROM's number vectors into programs that print each result's stored bytes.

use std::fmt::Write;

use crate::case::Case;

const ROWS_PER_PROGRAM: usize = 250;

const SUBROUTINES: &str = r#"59999 END
60000 PUSH R : ST@ 7F05H : FOR K=7F00H TO 7F05H : PH0. XBY(K), : NEXT : PRINT : RETURN
60100 PRINT "CODE",XBY(257) : RETURN
"#;

/// The columns are `op`, `a`, `b` and `result`.
pub(crate) fn cases(table: &str) -> Vec<Case> {
    let rows: Vec<Vec<&str>> = table.lines().skip(1).map(|line| line.split('\t').collect()).collect();
    let case = |(index, rows): (usize, &[Vec<&str>])| {
        let mut source = String::new();
        for (row, n) in rows.iter().zip((10..).step_by(10)) {
            let (test, trap, next) = (statements(row[0], row[1], row[2]), n + 3, n + 4);
            let _ = writeln!(
                source,
                "{n} ONERR {trap} : {test}\n{} GOTO {next}\n{trap} GOSUB 60100\n{next} REM",
                n + 2
            );
        }
        let mut case = Case::default();
        case.name = format!("from-row-{}", index * ROWS_PER_PROGRAM + 2);
        (case.source, case.extension, case.dialect) =
            (Some(source + SUBROUTINES), "bas".into(), Some("basic52".into()));
        case.stdout = Some(rows.iter().map(|row| printed(row[3]) + "\n").collect());
        case
    };
    rows.chunks(ROWS_PER_PROGRAM).enumerate().map(case).collect()
}

/// Operands come through READ, so that no constant is folded.
fn statements(op: &str, a: &str, b: &str) -> String {
    let whole = |text: &str| text.parse::<f64>().expect("the vector holds a number").round() as u32;
    let infix = "add + sub - mul * div / pow ** eq = ne <> lt < le <= gt > ge >= and .AND. or .OR. xor .XOR.";
    let operator = infix.split(' ').skip_while(|&word| word != op).nth(1);
    let formula = match (op, operator) {
        ("print", _) if b.starts_with("PH") => return format!(r#"READ A : {b} "[",A,"]" : DATA {a}"#),
        ("print", _) => return format!(r#"READ A : PRINT {b},"[",A,"]",USING(0) : DATA {a}"#),
        ("literal", _) => return format!("R={a} : GOSUB 60000"),
        ("rnd", _) => {
            let (high, low) = (whole(a) / 256, whole(a) % 256);
            return format!(
                "XBY(268)={high} : XBY(269)={low} : FOR I=1 TO {} : R=RND : NEXT : GOSUB 60000",
                whole(b)
            );
        }
        ("neg", _) => "-A".into(),
        (_, Some(operator)) => format!("A{operator}B"),
        (function, None) => format!("{function}(A)"),
    };
    format!("READ A,B : R={formula} : GOSUB 60000 : DATA {a},{}", if b.is_empty() { "0" } else { b })
}

fn printed(result: &str) -> String {
    let errors = ["DIVIDE BY ZERO", "ARITH. OVERFLOW", "ARITH. UNDERFLOW", "BAD ARGUMENT"];
    if let Some(index) = errors.iter().position(|error| result.ends_with(error)) {
        return format!("CODE {}", 10 * (index + 1));
    }
    if result.starts_with('[') {
        return result.into();
    }
    let (digits, power) =
        result.trim_start_matches(['-', '.']).split_once('E').unwrap_or(("00000000", "-128"));
    let exponent = power.parse::<i32>().expect("the vector holds an exponent") + 128;
    let pairs: String = (0..8).step_by(2).map(|at| format!(" {}H", &digits[at..at + 2])).collect();
    format!("{pairs} {:02X}H {exponent:02X}H", u8::from(result.starts_with('-')))
}
