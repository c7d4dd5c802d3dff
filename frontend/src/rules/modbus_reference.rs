use super::Definition;

pub(super) static RULE: Definition = Definition {
    name: "modbus-reference",
    summary: "A Modbus address in the `--io` map looks like a manual's reference number.",
    explanation: "\
Many manuals number discrete inputs from 10001, input registers from 30001 and holding registers from
40001. On the wire each table counts from 0, and so does a map: 40001 is `holding_register = 0`. Taken
as an address, it is refused, or reaches another register. If the device really has such an address,
use `--allow modbus-reference`.

```toml
\"aot.0\" = { modbus = \"rack\", holding_register = 0, safe = 0 } # 40001 in the manual
```",
    examples: &[],
    lints: &[],
};
