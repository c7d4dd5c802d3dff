//! Whole programs through the stages, on a simulated board.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::path::Path;
use std::rc::Rc;

use rcc_controllers::Model;
use rcc_core::manifest::Origin;
use rcc_core::num::Num;
use rcc_core::observer::{Observer, Stop};
use rcc_core::{Outcome, Time};
use rcc_driver::{Engine, Lowered};
use rcc_frontend::{Options, Source};
use rcc_ir::Verified;

const ENGINES: [Engine; 2] = [Engine::Interpreter, Engine::Jit];

fn examples() -> Vec<Source> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples");
    let names = ["plant.bas", "conveyor.bas", "fan.b52", "batch.fth", "oven.fth", "drill.cnc", "flange.pal"];
    names.map(|name| rcc_driver::read_source(&folder.join(name)).unwrap()).into()
}

fn lower(source: &Source, has_stop_points: bool) -> Lowered {
    let mut options = Options::default();
    options.has_stop_points = has_stop_points;
    rcc_driver::lower(source, &options).unwrap().expect("the source has no errors")
}

struct Watch<F>(F);

impl<F: FnMut(Stop<'_>) -> ControlFlow<()>> Observer for Watch<F> {
    fn at_statement(&mut self, stop: Stop<'_>) -> ControlFlow<()> {
        self.0(stop)
    }
}

/// Returns how the run ended, when, and what it printed.
fn run(
    program: Lowered,
    engine: Engine,
    watch: impl FnMut(Stop<'_>) -> ControlFlow<()> + 'static,
) -> (Outcome, Time, String) {
    let (mut session, transcript) = Model::simulate(program.dialect(), Vec::new(), Time::SECOND * 5).unwrap();
    session.observe(Box::new(Watch(watch)));
    let outcome = session.run(&[program.load(engine).unwrap()]);
    session.flush();
    (outcome, session.board().now(), transcript.text())
}

/// Returns what `note` makes of each stop.
fn stops<T: 'static>(name: &str, text: &str, engine: Engine, note: fn(&Stop<'_>) -> T) -> Vec<T> {
    let notes = Rc::new(RefCell::new(Vec::new()));
    let shared = notes.clone();
    run(lower(&Source::decode(name, text).unwrap(), true), engine, move |stop| {
        shared.borrow_mut().push(note(&stop));
        ControlFlow::Continue(())
    });
    notes.take()
}

#[test]
fn the_text_of_the_ir_reads_back_as_itself() {
    for source in examples() {
        for program in
            [lower(&source, false).verify().unwrap(), lower(&source, false).optimise().unwrap().into()]
        {
            let text = program.to_string();
            let parsed = Verified::new(rcc_ir::parse(&text).unwrap()).unwrap();
            assert_eq!(parsed.to_string(), text, "{}", source.name());
        }
    }
}

#[test]
fn basic_stops_at_every_statement_with_its_variables_up_to_date() {
    let text = "10 FOR I=1 TO 2 : S=S+I\n20 NEXT I\n30 PRINT S\n";
    for engine in ENGINES {
        let seen = stops("a.bas", text, engine, |stop| {
            let (_, words) = stop.variables.iter().find(|(symbol, _)| symbol.name == "S").unwrap();
            (stop.site.number, stop.site.column, Num::from_bits(words[0].get()).as_whole().unwrap())
        });
        assert_eq!(seen, [(10, 4, 0), (10, 19, 0), (20, 4, 1), (10, 19, 1), (20, 4, 3), (30, 4, 3)]);
    }
}

#[test]
fn forth_stops_at_every_word_with_its_stack_in_memory() {
    for engine in ENGINES {
        let seen = stops("a.fth", ": TWICE DUP + ;\n3 TWICE .\n", engine, |stop| {
            let mut variables = stop.variables.iter();
            let (_, depth) =
                variables.find(|(symbol, _)| matches!(symbol.origin, Origin::DataDepth { .. })).unwrap();
            (stop.site.line, stop.site.column, depth[0].get())
        });
        assert_eq!(seen, [(2, 1, 0), (2, 3, 1), (1, 9, 1), (1, 13, 2), (2, 9, 1)]);
    }
}

#[test]
fn an_observer_may_change_a_variable_in_a_hot_loop_or_end_the_run() {
    let source =
        Source::decode("a.bas", "10 N=5\n20 FOR I=1 TO 3\n30 S=S+N\n40 NEXT I\n50 PRINT S\n60 PRINT 0\n")
            .unwrap();
    for engine in ENGINES {
        let (_, _, printed) = run(lower(&source, true), engine, |stop| {
            for (symbol, words) in stop.variables.iter() {
                if symbol.name == "N" && stop.site.number == 40 {
                    words[0].set(Num::from(100).to_bits());
                }
            }
            if stop.site.number == 60 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert_eq!(printed.trim(), "205");
    }
}

#[test]
fn stop_points_change_neither_the_output_nor_the_time() {
    for source in examples() {
        let result = |has_stop_points| {
            run(lower(&source, has_stop_points), Engine::Jit, |_| ControlFlow::Continue(()))
        };
        assert_eq!(result(true), result(false), "{}", source.name());
    }
}
