//! The annotated listing.

use std::fmt;
use std::path::Path;

use rcc_core::coverage::Passage;
use rcc_core::text::Markup;
use rcc_frontend::Source;

use super::{Line, Totals, passes};

/// Colour is never the only sign: a line that was missed also says so.
const STYLE: &str = "body{font:15px system-ui,sans-serif;color:#1f2933;margin:24px}\
    h1{font-size:22px;margin:0}h2{font-size:17px;margin:28px 0 0}p{margin:4px 0 10px;color:#52606d}\
    table{border-collapse:collapse;font:13px 'DejaVu Sans Mono',Menlo,Consolas,monospace;width:100%}\
    th{font:12px system-ui,sans-serif;color:#52606d;text-align:left;border-bottom:1px solid #d9dee4}\
    td,th{padding:1px 10px;vertical-align:top}.n{text-align:right;color:#52606d;width:1%;white-space:nowrap}\
    .n a{color:inherit;text-decoration:none}.code{white-space:pre-wrap;overflow-wrap:anywhere}\
    .idle .code{color:#7b8794}.hit{background:#e8f6ee}.partial{background:#fff4d1}.missed{background:#fde3e1}\
    .ways{font-size:11px;color:#52606d;width:220px}.ways span{white-space:nowrap}b{color:#b3261e}";

pub(super) struct Page {
    pub(super) summary: String,
    pub(super) listings: Vec<Listing>,
}

pub(super) struct Listing {
    name: String,
    source: Source,
    lines: Vec<Line>,
}

impl Listing {
    pub(super) fn new(path: &Path, source: Source, lines: Vec<Line>) -> Listing {
        let folder = std::env::current_dir().unwrap_or_default();
        Listing { name: path.strip_prefix(folder).unwrap_or(path).display().to_string(), source, lines }
    }

    fn write(&self, f: &mut fmt::Formatter<'_>, file: usize) -> fmt::Result {
        writeln!(f, "<h2 id=\"f{file}\">{}</h2><p>{}</p>", Markup(&self.name), Totals::of(&self.lines))?;
        writeln!(f, "<table><tr><th class=\"n\">Line<th class=\"n\">Runs<th>Source<th>Branches")?;
        let mut texts: Vec<&str> =
            self.source.lines().map(|span| self.source.slice(span).trim_end()).collect();
        texts.pop_if(|last| last.is_empty());
        let mut lines = self.lines.iter().peekable();
        for (text, number) in texts.into_iter().zip(1..) {
            let line = lines.next_if(|line| line.number == number);
            let (class, runs) = match line {
                None => ("idle", String::new()),
                Some(Line { count: 0, .. }) => ("missed", "<b>never</b>".into()),
                Some(line) if line.branches.iter().flatten().any(|way| way.1 == 0) => {
                    ("partial", line.count.to_string())
                }
                Some(line) => ("hit", line.count.to_string()),
            };
            let id = format!("f{file}-{number}");
            write!(f, "<tr id=\"{id}\" class=\"{class}\"><td class=\"n\"><a href=\"#{id}\">{number}</a>")?;
            write!(f, "<td class=\"n\">{runs}<td class=\"code\">{}<td class=\"ways\">", Markup(text))?;
            let branches = line.filter(|line| line.count > 0).map_or(&[][..], |line| &line.branches);
            let branches: Vec<String> = branches.iter().map(|ways| describe(ways)).collect();
            writeln!(f, "{}", branches.join("<br>"))?;
        }
        writeln!(f, "</table>")
    }
}

fn describe(ways: &[(Passage, u64)]) -> String {
    if passes(ways) == 0 {
        return "<b>never reached</b>".into();
    }
    let way = |&(passage, count): &(Passage, u64)| {
        let name = match passage {
            Passage::Entered => "entered".into(),
            Passage::True => "true".into(),
            Passage::False => "false".into(),
            Passage::Repeated => "repeated".into(),
            Passage::Left => "left".into(),
            Passage::Case(number) => format!("case {number}"),
        };
        if count == 0 {
            format!("<span><b>never {name}</b></span>")
        } else {
            format!("<span>{name}: {count}</span>")
        }
    };
    ways.iter().map(way).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>Coverage</title>")?;
        writeln!(f, "<meta name=\"viewport\" content=\"width=device-width\"><style>{STYLE}</style>")?;
        writeln!(f, "<h1>Coverage</h1>")?;
        if self.listings.len() != 1 {
            writeln!(f, "<p>{}</p><ul>", self.summary)?;
            for (file, Listing { name, lines, .. }) in self.listings.iter().enumerate() {
                writeln!(f, "<li><a href=\"#f{file}\">{}</a>: {}", Markup(name), Totals::of(lines))?;
            }
            writeln!(f, "</ul>")?;
        }
        for (file, listing) in self.listings.iter().enumerate() {
            listing.write(f, file)?;
        }
        writeln!(f, "</html>")
    }
}
