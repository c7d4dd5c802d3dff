//! The lines that use each signal, as the calls of a lowered program declare them.

use rcc_core::signal::{Access, signals_used_by};
use rcc_ir::{Inst, Program};

use super::Table;

/// Puts `line.2` before `line.10`.
type Key = Vec<Result<u32, String>>;

pub(crate) fn signal_table(program: &Program) -> Table<Key> {
    let mut uses = Vec::new();
    for block in program.live_blocks() {
        let mut words: Vec<Option<i64>> = Vec::new();
        for inst in program.blocks[block].insts.values() {
            words.push(match *inst {
                Inst::Const(_, word) => Some(word),
                Inst::Call(service, ref operands, site) => {
                    let arguments: Vec<_> =
                        operands.iter().map(|operand| words[operand.as_u32() as usize]).collect();
                    let line = program.sites[site.0 as usize].number;
                    uses.extend(signals_used_by(service, &arguments).into_iter().map(|used| (line, used)));
                    // A constant reaches a service through a conversion.
                    if let [Some(word)] = arguments[..] {
                        service.evaluate(&[word]).and_then(Result::ok)
                    } else {
                        None
                    }
                }
                _ => None,
            });
        }
    }
    uses.sort_by_key(|&(line, (_, access))| (access == Access::Reads, line));
    let mut table = Table::new("Signals");
    for (line, (name, access)) in uses {
        let key = name.split('.').map(|part| part.parse().map_err(|_| part.into())).collect();
        table.row(key, name).add(if access == Access::Reads { "read in" } else { "set in" }, [line]);
    }
    table
}
