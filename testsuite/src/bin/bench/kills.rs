//! Kills a program at random moments, and checks what `--state` kept.

use std::fs::File;
use std::thread;
use std::time::Duration;

use rcc_testsuite::{Sandbox, rcc};

use crate::measure::{once, print_header, print_row};

const PLANTS: u64 = 8;
const KILLS_EACH: usize = 25;
const TICK_MILLIS: i64 = 10;

/// Each tick counts in two far segments, one statement after the other, and prints the count. A
/// count that is a multiple of `EVERY` goes to flash before it is printed.
const WRITER: &str = "\
10 N=PEEKF(7,65000) : ONTICK .01,100
20 IDLE : GOTO 20
100 N=N+1 : POKE F1,510,N : POKE F7,65000,N
110 IF N=INT(N/EVERY)*EVERY THEN BSAVE 6,0,7,65000,6
120 PRINT N : RETI
";
const READER: &str =
    "10 BLOAD 2,0,6,0,6 : IF PEEKB(2,4)=0 THEN F=PEEKF(2,0)\n20 PRINT PEEKF(1,510),PEEKF(7,65000),F\n";

pub(crate) fn run() -> Result<(), String> {
    let losses = thread::scope(|scope| {
        let plants: Vec<_> = (0..PLANTS).map(|seed| scope.spawn(move || worst_loss(seed))).collect();
        plants.into_iter().map(|plant| plant.join().expect("no plant panics")).collect::<Result<Vec<_>, _>>()
    })?;
    let worst = losses.into_iter().max().unwrap_or(0);
    print_header(&["Kills", "Torn or unreadable states", "Flash writes lost", "Most RAM writes lost"]);
    print_row(&[(PLANTS as usize * KILLS_EACH).to_string(), "0".into(), "0".into(), format!("{worst} ms")]);
    if worst <= 1000 { Ok(()) } else { Err("more than a second was lost".into()) }
}

/// In milliseconds. Half of the plants write flash all the time, so that kills land inside a save.
fn worst_loss(seed: u64) -> Result<i64, String> {
    let every = if seed.is_multiple_of(2) { 3 } else { 1_000_000 };
    let sandbox = Sandbox::with(&[
        ("writer.bas", &WRITER.replace("EVERY", &every.to_string())),
        ("reader.bas", READER),
    ]);
    once(&sandbox, rcc(), &["build", "writer.bas"])?;
    once(&sandbox, rcc(), &["build", "reader.bas"])?;
    let numbers = |text: &str| text.split_whitespace().flat_map(str::parse).collect::<Vec<i64>>();
    let (mut random, mut worst) = (fastrand::Rng::with_seed(seed), 0);
    for _ in 0..KILLS_EACH {
        let mut command = sandbox.command(sandbox.path("writer"), &["--state", "state"]);
        let killed = File::create(sandbox.path("counts")).and_then(|counts| {
            let mut writer = command.stdout(counts).spawn()?;
            thread::sleep(Duration::from_micros(random.u64(..2_000_000)));
            writer.kill().and_then(|()| writer.wait())
        });
        if killed.map_err(|cause| cause.to_string())?.code().is_some() {
            return Err("the program ended before it was killed".into());
        }
        let printed = numbers(&sandbox.read("counts").unwrap_or_default());
        let kept = numbers(&once(&sandbox, &sandbox.path("reader"), &["--state", "state"])?.stdout);
        let saved = printed.iter().copied().rfind(|count| count % every == 0).unwrap_or(0);
        match kept[..] {
            [first, second, flash] if (0..=1).contains(&(first - second)) && flash >= saved => {
                worst = worst.max(printed.last().map_or(0, |last| (last - second) * TICK_MILLIS));
            }
            _ => return Err(format!("the state holds {kept:?}, with {saved} saved to flash")),
        }
    }
    Ok(worst)
}
