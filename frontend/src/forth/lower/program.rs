//! The ways into the code: the words that run as they are loaded, and then each program.

use rcc_controllers::forth::{Task, service};
use rcc_ir::Block;

use super::stack::{Path, SpillStack};
use super::{Input, Lowerer};
use crate::forth::ast::{Op, OpKind};
use crate::forth::builtin::Action;
use crate::forth::dictionary::WordId;
use crate::forth::unit::Unit;

impl Lowerer<'_> {
    pub(super) fn unit(&mut self, unit: &Unit<'_>) {
        let idle = self.b.cold_block();
        self.install(Task::Idle, idle);
        let may_run = self.dictionary.mentions(unit.immediate, Action::Call(&service::RUN));
        let programs = self.programs(unit, may_run);
        self.prepare(unit, programs.iter().flatten().map(|&(_, id)| id));
        self.is_guarded = programs.iter().flatten().any(|&(task, _)| task == Task::Error);
        self.load(unit, &programs);
        self.finish_subroutines();
        self.is_loading = false;

        // The background program comes first, because it shares its stack with the loading.
        let mut entries = Vec::from_iter(std::mem::take(&mut self.entries));
        entries.sort_by_key(|&((task, _), _)| task != Task::Background);
        for ((task, id), entry) in entries {
            if task != self.task {
                self.finish_subroutines();
                (self.task, self.memory) = (task, SpillStack::new(&mut self.b, task));
            }
            self.task(id, entry, idle, may_run);
        }
        self.finish_subroutines();
        self.b.start(idle);
        self.locate_nowhere();
        self.b.call(&service::IDLE, &[]);
        self.safepoint();
        self.b.jump(idle);
    }

    /// For each stage, the programs that can start during it.
    fn programs(&self, unit: &Unit<'_>, may_run: bool) -> Vec<Vec<(Task, WordId)>> {
        let of_stage = |index: usize| {
            let all_start = may_run || (self.input.starts_programs() && index + 1 == unit.stages.len());
            let programs = unit.stages[index].programs.iter().copied();
            programs.filter(|&(task, _)| all_start || task == Task::Error).collect()
        };
        (0..unit.stages.len()).map(of_stage).collect()
    }

    /// Tells the instrument what the code takes for granted.
    fn prepare(&mut self, unit: &Unit<'_>, programs: impl Iterator<Item = WordId>) {
        if let Some(version) = self.dictionary.version {
            let version = self.b.int(version);
            self.b.call(&service::SET_VERSION, &[version]);
        }
        // The instrument has kept any other string that was ever stacked.
        for index in self.dictionary.reached(unit.immediate, programs).flat_map(|word| word.strings.clone()) {
            let arguments = [self.b.int(index as u32), self.b.text(&self.dictionary.strings[index])];
            self.b.call(&service::DEFINE_STRING, &arguments);
        }
        if matches!(self.input, Input::File { .. }) && unit.lacks_a_program() {
            self.call_with_text(&service::REPORT_HALTED, self.dictionary.instrument.power_up_word.as_bytes());
        }
    }

    fn load(&mut self, unit: &Unit<'_>, programs: &[Vec<(Task, WordId)>]) {
        for (index, stage) in unit.stages.iter().enumerate() {
            if !self.converge() {
                return;
            }
            if index > 0 && !programs[index - 1].is_empty() {
                self.call_service(&service::EDITED, &[]);
            }
            for &(task, id) in &programs[index] {
                let entry = *self.entries.entry((task, id)).or_insert_with(|| self.b.block());
                self.install(task, entry);
            }
            let end = unit.stages.get(index + 1).map_or(unit.immediate.len(), |next| next.start);
            for op in &unit.immediate[stage.start..end] {
                self.immediate(op, stage.program(Task::Background));
            }
        }
        if self.converge() {
            self.spill_to(0);
            if self.input.starts_programs() {
                self.call_service(&service::FINISH_LOADING, &[]);
            }
            self.charge_down_to(0);
            self.b.end();
        }
    }

    /// Calling the background program's word has the effect of a power-up, for as long as it runs.
    fn immediate(&mut self, op: &Op, background: Option<WordId>) {
        let is_program = matches!(op.kind, OpKind::Call(id) if Some(id) == background);
        if is_program {
            self.set_running(true);
        }
        self.sequence(std::slice::from_ref(op));
        let is_simple = matches!(op.kind, OpKind::Number(_) | OpKind::Builtin(_) | OpKind::Quoted(..));
        if is_program || (self.is_guarded && !is_simple) {
            self.set_running(false);
        }
    }

    pub(super) fn set_running(&mut self, is_running: bool) {
        if self.converge() {
            let is_running = self.b.int(is_running);
            self.call_service(&service::SET_RUNNING, &[is_running]);
        }
    }

    fn install(&mut self, task: Task, entry: Block) {
        let arguments = [self.b.int(task as u8), self.b.address(entry)];
        self.b.call(&service::INSTALL, &arguments);
    }

    /// A scheduled program that comes to its end starts again when it is next due.
    fn task(&mut self, id: WordId, entry: Block, idle: Block, may_run: bool) {
        self.b.start(entry);
        self.path = Path::default();
        self.scope = None;
        self.locate_nowhere();
        if self.task != Task::Background {
            self.empty_memory();
        } else if may_run {
            let (is_afresh, done) = (self.call_service(&service::TAKE_RUN, &[]), self.b.block());
            self.b.jump_unless(is_afresh, done);
            self.empty_memory();
            self.b.start(done);
        }
        self.call(id);
        if !self.converge() {
            return;
        }
        self.call_service(&service::DESCHEDULE, &[]);
        self.safepoint();
        self.b.jump(if self.task.is_scheduled() { entry } else { idle });
    }
}
