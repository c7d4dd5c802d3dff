//! The calls that fail in a dry run, although each argument is within its declared range.

use rcc_controllers::basic::fault;
use rcc_core::Objection;

use crate::basic::analysis::Analysis;
use crate::basic::analysis::dry_run::{Blame, Rejection};
use crate::rules::unsupported;
use crate::{Diagnostic, Rule};

pub(super) fn report(analysis: &Analysis<'_>, rejection: &Rejection) -> Option<Diagnostic> {
    let (fault, bound) = match &rejection.objection {
        Objection::Fault(fault::UNSUPPORTED, _) => {
            let help = "rcc lacks that part of the chip; docs/machine-code.md lists the registers that work";
            return Some(unsupported::stops(rejection.span).help(help));
        }
        Objection::Fault(fault, bound) => (fault, bound),
        Objection::Warning(_) if rejection.is_io() => return None,
        Objection::Warning(cause) => {
            let message = "an argument is out of range, which the card does not notice";
            return Some(Diagnostic::warning(Rule::OutOfRange, rejection.span, message).help(cause));
        }
    };
    let (error, usage) = (fault::message(*fault)?, rejection.builtin.usage());
    let warning = match &rejection.blamed {
        Some(Blame { span, name, range, accepted }) => {
            let run = |&(low, high): &(u16, u16)| {
                if low == high { low.to_string() } else { format!("{low} to {high}") }
            };
            let accepted = accepted.iter().map(run).collect::<Vec<_>>().join(" or ");
            Diagnostic::warning(Rule::OutOfRange, *span, format!("the {name} is out of range here"))
                .label(format!("this is {range}, which raises {error}"))
                .help(format!("in this `{usage}`, the {name} must be {accepted}"))
        }
        None => {
            let help = crate::reference::help(rejection.builtin.help, rejection.builtin.service());
            let remedy = format!("correct its arguments, or how the card is set up. {help}");
            Diagnostic::warning(Rule::OutOfRange, rejection.span, format!("the card refuses this `{usage}`"))
                .label(format!("raises {error}"))
                .help(bound.clone().unwrap_or(remedy))
        }
    };
    Some(match rejection.setup {
        Some(setup) => warning.related(analysis.span(setup), "the card is set up here"),
        None => warning,
    })
}
