//! The lines that use each signal, as the calls of a lowered program declare them.

use rcc_core::signal::Access;
use rcc_ir::{Program, for_each_signal_use};

use super::Table;

/// Puts `line.2` before `line.10`.
type Key = Vec<Result<u32, String>>;

pub(crate) fn signal_table(program: &Program) -> Table<Key> {
    let mut uses = Vec::new();
    for_each_signal_use(program, |name, access, site| uses.push((site.number, (name, access))));
    uses.sort_by_key(|&(line, (_, access))| (access == Access::Reads, line));
    let mut table = Table::new("Signals");
    for (line, (name, access)) in uses {
        let key = name.split('.').map(|part| part.parse().map_err(|_| part.into())).collect();
        table.row(key, name).add(if access == Access::Reads { "read in" } else { "set in" }, [line]);
    }
    table
}
