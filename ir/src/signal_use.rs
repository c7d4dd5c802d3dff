//! Which signals a program's calls name, for checking an I/O map against it.

use cranelift_entity::PrimaryMap;
use rcc_core::Site;
use rcc_core::signal::{Access, SignalUse, signals_used_by};
use rustc_hash::FxHashSet;

use crate::{Inst, InstId, Program};

/// Runs on the program as it was lowered, so that the answer does not depend on the optimiser.
pub(crate) fn signals_used(program: &Program) -> Vec<SignalUse> {
    let (mut uses, mut seen) = (Vec::new(), FxHashSet::default());
    for_each_signal_use(program, |name, access, site| {
        if seen.insert((name.clone(), access)) {
            uses.push(SignalUse { name, access, place: format!("{}:{}", program.file, site.line) });
        }
    });
    uses
}

/// Visits every use, with the signal's name or the pattern that covers it.
pub fn for_each_signal_use(program: &Program, mut visit: impl FnMut(String, Access, Site)) {
    let mut constants: PrimaryMap<InstId, Option<i64>> = PrimaryMap::new();
    let mut arguments = Vec::new();
    for block in program.live_blocks() {
        constants.clear();
        for inst in program.blocks[block].insts.values() {
            let Inst::Call(service, ref operands, site) = *inst else {
                constants.push(if let Inst::Const(_, word) = *inst { Some(word) } else { None });
                continue;
            };
            arguments.clear();
            arguments.extend(operands.iter().map(|&operand| constants.get(operand).copied().flatten()));
            for (name, access) in signals_used_by(service, &arguments) {
                visit(name, access, program.sites[site.0 as usize]);
            }
            // A BASIC constant reaches a service through a conversion.
            constants.push(match arguments[..] {
                [Some(word)] => service.evaluate(&[word]).and_then(Result::ok),
                _ => None,
            });
        }
    }
}
