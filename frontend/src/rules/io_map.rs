use rcc_core::Error;
use rcc_iomap::{MapError, Slip};
use rcc_ir::Layout;

use super::Definition;
use crate::{Diagnostic, Options, Rule, Source, Span};

pub(super) static RULE: Definition = Definition {
    name: "io-map",
    summary: "The `--io` map does not fit the controller or the program.",
    explanation: "\
The map names a signal that the controller lacks, maps one in the wrong direction, puts two outputs on
one pin, gives an output no safe value, or leaves out a signal that the program uses. A run refuses
such a map before it touches any device. If the plant really has nothing on a terminal, say so:

```toml
unwired = [\"line.7\", \"ain.*\"]
```

Two things are only warnings: an output that `[server.signals]` shows but `[outputs]` leaves out, and a
`safe` value for an axis, which stays where it is.",
    examples: &[],
    lints: &[],
};

/// What is wrong with the map for this program. The spans are in the map's own text.
pub fn check_map(source: &Source, options: &Options) -> Result<Vec<Diagnostic>, Error> {
    let program = options.io_map.concerns_signals().then(|| crate::compile(source, options)).transpose()?;
    let Some(program) = program.and_then(|compilation| compilation.program) else { return Ok(Vec::new()) };
    let (map, manifest) = (&options.io_map, Layout::of(&program).manifest);
    let errors =
        map.errors(program.dialect, &program.signals, &[&manifest]).into_iter().map(Diagnostic::from);
    Ok(errors.chain(map.slips(program.dialect, &program.signals).into_iter().map(warning)).collect())
}

fn warning((slip, error): (Slip, MapError)) -> Diagnostic {
    let rule = match slip {
        Slip::ReferenceNumber => Rule::ModbusReference,
        Slip::SafeMeansOn => Rule::SafeMeansOn,
        Slip::PowerUpPulse => Rule::PowerUpPulse,
        Slip::SafePosition | Slip::OnlyShown => Rule::IoMap,
    };
    let span = Span::new(error.span.start, error.span.end);
    Diagnostic { help: error.remedy, ..Diagnostic::warning(rule, span, error.cause) }
}

impl From<MapError> for Diagnostic {
    fn from(error: MapError) -> Diagnostic {
        let span = Span::new(error.span.start, error.span.end);
        Diagnostic { help: error.remedy, ..Diagnostic::error(Rule::IoMap, span, error.cause) }
    }
}
