use super::Definition;

pub(super) static RULE: Definition = Definition {
    name: "safe-means-on",
    summary: "An output's `safe` value in the `--io` map reads as off, but turns it on.",
    explanation: "\
`safe` is a value of the signal, as the program sets it and before any `invert`. An RPC-330's opto
modules, `line.100` to `line.123`, are off at 1, so they need `safe = 1`, and on a Modbus coil
`invert = true` as well. On another line, `invert = true` with `safe = 0` sets the coil. An output that
is meant to be on when nothing is in control, such as an alarm lamp with `safe = 1`, is not reported.

```toml
\"line.100\" = { modbus = \"rack\", coil = 0, invert = true, safe = 1 }
```",
    examples: &[],
    lints: &[],
};
