//! Scans that are idle between their inputs, on each card. They keep state in variables, memory, strings,
//! ladder bits and timers, so that a pass can look like the one before and not be.
//!
//! In a phrase, `{a|b}` is a choice, `%` a test and `&` an action.

use std::fmt::Write;

use fastrand::Rng;

use super::{Sample, choose, pick};

/// It adds to a variable that nothing reads: 0 in the scan, and 1 in its restless twin.
const PULSE: &str = "@";

struct Card {
    dialect: &'static str,
    language: &'static Language,
    setup: &'static [&'static str],
    tests: &'static [&'static str],
    actions: &'static [&'static str],
    /// Rows without their times.
    inputs: &'static [&'static str],
    /// A plant that answers an output, at once or in time.
    plant: &'static str,
}

struct Language {
    file: &'static str,
    /// How long a run is, in milliseconds and as an option.
    duration: (u32, &'static str),
    /// A short statement time.
    quick: &'static str,
    watched: &'static str,
    steps: &'static [&'static str],
    tests: &'static [&'static str],
    actions: &'static [&'static str],
    write: fn(setup: &[String], steps: &[String], subroutine: &[String]) -> String,
}

const BASIC: Language = Language {
    file: "scan.bas",
    duration: (12_000, "12s"),
    quick: "250us",
    watched: "A,$(0)",
    steps: &[
        "&",
        "IF % THEN &",
        "IF % THEN & ELSE &",
        "IF % .{AND|OR}. % THEN & : &",
        "IF (%)<>E THEN E=NOT(E) : N=N+1 : PRINT N,A : &",
        "IF (%)<>F THEN F=NOT(F) : $(0)=\"TOO LONG A TEXT\"",
        "FOR I=0 TO 3 : & : NEXT",
    ],
    tests: &["A>{0|100|2000}", "B=1", "N>1", "ASC($(0),1)>{66|90}", "XBY(4096)>{3|50}", "GET>0"],
    actions: &[
        "{A|B}={0|1|B}",
        "A=A+((A<{300|2500}).AND.1)",
        "XBY(4096)={0|XBY(4096)+((XBY(4096)<200).AND.1)}",
        "ASC($(0),1)={65|ASC($(0),1)+((ASC($(0),1)<120).AND.1)}",
        "$({0|1})={\"ON\"|\"OFF\"|$(1)}",
        "DBY(30)=DBY(30)+((DBY(30)<{9|99}).AND.1) : B=(DBY(30)>8).AND.1",
    ],
    write: |setup, steps, subroutine| {
        let mut source = String::from("1 STRING 40,6 : A=0 : $(0)=\"A\" : $(1)=\"B\"\n");
        for (first, lines) in [(10, setup), (101, steps), (501, subroutine)] {
            for (number, line) in (first..).zip(lines) {
                let _ = writeln!(source, "{number} {line}");
            }
        }
        source
            + "100 Z=Z+@\n200 GOSUB 500 : GOTO 100\n500 REM\n600 RETURN\n700 A=A+7 : RETI\n800 PRINT \"EDGE\" : RETURN\n"
    },
};

const FORTH: Language = Language {
    file: "scan.fth",
    duration: (2000, "2s"),
    quick: "23us",
    watched: "1,2",
    steps: &[
        "&",
        "% IF & ENDIF",
        "% IF & ELSE & ENDIF",
        "% % {AND|OR} IF & & ENDIF",
        "% 3 DIFVAR IF 1 4 SUMVAR . 1 GETTIM . NL & ENDIF",
        "3 0 DO & LOOP",
        "% IF BEGIN % UNTIL ENDIF",
    ],
    tests: &[
        "1 GETVAR {0|20} >",
        "2 GETVAR",
        "4 GETVAR 1 >",
        "KEY DUP IF DROP ENDIF",
        "% % AND IF 1 GETTIM 0< ELSE 0 ENDIF",
    ],
    actions: &[
        "{0|1} {1|2} SETVAR",
        "1 GETVAR 1 + 40 MIN 1 SETVAR",
        "{.1|.5|1 GETTIM 1 + 50 MIN} 1 SETTIM",
        "TAG.\" {IDLE|RUN}\"",
    ],
    write: |setup, steps, subroutine| {
        let [setup, steps, subroutine] = [setup, steps, subroutine].map(|lines| lines.join("\n  "));
        format!(
            ": PART {subroutine} ;\n: MAIN {setup}\n  BEGIN\n  @ 9 SUMVAR DROP\n  {steps}\n  PART REPEAT ;\n"
        )
    },
};

const CARDS: &[Card] = &[
    Card {
        dialect: "rpbasic",
        language: &BASIC,
        setup: &[
            "CONFIG LINE 100,12,0,0,0",
            "ONTICK {1.5|4},700",
            "ON LINE 0,{1|4},800",
            "WDOG 2",
            "PWM 6,200,250,2",
        ],
        tests: &[
            "LINE({0|1|2|3|4|100|8})={0|1}",
            "LINE({0|1})=0",
            "AIN({0|1|B})>2000",
            "TIME(2)>{2|7}",
            "KEYPAD({0|1})>0",
            "(LINEB(5,2).AND.{1|16})>0",
            "TICK(1)>1",
        ],
        actions: &[
            "LINE {4|5|8|100|2|4+B},{0|1|B|LINE(0)}",
            "LINE #{113|116},{0|1}",
            "AOT {0|B},{0|AIN(0)|AIN(1)}",
            "A=AIN({0|1})",
            "LINEB {5,2|3,2|3,3},{0|1|48|128|155}",
            "WDOG",
            "CLEAR TICK 1",
            "POKE W 3,9,{0|PEEK W(3,9)+((PEEK W(3,9)<99).AND.1)} : A=PEEK W(3,9).AND.64",
        ],
        inputs: &["line.{0|0|1|100},{0|1}", "itr.0,{0|1}", "ain.{0|1},{0|1500|4095}", "keypad,3", "com.0,xy"],
        plant: "'line.2' = 'line.4'\n'line.3' = 'x > 1'",
    },
    Card {
        dialect: "basic52",
        language: &BASIC,
        setup: &["CLOCK1", "CLOCK1 : ONTIME {2|5},700", "ONEX1 700"],
        tests: &["(PORT1.AND.{1|2|16})=0", "XBY(0E000H)>9", "TIME>3", "DBY(73)>4"],
        actions: &[
            "PORT1={255|239|254|PORT1.OR.15}",
            "A=PORT1",
            "XBY(0E00{0|1}H)={1|B}",
            "DBY(73)=0",
            "TIME=0",
        ],
        inputs: &["port1,{255|254|253|236}", "itr.1,{0|1}", "xby.0E000H,{0|77}", "com.0,xy"],
        plant: "",
    },
    Card {
        dialect: "bac552",
        language: &Language {
            steps: &[
                "XI{H|L} {016|017|000|040|041} : &",
                "XI{H|L} {016|017} : XI{H|L} {018|019|040|001} : & : &",
                "XIH {016|017} : OST 001 : & : PRINT A",
                "XIL {016|017} : ROS 001",
                "XIH 016 : CTU 000,{003|900} : & : CTR 000",
                "XIH 041 : OTL 040",
                "LBL 001 : &",
                "IF % THEN &",
                "LIO",
                "LIO : OTC",
            ],
            ..BASIC
        },
        setup: &["ONTIME 3,700 : TIC 1", "ONINT 0,700 : DIC 0,1"],
        tests: &["ADC{0|1}>500", "DBY(73)>1", "XBY(0A90H)>4"],
        actions: &[
            "OT{L|U|E} {000|001|040|041}",
            "OT{L|U} ! 002",
            "JMP 001",
            "FLFP 042",
            "TIC {0|1|0 : TIC 1}",
            "A=ADC0",
        ],
        inputs: &["bit.{16|16|17|18},{0|1}", "adc.{0|1},{0|900}"],
        plant: "'bit.19' = 'bit.0'",
    },
    Card {
        dialect: "tcs6433",
        language: &FORTH,
        setup: &["1 1 SETTIM", "60 2 20 SETPAR"],
        tests: &["{3 1|3 1|3 2|4 1|7 1|3 3} GETDIG", "{1 1|2 1|5 1} GETAN 50 >", "1 21 GETPAR 50 >"],
        actions: &[
            "{0|1|2 GETVAR|3 1 GETDIG} {4 1|4 2|7 1} SETDIG",
            "{0|80|1 1 GETAN|1 GETVAR} {2 1|5 1} SETAN",
            "3 2 GETDIG IF {30|90} 2 20 SETPAR ENDIF",
            "1 {1|2} SETBCN",
        ],
        inputs: &["dig.{3.1|3.1|3.2|7.1},{0|1}", "an.{1|5}.1,{0|42.5|99}", "com.0,xy"],
        plant: "'dig.3.3' = 'dig.4.1'\n'an.1.2' = 'x'",
    },
    Card {
        dialect: "tcs6445",
        language: &FORTH,
        setup: &["1 1 SETTIM", "23 59 59 SETCLK"],
        tests: &[
            "{1|2|3|2 GETVAR 1 +} GETDI",
            "GETDS 20000 >",
            "1 ?F",
            "GETCLK DROP DROP 0 >",
            "GETDATE SWAP DROP SWAP DROP 1 >",
        ],
        actions: &["{0|1|1 GETDI} {1|2|2 GETVAR 1 +} SETDO", "{0|GETDS|32768} SETDS", "1 GETVAR TAG."],
        inputs: &["di.{1|1|2},{0|1}", "button.1,{0|1}", "com.5,xy"],
        plant: "'di.3' = 'do.1'",
    },
];

pub(super) fn generate(rng: &mut Rng) -> Sample {
    let card = &CARDS[pick(rng, &[0, 0, 0, 1, 2, 3, 3, 4])];
    let Language { file, duration: (millis, duration), watched, steps, write, .. } = *card.language;
    let [setup, steps, subroutine] = [(card.setup, 0..3), (steps, 1..6), (steps, 0..3)]
        .map(|(phrases, count)| (0..rng.u8(count)).map(|_| card.phrase(rng, phrases)).collect::<Vec<_>>());
    let source = write(&setup, &steps, &subroutine);

    let mut times: Vec<u32> = (0..rng.u8(..7)).map(|_| rng.u32(..1000 * millis)).collect();
    times.sort_unstable();
    let mut row = |micros| format!("{},{}\n", f64::from(micros) / 1e6, card.phrase(rng, card.inputs));
    let inputs = times.into_iter().map(&mut row).collect();
    let plant = (rng.u8(..4) == 0 && !card.plant.is_empty()).then(|| {
        format!(
            "step = '{}ms'\n[state]\nx = {{ start = 0, rate = '1', max = 1.5 }}\n[drive]\n{}\n",
            millis / 20,
            card.plant
        )
    });
    Sample {
        file,
        source: source.replace(PULSE, "0"),
        restless: Some(source.replace(PULSE, "1")),
        // Several passes then fit in one step of a timer.
        statement_time: (rng.u8(..4) == 0).then_some(card.language.quick),
        compile_args: vec!["--dialect", card.dialect],
        inputs,
        plant,
        duration,
        watched: Some(watched),
        ..Sample::default()
    }
}

impl Card {
    fn phrase(&self, rng: &mut Rng, phrases: &[&str]) -> String {
        let phrase = pick(rng, phrases);
        let text = choose(rng, phrase);
        let mut fill = |character| {
            let (own, common) = match character {
                '%' => (self.tests, self.language.tests),
                '&' => (self.actions, self.language.actions),
                _ => return character.to_string(),
            };
            let phrases = if rng.u8(..4) == 0 { common } else { own };
            self.phrase(rng, phrases)
        };
        text.chars().map(&mut fill).collect()
    }
}
