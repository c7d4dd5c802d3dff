//! Idle scans under the real clock, on a wall clock that only looks and sleeps move.

use std::cell::Cell;
use std::rc::Rc;

use rcc_controllers::{Equipment, Model};
use rcc_core::board::{Board, Inbox, Message, Parts, Settings, Transcript};
use rcc_core::clock::WallClock;
use rcc_core::signal::{Row, find_signal};
use rcc_core::{ClockKind, Dialect, Outcome, Time};
use rcc_driver::Engine;
use rcc_frontend::{Options, Source};

const INPUT_AT: Time = Time::from_micros(3_000_700);

#[derive(Clone, Default)]
struct Wall {
    awake: Rc<Cell<Time>>,
    asleep: Rc<Cell<Time>>,
}

impl WallClock for Wall {
    fn elapsed(&self) -> Time {
        self.awake.update(|time| time + Time::from_nanos(200));
        self.awake.get() + self.asleep.get()
    }

    fn sleep(&self, duration: Time) {
        self.asleep.update(|time| time + duration);
    }

    fn unix_time(&self) -> Time {
        self.elapsed()
    }

    fn utc_offset(&self) -> i32 {
        0
    }
}

impl Inbox for Wall {
    fn wait(&mut self, timeout: Time) -> bool {
        self.sleep(timeout);
        false
    }

    fn take(&mut self) -> Option<Message> {
        None
    }

    fn stop_request(&self) -> Option<Outcome> {
        None
    }
}

/// The program must sleep until the input changes, and then at once print this and end.
#[track_caller]
fn assert_sleeps(dialect: Dialect, file: &str, text: &str, (input, value): (&str, u8), printed: &str) {
    for engine in [Engine::Interpreter, Engine::Jit] {
        let (model, wall, transcript) = (Model::of(dialect), Wall::default(), Transcript::default());
        let signal = find_signal(input, model.signals).unwrap();
        let parts = Parts {
            wall_clock: Box::new(wall.clone()),
            inbox: Box::new(wall.clone()),
            script: vec![Row { line: 0, time: INPUT_AT, signal, value: value.into(), tolerance: 0.0 }],
            ..Parts::simulated(model.serial_lines, &transcript)
        };
        let (clock, statement_time, deadline) = (ClockKind::Real, model.statement_time, Time::SECOND * 4);
        let board = Board::new(Settings { dialect, clock, statement_time, deadline, autorun: false }, parts);
        let mut session = model.power_up(board, &Equipment::default()).unwrap();
        let mut options = Options::default();
        options.dialect = Some(dialect);
        let program = rcc_driver::lower(&Source::decode(file, text).unwrap(), &options).unwrap().unwrap();

        assert_eq!(session.run(&[program.load(engine).unwrap()]), Outcome::Ended);
        session.flush();
        assert_eq!(transcript.text().trim(), printed);
        assert!(wall.awake.get() * 20 < wall.asleep.get(), "it was awake for {} s", wall.awake.get());
        let ended = session.board().now();
        assert!(INPUT_AT <= ended && ended < INPUT_AT + Time::from_micros(50), "it ended at {ended} s");
    }
}

#[test]
fn a_ladder_scan_sleeps() {
    let text = "10 XIH 016 : PRINT \"ON\" : END\n20 XIL 017 : OTE 040\n30 LIO : OTC : GOTO 10\n";
    assert_sleeps(Dialect::Bac552, "a.bas", text, ("bit.16", 1), "ON");
}

#[test]
fn a_scan_wakes_to_feed_its_watchdog_and_to_hold_its_timer() {
    let text = "10 WDOG 1\n20 WDOG : CLEAR TICK 1 : IF LINE(0) THEN 20\n30 PRINT TICK(1)\n";
    assert_sleeps(Dialect::Rpbasic, "a.bas", text, ("line.0", 0), "0");
}

#[test]
fn a_wait_that_reads_a_timer_sleeps_between_its_steps() {
    let text = ": MAIN 5 1 SETTIM BEGIN 3 1 GETDIG 1 GETTIM 0< OR UNTIL 1 GETTIM . ;\n";
    assert_sleeps(Dialect::Tcs6433, "a.fth", text, ("dig.3.1", 1), "2");
}
