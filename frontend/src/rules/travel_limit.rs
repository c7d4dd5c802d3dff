use rcc_core::Dialect;

use super::{Definition, Example};

pub(super) static RULE: Definition = Definition {
    name: "travel-limit",
    summary: "An isel move takes an axis past its limit switch.",
    explanation: "\
The card knows nothing of the machine's size. It steps until a switch opens, then stops and replies
2, and the position is lost. Given the travel in `--io FILE.toml`, rcc follows the job and
reports each move that leaves it:

```toml
[machine]
x = { steps_per_mm = 100, travel = 300 }
```

Until an axis is referenced it may stand anywhere, so rcc reports only a job that is longer than the
axis. `start = 150` beside `travel` says where it stands.

Where an input decides a branch, rcc follows only the path on which it is not taken. `rcc run` with
`--inputs` tries the others.",
    examples: &[Example {
        dialect: Dialect::Isel,
        failing: "@01\n@0R1\n@0A 31000,900\n",
        corrected: "@01\n@0R1\n@0A 29000,900\n",
    }],
    lints: &[],
};
