use super::Definition;

pub(super) static RULE: Definition = Definition {
    name: "power-up-pulse",
    summary: "An output in the `--io` map is on from power-up until the program first sets it.",
    explanation: "\
rcc writes the safe values, then powers the controller up. Some lines start high, as they did on the
original: an RPC-330's L6 and L7, and an 8052's port 1. With `safe = 0` the device then gets a pulse,
even if the program's first statement turns the line off. Make sure that the plant can take the pulse.
If the load was wired to be off at 1, say so:

```toml
\"line.6\" = { modbus = \"rack\", coil = 0, invert = true, safe = 1 }
```",
    examples: &[],
    lints: &[],
};
