//! The text form, which `rcc build --emit ir` prints.

use std::fmt::{self, Display, Formatter};

use rcc_runtime::abi::{SiteId, Type};
use rcc_runtime::num::Num;
use rustc_hash::FxHashMap;

use crate::{Block, Bounds, Inst, Program, Terminator};

impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "program {:?}, {}", self.file, self.dialect)?;
        for var in self.vars.values() {
            writeln!(f, "var {}: {} = {}", var.name, name(var.ty), constant(var.ty, var.initial))?;
        }
        for array in self.arrays.values() {
            let initial = list(array.initial.iter().map(|&word| constant(array.ty, word)));
            writeln!(f, "array {}: {} {} = [{initial}]", array.name, array.length, name(array.ty))?;
        }
        for (index, text) in self.texts.iter().enumerate() {
            writeln!(f, "text {index} = \"{}\"", text.escape_ascii())?;
        }
        let labels: FxHashMap<Block, usize> = self.labels.iter().map(|label| label.block).zip(0..).collect();
        for (index, region) in self.regions.iter().enumerate() {
            writeln!(f, "\nregion {index}{}", if region.hot { ", hot" } else { "" })?;
            region.blocks.iter().try_for_each(|&block| self.write_block(f, block, labels.get(&block)))?;
        }
        Ok(())
    }
}

impl Program {
    fn write_block(&self, f: &mut Formatter<'_>, block: Block, label: Option<&usize>) -> fmt::Result {
        let data = &self.blocks[block];
        write!(f, "{block}")?;
        if !data.in_registers.is_empty() {
            write!(f, "({})", list(data.in_registers.iter().map(|&var| &self.vars[var].name)))?;
        }
        let label = label.map(|label| format!(" label {label}")).unwrap_or_default();
        writeln!(f, ":{label}{}", if data.cold { " cold" } else { "" })?;
        for ((id, inst), ty) in data.insts.iter().zip(self.types_in(data).values()) {
            let result = ty.map(|ty| format!("{id}: {} = ", name(ty))).unwrap_or_default();
            writeln!(f, "    {result}{}", self.inst_text(inst))?;
        }
        writeln!(f, "    {}", self.terminator_text(&data.terminator))
    }

    fn inst_text(&self, inst: &Inst) -> String {
        let operands = list(inst.operands());
        match *inst {
            Inst::Const(ty, word) => constant(ty, word),
            Inst::Load(var) => format!("load {}", self.vars[var].name),
            Inst::Store(var, value) => format!("store {}, {value}", self.vars[var].name),
            Inst::LoadElement(array, index) => format!("load {}[{index}]", self.arrays[array].name),
            Inst::StoreElement(array, index, value) => {
                format!("store {}[{index}], {value}", self.arrays[array].name)
            }
            Inst::Peek(_) => format!("peek {operands}"),
            Inst::Poke(..) => format!("poke {operands}"),
            Inst::Unary(op, _) => format!("{} {operands}", name(op)),
            Inst::Binary(op, ..) => format!("{} {operands}", name(op)),
            Inst::Compare(condition, ..) => format!("{} {operands}", name(condition)),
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
        let site = self.sites[site.0 as usize];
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

fn constant(ty: Type, word: i64) -> String {
    match ty {
        Type::Int => word.to_string(),
        Type::Num => Num::from_bits(word).to_string(),
        Type::Float => format!("{:?}", f32::from_bits(word as u32)),
    }
}

/// A variant's name in snake case.
fn name(variant: impl fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        name.extend((letter.is_uppercase() && !name.is_empty()).then_some('_'));
        name.push(letter.to_ascii_lowercase());
    }
    name
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}
