//! Writes the text form.

use std::fmt::{self, Display, Formatter};

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use rcc_core::abi::SiteId;
use rustc_hash::FxHashMap;

use super::{DELIMITERS, Mnemonic, spell_constant as constant};
use crate::{Array, Block, Bounds, Inst, Program, Terminator, Var};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let printer = Printer {
            program: self,
            vars: distinct(self.vars.values().map(|var| var.name.as_str())),
            arrays: distinct(self.arrays.values().map(|array| array.name.as_str())),
        };
        writeln!(f, "program {}, {}", quoted(self.file.as_bytes()), self.dialect)?;
        for (var, name) in self.vars.values().zip(printer.vars.values()) {
            writeln!(f, "var {name}: {} = {}", var.ty.mnemonic(), constant(var.ty, var.initial))?;
        }
        for (array, name) in self.arrays.values().zip(printer.arrays.values()) {
            let initial = list(array.initial.iter().map(|&word| constant(array.ty, word)));
            writeln!(f, "array {name}: {} {} = [{initial}]", array.length, array.ty.mnemonic())?;
        }
        for (index, text) in self.texts.iter().enumerate() {
            writeln!(f, "text {index} = {}", quoted(text))?;
        }
        let mut labels = SecondaryMap::<Block, String>::new();
        for (number, label) in self.labels.iter().enumerate() {
            labels[label.block] += &format!(" label {number}");
        }
        for (index, region) in self.regions.iter().enumerate() {
            writeln!(f, "\nregion {index}{}", if region.hot { ", hot" } else { "" })?;
            for &block in &region.blocks {
                printer.write_block(f, block, &labels[block])?;
            }
        }
        Ok(())
    }
}

/// Spells each name so that it can be read back: a repeated one gets a number, and an odd one quotes.
fn distinct<'a, K: EntityRef>(names: impl Iterator<Item = &'a str>) -> PrimaryMap<K, String> {
    let mut counts = FxHashMap::<&str, u32>::default();
    let spell = |name: &'a str| {
        let stem = name.strip_suffix("()").unwrap_or(name);
        let is_odd = |character: char| !character.is_ascii_graphic() || DELIMITERS.contains(character);
        let spelling =
            if stem.is_empty() || stem.contains(is_odd) { quoted(name.as_bytes()) } else { name.into() };
        match *counts.entry(name).and_modify(|count| *count += 1).or_insert(1) {
            1 => spelling,
            count => format!("{spelling}({count})"),
        }
    };
    names.map(spell).collect()
}

fn quoted(text: &[u8]) -> String {
    format!("\"{}\"", text.escape_ascii())
}

struct Printer<'a> {
    program: &'a Program,
    vars: PrimaryMap<Var, String>,
    arrays: PrimaryMap<Array, String>,
}

impl Printer<'_> {
    fn write_block(&self, f: &mut Formatter<'_>, block: Block, labels: &str) -> fmt::Result {
        let data = &self.program.blocks[block];
        write!(f, "{block}")?;
        if !data.in_registers.is_empty() {
            let unsaved = |var| if self.program.unsaved[block].contains(var) { "unsaved " } else { "" };
            write!(
                f,
                "({})",
                list(data.in_registers.iter().map(|var| format!("{}{}", unsaved(var), self.vars[*var])))
            )?;
        }
        let cold = if data.cold { " cold" } else { "" };
        let bounded = if self.program.bounded.contains(block) { " bounded" } else { "" };
        writeln!(f, ":{labels}{cold}{bounded}")?;
        for ((id, inst), ty) in data.insts.iter().zip(self.program.types_in(data).values()) {
            let result = ty.map(|ty| format!("{id}: {} = ", ty.mnemonic())).unwrap_or_default();
            writeln!(f, "    {result}{}", self.inst_text(inst))?;
        }
        writeln!(f, "    {}", self.terminator_text(&data.terminator))
    }

    fn inst_text(&self, inst: &Inst) -> String {
        let operands = list(inst.operands());
        match *inst {
            Inst::Const(ty, word) => constant(ty, word),
            Inst::Load(var) => format!("load {}", self.vars[var]),
            Inst::Store(var, value) => format!("store {}, {value}", self.vars[var]),
            Inst::LoadElement(array, index) => format!("load {}[{index}]", self.arrays[array]),
            Inst::StoreElement(array, index, value) => {
                format!("store {}[{index}], {value}", self.arrays[array])
            }
            Inst::Peek(_) => format!("peek {operands}"),
            Inst::Poke(..) => format!("poke {operands}"),
            Inst::Unary(op, _) => format!("{} {operands}", op.mnemonic()),
            Inst::Binary(op, ..) => format!("{} {operands}", op.mnemonic()),
            Inst::Compare(condition, ..) => format!("{} {operands}", condition.mnemonic()),
            Inst::Select(..) => format!("select {operands}"),
            Inst::Call(service, _, site) => format!("call {service}({operands}) {}", self.place(site)),
            Inst::Check(value, bounds, fault, site) => {
                format!("check {value} in {bounds} else fault {} {}", fault.0, self.place(site))
            }
            Inst::Guard(value, bounds, exit) => format!("guard {value} in {bounds} else {exit}"),
            Inst::Charge(statements) => format!("charge {statements}"),
            Inst::ChargeFor(statements) => format!("charge {statements}"),
            Inst::Safepoint(statements, resume) => format!("safepoint {statements}, label {}", resume.0),
        }
    }

    fn terminator_text(&self, terminator: &Terminator) -> String {
        match terminator {
            Terminator::Jump(target) => format!("jump {target}"),
            Terminator::Branch(value, taken, otherwise) => format!("branch {value}, {taken}, {otherwise}"),
            Terminator::Switch(value, cases, default) => {
                format!("switch {value}, [{}], {default}", list(cases))
            }
            Terminator::Enter(target, label) => format!("enter {target}, back to label {}", label.0),
            Terminator::Resume(value, likely) => {
                format!(
                    "resume {value}, [{}]",
                    list(likely.iter().map(|(label, block)| format!("{}: {block}", label.0)))
                )
            }
            Terminator::Fault(fault, site) => format!("fault {} {}", fault.0, self.place(*site)),
            Terminator::End => "end".into(),
        }
    }

    fn place(&self, site: SiteId) -> String {
        let site = self.program.sites[site.0 as usize];
        format!("@{}:{}", site.line, site.column)
    }
}

impl Display for Bounds {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match (self.low, self.high) {
            (i64::MIN, high) => write!(f, "..={high}"),
            (low, i64::MAX) => write!(f, "{low}.."),
            (low, high) => write!(f, "{low}..={high}"),
        }
    }
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
