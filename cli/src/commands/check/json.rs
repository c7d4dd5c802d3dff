//! Findings as plain JSON.

use rcc_frontend::{Diagnostic, Source, Span};
use serde_json::{Value, json};

pub(super) fn item(source: &Source, finding: &Diagnostic) -> Value {
    let related = finding.related.iter().map(|(span, message)| {
        let (mut item, file) = (remark(source, *span, message), source.file_at(span.start).name());
        if file != source.file_at(finding.span.start).name() {
            item["file"] = file.into();
        }
        item
    });
    let mut item = remark(source, finding.span, &finding.message);
    item["rule"] = finding.rule.name().into();
    item["severity"] = finding.severity.name().into();
    item["file"] = source.file_at(finding.span.start).name().into();
    item["label"] = Some(finding.label.as_str()).filter(|label| !label.is_empty()).into();
    item["help"] = finding.help.as_deref().into();
    item["related"] = related.collect();
    item
}

fn remark(source: &Source, span: Span, message: &str) -> Value {
    let ((line, column), (end_line, end_column)) = (source.position(span.start), source.position(span.end));
    json!({ "line": line, "column": column, "end_line": end_line, "end_column": end_column, "message": message })
}
