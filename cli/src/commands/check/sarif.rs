//! Findings as a SARIF 2.1.0 log, which code hosts and editors can show.

use rcc_core::Error;
use rcc_frontend::{Diagnostic, Rule, Source, Span};
use serde_json::{Value, json};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

pub(super) fn log(results: Vec<Value>, failures: &[Error]) -> Value {
    let rules: Value = Rule::ALL.iter().map(|&rule| descriptor(rule)).collect();
    let notification =
        |failure: &Error| json!({ "level": "error", "message": message(&failure.to_string()) });
    json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "rcc", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "invocations": [{
                "executionSuccessful": failures.is_empty(),
                "toolExecutionNotifications": failures.iter().map(notification).collect::<Value>(),
            }],
            "columnKind": "unicodeCodePoints",
            "results": results,
        }],
    })
}

pub(super) fn result(source: &Source, finding: &Diagnostic) -> Value {
    let label = Some(&finding.label).filter(|label| !label.is_empty()).map(|label| format!(": {label}"));
    let help = finding.help.as_ref().map(|help| format!("\nhelp: {help}"));
    let text = format!("{}{}{}", finding.message, label.unwrap_or_default(), help.unwrap_or_default());
    let related = finding.related.iter().enumerate().map(|(id, (span, text))| {
        json!({ "id": id, "physicalLocation": location(source, *span), "message": message(text) })
    });
    json!({
        "ruleId": finding.rule.name(),
        "ruleIndex": Rule::ALL.iter().position(|&rule| rule == finding.rule),
        "level": finding.severity.name(),
        "message": message(&text),
        "locations": [{ "physicalLocation": location(source, finding.span) }],
        "relatedLocations": related.collect::<Value>(),
    })
}

fn descriptor(rule: Rule) -> Value {
    let definition = rule.definition();
    let explanation = braced(definition.explanation);
    json!({
        "id": definition.name,
        "shortDescription": { "text": braced(definition.summary) },
        "fullDescription": { "text": braced(definition.summary) },
        "help": { "text": explanation, "markdown": explanation },
    })
}

/// A message may quote the source, which must not pass for a link. Only a link's own text has escapes.
fn message(text: &str) -> Value {
    json!({ "text": braced(text).replace("](", "] (") })
}

/// SARIF reads single braces as placeholders.
fn braced(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn location(source: &Source, span: Span) -> Value {
    let ((line, column), (end_line, end_column)) = (source.position(span.start), source.position(span.end));
    json!({
        "artifactLocation": { "uri": uri(source.file_at(span.start).name()) },
        "region": { "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column },
    })
}

fn uri(path: &str) -> String {
    let escape = |byte: u8| match byte {
        b'/' | b'-' | b'.' | b'_' | b'~' => char::from(byte).to_string(),
        _ if byte.is_ascii_alphanumeric() => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    let scheme = if path.starts_with('/') { "file://" } else { "" };
    scheme.to_owned() + &path.trim_start_matches("./").bytes().map(escape).collect::<String>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoted_source_is_neither_a_link_nor_a_placeholder() {
        assert_eq!(message("[inputs] [a](1) {0}")["text"], "[inputs] [a] (1) {{0}}");
    }
}
