//! Reads one worksheet of an .xlsx file (ECMA-376).

mod formats;
mod package;
mod worksheet;
mod xml;

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use self::formats::Format;
use self::package::Package;
use self::worksheet::{MAX_CELLS, Worksheet};
use self::xml::Xml;
use super::layout::{self, Likeness};
use super::reader::{self, Reading};
use super::record::Remark;
use super::{Context, Purpose};

const ZIP_MARK: &[u8] = b"PK\x03\x04";
/// That of an .xls file, and of an .xlsx file with a password.
const COMPOUND_MARK: &[u8] = b"\xD0\xCF\x11\xE0";
/// Each may have to be searched for a header.
const MAX_WORKSHEETS: usize = 200;

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_MARK) || bytes.starts_with(COMPOUND_MARK)
}

/// Takes `book.xlsx#Name` apart, unless a file has that very name.
pub(super) fn split_path(path: &Path) -> (&Path, Option<&str>) {
    let bytes = path.as_os_str().as_bytes();
    let mut marks = (0..bytes.len()).filter(|&index| bytes[index] == b'#' && !path.exists());
    let split = marks.find_map(|index| {
        let file = Path::new(OsStr::from_bytes(&bytes[..index]));
        Some((file, Some(str::from_utf8(&bytes[index + 1..]).ok()?))).filter(|_| file.is_file())
    });
    split.unwrap_or((path, None))
}

/// The file that a sheet's path names: without the `#` and the name of a worksheet.
pub fn file_of_sheet(path: &Path) -> &Path {
    split_path(path).0
}

pub(super) fn read(bytes: &[u8], wanted: Option<&str>, cx: Context<'_>) -> Result<Reading, Remark> {
    if bytes.starts_with(COMPOUND_MARK) {
        return Err(Remark::on_file(
            "it is an .xls workbook, or has a password; save it as plain .xlsx or CSV",
        ));
    }
    let package = Package::open(bytes).map_err(Remark::on_file)?;
    let book = Workbook::open(&package).map_err(Remark::on_file)?;
    let tab = book.choose(&package, wanted, cx)?;
    let text = package.part(&tab.part).map_err(|cause| tab.own(Remark::on_file(cause)))?;
    let mut reading =
        reader::read(&mut Worksheet::new(&text, &book), cx).map_err(|refusal| tab.own(refusal))?;
    let first_row = reading.rows.first().map_or(u64::MAX, |row| row.line);
    reading.warnings.extend(worksheet::merged_cells(&text, first_row));
    Ok(Reading {
        warnings: reading.warnings.into_iter().map(|warning| tab.own(warning)).collect(),
        ..reading
    })
}

/// What the worksheets share.
#[derive(Default)]
struct Workbook {
    tabs: Vec<Tab>,
    strings: Vec<String>,
    /// By the number of a cell's style.
    formats: Vec<Format>,
    counts_from_1904: bool,
    /// Whether its writer left the formulas for a spreadsheet to work out.
    awaits_calculation: bool,
}

struct Tab {
    name: String,
    part: String,
    is_hidden: bool,
}

impl Tab {
    fn own(&self, remark: Remark) -> Remark {
        Remark { worksheet: Some(self.name.clone()), ..remark }
    }
}

impl Workbook {
    fn open(package: &Package<'_>) -> Result<Workbook, String> {
        let foreign = "it is an archive, but no .xlsx workbook; save the sheet as .xlsx or CSV";
        let roots = package.links("")?;
        let main = roots.iter().find(|link| link.kind == "officeDocument" && link.part.ends_with(".xml"));
        let main = &main.ok_or(foreign)?.part;
        let (links, text, mut book) = (package.links(main)?, package.part(main)?, Workbook::default());
        let (mut xml, mut count) = (Xml::new(&text), 0);
        while let Some(element) = xml.next()? {
            match element.name() {
                "workbookPr" => book.counts_from_1904 |= element.flag("date1904"),
                "calcPr" => book.awaits_calculation = element.flag("fullCalcOnLoad"),
                "sheet" if count == MAX_WORKSHEETS => {
                    return Err(format!("it has more than {MAX_WORKSHEETS} worksheets; save the one as CSV"));
                }
                "sheet" => {
                    count += 1;
                    let id = element.attribute("id");
                    let link = links.iter().find(|link| link.id == id && link.kind == "worksheet");
                    book.tabs.extend(link.map(|link| Tab {
                        name: element.attribute("name"),
                        part: link.part.clone(),
                        is_hidden: matches!(element.attribute("state").as_str(), "hidden" | "veryHidden"),
                    }));
                }
                _ => {}
            }
        }
        let part = |kind| links.iter().find(|link| link.kind == kind).map(|link| package.part(&link.part));
        book.formats = formats::read(&part("styles").transpose()?.unwrap_or_default())?;
        book.strings = shared_strings(&part("sharedStrings").transpose()?.unwrap_or_default())?;
        if book.tabs.is_empty() { Err(foreign.into()) } else { Ok(book) }
    }

    /// The one that is asked for, or is named for the purpose, or is alone in having a header.
    fn choose(&self, package: &Package<'_>, wanted: Option<&str>, cx: Context<'_>) -> Result<&Tab, Remark> {
        let list =
            |tabs: &[&Tab]| tabs.iter().map(|tab| format!("`{}`", tab.name)).collect::<Vec<_>>().join(", ");
        let visible: Vec<&Tab> = self.tabs.iter().filter(|tab| !tab.is_hidden).collect();
        if let Some(wanted) = wanted {
            let found = self.tabs.iter().find(|tab| tab.name.to_lowercase() == wanted.to_lowercase());
            return found.ok_or_else(|| {
                Remark::on_file(format!("it has no worksheet `{wanted}`; it has {}", list(&visible)))
            });
        }
        let usual: &[&str] = match cx.purpose {
            Purpose::Inputs => &["inputs", "input"],
            Purpose::Expectations => &["expect", "expected", "expectations"],
        };
        let is_usual = |tab: &&Tab| usual.iter().any(|name| tab.name.trim().eq_ignore_ascii_case(name));
        let mut candidates: Vec<&Tab> = visible.iter().copied().filter(is_usual).collect();
        if candidates.is_empty() {
            candidates = self.with_headers(&visible, package, cx)?;
        }
        match (&candidates[..], &visible[..]) {
            ([only], _) | ([], [only]) => Ok(only),
            ([], _) => Err(Remark::on_file(format!("no worksheet has a header; {}", layout::HOW_TO_HEAD))),
            ([first, ..], _) => Err(Remark::on_file(format!(
                "any of the worksheets {} could be meant; name one after the file, as in `#{}`",
                list(&candidates),
                first.name,
            ))),
        }
    }

    /// Without any, those that come close, so that the refusal can say what they lack.
    fn with_headers<'a>(
        &self,
        tabs: &[&'a Tab],
        package: &Package<'_>,
        cx: Context<'_>,
    ) -> Result<Vec<&'a Tab>, Remark> {
        let (mut headed, mut close) = (Vec::new(), Vec::new());
        for &tab in tabs {
            let text = package.part(&tab.part).map_err(|cause| tab.own(Remark::on_file(cause)))?;
            match layout::find_header(&mut Worksheet::new(&text, self), cx, &mut Vec::new())
                .map_err(|refusal| tab.own(refusal))?
            {
                Some((Likeness::Header, _)) => headed.push(tab),
                Some((Likeness::TimesOnly, _)) => close.push(tab),
                None => {}
            }
        }
        Ok(if headed.is_empty() { close } else { headed })
    }
}

fn shared_strings(text: &str) -> Result<Vec<String>, String> {
    let (mut xml, mut strings) = (Xml::new(text), Vec::new());
    while let Some(element) = xml.next()? {
        if strings.len() > MAX_CELLS {
            return Err(worksheet::too_large());
        }
        if element.name() == "si" {
            strings.push(worksheet::rich_text(&mut xml, &element)?);
        }
    }
    Ok(strings)
}
