mod logic;

use rcc_core::Dialect;
use rcc_ir::Condition;

use super::{Definition, Example, Lint};
use crate::basic::analysis::Analysis;
use crate::basic::builtin::Yields;
use crate::basic::syntax::ast::{Expr, ExprKind, Operator, StatementId, StatementKind as Kind};
use crate::{Diagnostic, Rule};

pub(super) static RULE: Definition = Definition {
    name: "constant-condition",
    summary: "A condition is always true, or always false.",
    explanation: "\
One branch can then never be taken. Common causes are a limit beyond what the input can read, an earlier
test that has already taken every such value, and `NOT`, which works on bits: `NOT(1)` is 65534, and
so is true. Relations bind tighter than logic, so `A.AND.4=0` means `A.AND.(4=0)`, and `A.AND.4=4`
tests every bit. With .AND. for .OR., no value passes `V<10.AND.V>90`; the other way round, every value
passes `M<>3.OR.M<>7`.

These are not reported: an endless loop such as `UNTIL 0`, a switch such as `IF DEBUG`, a clamp such
as `IF A>255 THEN A=255`, and the last of a chain of tests that cover every case.",
    examples: &[
        Example {
            dialect: Dialect::Rpbasic,
            failing: "10 IF NOT(LINE(0)) THEN PRINT \"STOPPED\"\n20 IF AIN(0)>5000 THEN PRINT \"HIGH\"\n",
            corrected: "10 IF LINE(0)=0 THEN PRINT \"STOPPED\"\n20 IF AIN(0)>4000 THEN PRINT \"HIGH\"\n",
        },
        Example {
            dialect: Dialect::Basic52,
            failing: "10 INPUT M\n20 IF PORT1.AND.16=16 THEN PRINT M\n30 IF M<>3.OR.M<>7 THEN 10\n",
            corrected: "10 INPUT M\n20 IF (PORT1.AND.16)=16 THEN PRINT M\n30 IF M<>3.AND.M<>7 THEN 10\n",
        },
    ],
    lints: &[Lint::Basic(check)],
};

fn check(analysis: &Analysis<'_>) -> Vec<Diagnostic> {
    let found = analysis.live().filter_map(|(id, kind)| {
        if let Some(finding) = logic::check(analysis, id) {
            return Some(finding);
        }
        let (Kind::If(condition) | Kind::Until(condition) | Kind::While(condition)) = kind else {
            return None;
        };
        let range = analysis.range(id, condition);
        let holds = range.truth()?;
        let is_switch = analysis.variables.plain(condition).is_some() && range.constant().is_some();
        let is_literal = analysis.variables.read_by(condition).is_empty() && kind.calls().is_empty();
        let is_endless =
            is_literal && matches!((kind, holds), (Kind::Until(_), false) | (Kind::While(_), true));
        if is_switch
            || is_endless
            || (holds && range.is_narrowed)
            || (!holds && is_clamp(analysis, id, condition))
        {
            return None;
        }
        let warning = Diagnostic::warning(
            Rule::ConstantCondition,
            condition.span,
            format!("this condition is always {holds}"),
        );
        Some(explain(warning, analysis, id, condition))
    });
    found.collect()
}

/// Whether it is `IF A>limit THEN A=...`, which does no harm where it is not needed.
fn is_clamp(analysis: &Analysis<'_>, id: StatementId, condition: &Expr) -> bool {
    let Analysis { program, variables, .. } = analysis;
    let ExprKind::Binary(Operator::Compare(relation), ..) = condition.kind else { return false };
    let mut assigned = (id + 1..program.next_line(id)).take(1).flat_map(|next| program.kind(next).assigned());
    let is_limited = assigned.any(|place| variables.read_by(condition).contains(&variables.id(place)));
    is_limited && !matches!(relation, Condition::Equal | Condition::NotEqual)
}

fn explain(
    mut warning: Diagnostic,
    analysis: &Analysis<'_>,
    id: StatementId,
    condition: &Expr,
) -> Diagnostic {
    let mut help = "correct the condition, or remove it";
    match &condition.kind {
        ExprKind::Binary(Operator::Compare(_), left, right) => {
            for side in [left, right].into_iter().filter(|side| side.constant().is_none()) {
                warning = warning.related(side.span, format!("this is {}", analysis.range(id, side)));
            }
        }
        ExprKind::Binary(Operator::And, left, right)
            if !matches!(left.kind, ExprKind::Binary(..))
                && matches!(right.kind, ExprKind::Binary(Operator::Compare(_), ..)) =>
        {
            help = "a relation binds tighter than .AND.; to test bits, write (A.AND.4)=0";
        }
        ExprKind::Call(call) if call.builtin.result == Yields::Complement => {
            help = "NOT works on bits, so only NOT(65535) is false; compare with 0"
        }
        _ => {}
    }
    warning.help(help)
}
