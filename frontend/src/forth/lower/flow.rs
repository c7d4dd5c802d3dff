//! Branches, and the joining of paths whose stacks may differ.

use rcc_ir::{Block, Condition, Value, Var};

use super::Lowerer;
use super::coverage::{CHOICE, Ways};
use super::stack::{Cell, Path};
use crate::Span;
use crate::forth::ast::{Arm, Op};
use crate::forth::builtin::{Action, Builtin};

/// A path whose block has been set aside.
pub(super) struct Waiting {
    pub(super) block: Block,
    pub(super) path: Path,
}

fn is_free(var: Var, cells: &[Cell]) -> bool {
    !cells.iter().any(|cell| cell.is_same(Cell::Held(var)))
}

impl Lowerer<'_> {
    /// Sets aside every path that leads here.
    pub(super) fn suspend(&mut self) -> Vec<Waiting> {
        let mut all = std::mem::take(&mut self.forks);
        if self.b.is_open() {
            all.push(Waiting { block: self.b.suspend(), path: std::mem::take(&mut self.path) });
        }
        all
    }

    fn reopen(&mut self, Waiting { block, path }: Waiting) {
        self.b.reopen(block);
        self.path = path;
    }

    fn map_paths(&mut self, paths: Vec<Waiting>, mut step: impl FnMut(&mut Self)) -> Vec<Waiting> {
        let mut after = Vec::new();
        for waiting in paths {
            self.reopen(waiting);
            step(self);
            after.append(&mut self.suspend());
        }
        after
    }

    /// Whether the word keeps the flag on top known, so that the forks are worth following.
    pub(super) fn keeps_forks(&self, builtin: &Builtin) -> bool {
        let keeps_flag =
            matches!(builtin.action, Action::DupIfSet | Action::CompareWithZero(Condition::Equal));
        self.forks.len() == 1 && (keeps_flag || builtin.duplicates_top())
    }

    pub(super) fn on_each_path(&mut self, step: impl FnMut(&mut Self)) {
        let paths = self.suspend();
        let paths = self.map_paths(paths, step);
        self.follow(paths);
    }

    /// Goes on along all of these paths, without joining them yet.
    fn follow(&mut self, mut paths: Vec<Waiting>) {
        if let Some(last) = paths.pop() {
            self.reopen(last);
        }
        self.forks = paths;
    }

    /// Pushes one set of cells where the condition holds, and another where it does not.
    pub(super) fn fork(&mut self, condition: Value, when_true: &[Cell], when_false: &[Cell]) {
        let mut paths = Vec::new();
        for (waiting, cells) in self.split(condition).into_iter().zip([when_true, when_false]) {
            paths.append(&mut self.map_paths(vec![waiting], |this| this.push_all(cells)));
        }
        self.follow(paths);
    }

    /// The paths where the condition holds and where it does not.
    fn split(&mut self, condition: Value) -> [Waiting; 2] {
        self.send_cells_home();
        let blocks = [self.b.block(), self.b.block()];
        self.b.branch(condition, blocks[0], blocks[1]);
        blocks.map(|block| {
            self.b.start(block);
            Waiting { block: self.b.suspend(), path: self.path.clone() }
        })
    }

    /// A value needs a variable to cross a branch. Using the loop's own saves a register and a move.
    fn send_cells_home(&mut self) {
        let cells = &self.path.cells;
        let moves: Vec<(usize, Var, Cell)> = (self.homes.iter().zip(cells).enumerate())
            .filter(|&(_, (&home, cell))| matches!(cell, Cell::Float(_)) && is_free(home, cells))
            .map(|(position, (&home, &cell))| (position, home, cell))
            .collect();
        self.assign(moves.iter().map(|&(_, home, cell)| (home, cell)));
        for (position, home, _) in moves {
            self.path.cells[position] = Cell::Held(home);
        }
    }

    /// Takes a flag, and returns the paths where it is set and those where it is not.
    pub(super) fn test(&mut self, span: Span, ways: Ways) -> (Vec<Waiting>, Vec<Waiting>) {
        let (mut set, mut clear) = (Vec::new(), Vec::new());
        for waiting in self.suspend() {
            self.reopen(waiting);
            let cell = self.pop();
            match cell.truth() {
                Some(is_set) => {
                    self.count_way(span, ways[usize::from(!is_set)]);
                    if is_set { &mut set } else { &mut clear }.append(&mut self.suspend());
                }
                None => {
                    let flag = self.flag(cell);
                    self.count_branch(flag, span, ways);
                    let [taken, untaken] = self.split(flag);
                    set.push(taken);
                    clear.push(untaken);
                }
            }
        }
        (set, clear)
    }

    /// Joins the forks. Returns whether control comes here at all.
    pub(super) fn converge(&mut self) -> bool {
        if !self.forks.is_empty() {
            let paths = self.suspend();
            self.join(paths);
        }
        self.b.is_open()
    }

    /// Goes on from all of these paths as one. Returns whether there was any.
    ///
    /// As many cells stay cached as every path has, and only those that differ need a variable.
    pub(super) fn join(&mut self, paths: Vec<Waiting>) -> bool {
        if paths.len() < 2 {
            self.follow(paths);
            return self.b.is_open();
        }
        let cached = paths.iter().map(|waiting| waiting.path.cells.len()).min().unwrap_or(0);
        let words = paths.iter().map(|waiting| waiting.path.words).min().unwrap_or(0);
        let heights_agree = paths.iter().all(|waiting| waiting.path.heights == paths[0].path.heights);
        let paths = self.map_paths(paths, |this| {
            if !heights_agree {
                this.forget_heights();
            }
            this.spill_to(cached);
            this.charge_down_to(words);
        });

        let mut joined = paths[0].path.clone();
        let differs = |&position: &usize| {
            !paths.iter().all(|waiting| waiting.path.cells[position].is_same(paths[0].path.cells[position]))
        };
        let differing: Vec<usize> = (0..cached).filter(differs).collect();
        for &position in &differing {
            joined.cells[position] = Cell::Constant(0.0);
        }
        let mut merged = Vec::new();
        for position in differing {
            let home = self.homes.get(position).copied().filter(|&home| is_free(home, &joined.cells));
            let var = home.unwrap_or_else(|| self.cell_variables("joined", 1)[0]);
            merged.push((position, var));
            joined.cells[position] = Cell::Held(var);
        }
        let block = self.b.block();
        for waiting in paths {
            self.b.reopen(waiting.block);
            self.assign(merged.iter().map(|&(position, var)| (var, waiting.path.cells[position])));
            self.b.jump(block);
        }
        self.b.start(block);
        self.path = joined;
        true
    }

    pub(super) fn choice(&mut self, span: Span, then: &[Op], otherwise: &[Op]) {
        let (set, clear) = self.test(span, CHOICE);
        let mut ends = Vec::new();
        for (paths, ops) in [(set, then), (clear, otherwise)] {
            self.join(paths);
            self.sequence(ops);
            ends.append(&mut self.suspend());
        }
        self.join(ends);
    }

    pub(super) fn case(&mut self, arms: &[Arm], rest: &[Op], end: Span) {
        let mut ends = Vec::new();
        for arm in arms {
            self.sequence(&arm.test);
            if !self.converge() {
                break;
            }
            self.at(arm.span);
            let mut unchosen = Vec::new();
            if !arm.is_default {
                let cells = self.pop_many(2);
                self.push(cells[0]);
                let is_at_most = self.compare(Condition::LessOrEqual, cells[0], cells[1]);
                self.push(is_at_most);
                let chosen;
                (chosen, unchosen) = self.test(arm.span, CHOICE);
                self.join(chosen);
            }
            if self.b.is_open() {
                self.pop();
                self.sequence(&arm.body);
                ends.append(&mut self.suspend());
            }
            self.join(unchosen);
        }
        self.sequence(rest);
        if self.converge() {
            self.at(end);
            self.pop();
            ends.append(&mut self.suspend());
        }
        self.join(ends);
    }
}
