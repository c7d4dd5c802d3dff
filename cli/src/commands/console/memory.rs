//! What a console remembers between one compiled line and the next: the variables, by name.

use std::cell::Cell;
use std::collections::HashMap;
use std::ops::Range;

use rcc_ir::{Label, Layout, Program};
use rcc_runtime::abi::Frame;
use rcc_runtime::{Error, Executable, Leaving, Session};

/// Code, with the places in its frame of the state that outlasts it.
pub(super) struct Compiled {
    executable: Executable,
    places: Vec<(String, Range<usize>)>,
}

impl Compiled {
    pub(super) fn native(mut program: Program, is_lasting: impl Fn(&str) -> bool) -> Result<Compiled, Error> {
        rcc_ir::verify(&program)?;
        rcc_ir::optimise(&mut program)?;
        Ok(Compiled { places: places(&program, is_lasting), executable: rcc_backend::jit(program)? })
    }

    /// For a line that is over sooner than it could be compiled.
    pub(super) fn interpreted(
        program: Program,
        is_lasting: impl Fn(&str) -> bool,
    ) -> Result<Compiled, Error> {
        Ok(Compiled { places: places(&program, is_lasting), executable: rcc_ir::interpret(program)? })
    }

    pub(super) fn new_frame(&self, session: &mut Session) -> Frame {
        session.frame_for(&self.executable)
    }

    /// Runs on what the memory holds, and gives what that has become.
    pub(super) fn run(
        &self,
        session: &mut Session,
        frame: &Frame,
        label: Label,
        memory: &Memory,
    ) -> (Leaving, Memory) {
        let words = |place: &Range<usize>| frame.words()[place.clone()].iter();
        for (name, place) in &self.places {
            words(place).zip(memory.get(name)).for_each(|(word, &value)| word.set(value));
        }
        let leaving = session.enter(&self.executable, frame, label);
        let left =
            self.places.iter().map(|(name, place)| (name.clone(), words(place).map(Cell::get).collect()));
        (leaving, Memory(left.collect()))
    }
}

fn places(program: &Program, is_lasting: impl Fn(&str) -> bool) -> Vec<(String, Range<usize>)> {
    let layout = Layout::of(program);
    let vars = program.vars.iter().map(|(var, data)| (&data.name, layout.vars[var], 1));
    let arrays = program.arrays.iter().map(|(array, data)| (&data.name, layout.arrays[array], data.length));
    let lasting = vars.chain(arrays).filter(|(name, ..)| is_lasting(name));
    lasting.map(|(name, start, length)| (name.clone(), start as usize..(start + length) as usize)).collect()
}

#[derive(Default)]
pub(super) struct Memory(HashMap<String, Vec<i64>>);

impl Memory {
    /// Nothing for a name that no line has used.
    pub(super) fn get(&self, name: &str) -> &[i64] {
        self.0.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn get_mut(&mut self, name: &str) -> &mut [i64] {
        self.0.get_mut(name).map_or(&mut [], Vec::as_mut_slice)
    }

    pub(super) fn word(&self, name: &str) -> i64 {
        self.get(name).first().copied().unwrap_or(0)
    }

    pub(super) fn remove(&mut self, name: &str) {
        self.0.remove(name);
    }

    pub(super) fn update(&mut self, newer: Memory) {
        self.0.extend(newer.0);
    }
}
