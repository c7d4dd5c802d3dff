//! The JIT against the interpreter, on generated programs and a simulated board. No process is started, so
//! it tries five times as many in a minute as the `differential` command. `RCC_PROGRAMS` says how many.

use std::cell::RefCell;
use std::fmt::Write;
use std::ops::ControlFlow;
use std::rc::Rc;

use rcc_controllers::{Equipment, Model};
use rcc_core::board::{Board, Parts, Settings, Transcript};
use rcc_core::observer::{Observer, Stop};
use rcc_core::signal::{Row, Signal, Trace, Value, find_signal};
use rcc_core::{ClockKind, Dialect, Error, Time, Timing};
use rcc_driver::{Engine, Lowered};
use rcc_frontend::{Options, Source};
use rcc_testsuite::generate::{GENERATORS, Sample};

/// The `differential` command starts at 0.
const FIRST_SEED: u64 = 1 << 32;

#[derive(Clone, Default)]
struct Log(Rc<RefCell<String>>);

impl Trace for Log {
    fn declare(&mut self, signal: Signal, initial: &Value) -> Result<(), Error> {
        writeln!(self.0.borrow_mut(), "{signal} {initial}").map_err(Error::internal)
    }

    fn change(&mut self, time: Time, signal: usize, value: &Value) -> Result<(), Error> {
        writeln!(self.0.borrow_mut(), "{time} {signal} {value}").map_err(Error::internal)
    }

    fn finish(self: Box<Self>, end: Time) -> Result<(), Error> {
        writeln!(self.0.borrow_mut(), "{end}").map_err(Error::internal)
    }
}

/// A run that has one skips no idle scan.
struct Onlooker;

impl Observer for Onlooker {
    fn at_statement(&mut self, _: Stop<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// Returns the trace, the outcome and the output. A controller that has no original timing gets the uniform one.
fn run(sample: &Sample, engine: Engine, timing: Timing) -> String {
    let dialect =
        *Dialect::ALL.iter().find(|dialect| sample.compile_args == ["--dialect", dialect.name()]).unwrap();
    let row = |row: &str| {
        let [time, name, value] = row.split(',').collect::<Vec<_>>()[..] else { panic!("{row}") };
        Row {
            line: 0,
            time: Time::from_seconds(time.parse().unwrap()),
            signal: find_signal(name, Model::of(dialect).signals).unwrap(),
            value: value.parse().map_or_else(|_| Value::Text(value.into()), Value::Number),
            tolerance: 0.0,
        }
    };
    let cycle = Model::of(dialect).original_cycle.filter(|_| timing == Timing::Original);
    // Under the original timing the restless twin has other costs, since it has other text.
    let restless = sample.restless.as_ref().filter(|_| engine == Engine::Interpreter);
    let text = restless.filter(|_| cycle.is_none()).unwrap_or(&sample.source);
    let mut options = Options::default();
    options.timing = if cycle.is_some() { timing } else { Timing::Uniform };
    options.dialect = Some(dialect);
    let source = Source::decode(sample.file, text).unwrap();
    let program = Lowered::from(rcc_frontend::compile(&source, &options).unwrap().program.expect(text));

    let (model, transcript) = (Model::of(dialect), Transcript::default());
    let statement_time = sample.statement_time.map_or(model.statement_time, |time| time.parse().unwrap());
    let deadline = sample.duration.parse().unwrap();
    let settings = Settings { dialect, clock: ClockKind::Virtual, statement_time, deadline, autorun: false };
    let script = sample.inputs.lines().map(row).collect();
    let parts = Parts { script, ..Parts::simulated(model.serial_lines, &transcript) };
    let mut session = model.power_up(Board::new(settings, parts), &Equipment::default()).unwrap();
    if let Some(cycle) = cycle {
        session.board().clock.count_cycles(cycle);
        if restless.is_some() {
            session.observe(Box::new(Onlooker));
        }
    }
    let log = Log::default();
    session.board().signals.attach(Box::new(log.clone())).unwrap();
    let outcome = session.run(&[program.load(engine).unwrap()]);
    session.close(&outcome);
    format!("{}{outcome:?}\n{}", log.0.borrow(), transcript.text())
}

#[test]
fn the_jit_agrees_with_the_interpreter() {
    let count: u64 = std::env::var("RCC_PROGRAMS").map_or(300, |count| count.parse().unwrap());
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let [kernels, scans] =
        ["kernel", "scan"].map(|name| GENERATORS.iter().find(|generator| generator.name == name).unwrap());
    std::thread::scope(|scope| {
        for thread in 0..threads as u64 {
            scope.spawn(move || {
                for seed in (FIRST_SEED + thread..FIRST_SEED + count).step_by(threads) {
                    let generator = if seed % 3 == 0 { scans } else { kernels };
                    let sample = (generator.generate)(&mut fastrand::Rng::with_seed(seed));
                    let timing = if seed % 4 == 0 { Timing::Original } else { Timing::Uniform };
                    let [reference, optimised] =
                        [Engine::Interpreter, Engine::Jit].map(|engine| run(&sample, engine, timing));
                    assert_eq!(
                        optimised, reference,
                        "{} seed {seed}, {timing:?}\n{}{}",
                        generator.name, sample.source, sample.inputs
                    );
                }
            });
        }
    });
}
