//! isel jobs: direct moves, and stored programs that loop and branch on their inputs.

use fastrand::Rng;

use super::{Sample, pick};

pub(super) fn generate(rng: &mut Rng) -> Sample {
    let mut lines = vec!["@07".to_owned()];
    for _ in 0..rng.usize(1..4) {
        lines.extend((0..rng.usize(..4)).map(|_| action(rng).direct));
        let length = rng.isize(1..25);
        lines.push("@0i".into());
        lines.extend((0..length).map(|index| step(rng, index, length)));
        lines.extend(["9", pick(rng, &["@0S", "@0s", "@0P"]), "@0P"].map(String::from));
    }
    let mut inputs = String::new();
    for tenth in 0..200 {
        let (signal, values) =
            pick(rng, &[("input", 255), ("input", 255), ("key", 4), ("pulse", 1), ("start", 1), ("stop", 1)]);
        inputs += &format!("{},{signal},{}\n", f64::from(tenth) / 10.0, rng.u8(..=values));
    }
    let stdin = (0..100).map(|_| rng.char('1'..='4')).collect();
    Sample { file: "job.cnc", source: lines.join("\n"), inputs, stdin, duration: "20s", ..Sample::default() }
}

/// A command for a card with three axes, in both of its spellings.
pub struct Action {
    pub direct: String,
    pub stored: String,
}

pub fn action(rng: &mut Rng) -> Action {
    let (direct, stored, numbers) = match rng.u8(..12) {
        0..4 => (pick(rng, &["A", "a"]), "0", legs(rng)),
        4..6 => (pick(rng, &["M", "m"]), "m", legs(rng)),
        6 => ("R", "7", rng.u8(1..=7).to_string()),
        7 => ("n", "n", rng.u8(1..=7).to_string()),
        8 => ("e", "e", rng.u8(..3).to_string()),
        9 => ("z", "z", rng.u8(..2).to_string()),
        10 => ("f", "f", rng.i8(-1..=1).to_string()),
        _ => {
            let (length, x, y) = (rng.u32(3..900), rng.i32(1..90), rng.i32(-90..90));
            ("y", "y", format!("{length},{},0,{x},{y},-1,1", rng.u32(2000..=10_000)))
        }
    };
    Action { direct: format!("@0{direct}{numbers}"), stored: format!("{stored} {numbers}") }
}

fn legs(rng: &mut Rng) -> String {
    [(); 4].map(|()| format!("{},{}", rng.i32(-200..200), rng.u32(2000..=10_000))).join(",")
}

fn step(rng: &mut Rng, index: isize, length: isize) -> String {
    // Now and then, just outside the program.
    let margin = isize::from(rng.u8(..20) == 0);
    let offset = rng.isize(-margin..=length + margin) - index;
    match rng.u8(..20) {
        0..3 if index > 0 => format!("3 {},{}", rng.u8(1..5), -rng.isize(1..=index)),
        3 => format!("3 0,{}", offset.abs().max(1)),
        4 => format!("o65531,{},{},{offset}", rng.u8(1..=8), rng.u8(..2)),
        5 => format!("k{},{offset}", pick(rng, &[1, 2, 21])),
        6 => format!("2 50,{offset}"),
        7 => format!("1 {}", rng.u8(65..91)),
        8 => format!("4 {}", rng.u8(1..=6)),
        9 => format!("5 {}", rng.u8(..3)),
        10 => format!("6 {}", legs(rng)),
        11 => format!("p{},{},{}", rng.u16(65529..=65530), rng.u8(1..=8), rng.u8(..2)),
        _ => action(rng).stored,
    }
}
