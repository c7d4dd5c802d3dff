use rcc_core::Dialect;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::{Diagnostic, Rule, Span};

pub(super) static RULE: Definition = Definition {
    name: "line-too-long",
    summary: "A line is longer than the controller takes.",
    explanation: "\
The controller's line editor holds 79 characters with the line number, or 78 in Intel's BASIC-52, and
drops the rest. rcc runs the whole line, so the program may differ from what the controller ran, and
it cannot be loaded back as it is. The limit of a BAC552 is assumed to be 79.",
    examples: &[Example {
        dialect: Dialect::Rpbasic,
        failing: "10 PRINT \"The level in the second mixing tank is above its upper limit of\",AIN(1)\n",
        corrected: "10 PRINT \"The level in the second mixing tank is above its upper limit of\",\n20 PRINT AIN(1)\n",
    }],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let most = analysis.program.dialect.line_length;
    let found =
        analysis.program.lines.iter().filter(|line| line.span.range().len() > most).filter_map(|line| {
            // The editor ignored tabs and other control characters.
            let taken = analysis
                .source
                .slice(line.span)
                .char_indices()
                .filter(|(_, character)| !character.is_ascii_control());
            let (cut, _) = taken.clone().nth(most)?;
            let message = format!(
                "line {} has {} characters, and the controller takes {most}",
                line.number,
                taken.count()
            );
            let warning = Diagnostic::warning(
                Rule::LineTooLong,
                Span::new(line.span.start + cut, line.span.end),
                message,
            );
            Some(warning.label("the controller would drop this").help("split the line, or take out blanks"))
        });
    found.collect()
}
