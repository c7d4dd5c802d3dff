//! The zip archive that a workbook is, and the links between its parts.

use std::cell::Cell;

use miniz_oxide::inflate::decompress_to_vec_with_limit;
use rawzip::{CompressionMethod, ZipArchive, ZipFileHeaderRecord, ZipSliceArchive};

use super::xml::Xml;

/// Unpacked. It holds over a million cells, and a small board still has the memory for it.
pub(super) const MAX_PART_BYTES: usize = 64 << 20;
/// It bounds the time that a search of many worksheets takes.
const MAX_TOTAL_BYTES: usize = 4 * MAX_PART_BYTES;
/// A workbook has one for each worksheet, and a few more.
const MAX_LINKS: usize = 10_000;

pub(super) const DAMAGED: &str = "the workbook is damaged or cut short; save it again";

pub(super) struct Package<'a> {
    archive: ZipSliceArchive<&'a [u8]>,
    unpacked: Cell<usize>,
}

pub(super) struct Link {
    pub(super) id: String,
    /// The last word of its type, which the standard's two editions share.
    pub(super) kind: String,
    pub(super) part: String,
}

impl<'a> Package<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Package<'a>, String> {
        Ok(Package { archive: ZipArchive::from_slice(bytes).map_err(|_| DAMAGED)?, unpacked: Cell::new(0) })
    }

    pub(super) fn part(&self, name: &str) -> Result<String, String> {
        let header = self.find(name).ok_or(DAMAGED)?;
        let size = usize::try_from(header.uncompressed_size_hint()).unwrap_or(usize::MAX);
        self.unpacked.set(self.unpacked.get().saturating_add(size));
        if size > MAX_PART_BYTES || self.unpacked.get() > MAX_TOTAL_BYTES {
            let (part, total) = (MAX_PART_BYTES >> 20, MAX_TOTAL_BYTES >> 20);
            return Err(format!(
                "it unpacks to over {part} MB in one part, or {total} MB in all; save it as CSV"
            ));
        }
        let packed = self.archive.get_entry(header.wayfinder()).map_err(|_| DAMAGED)?.data();
        // An archive may lie about the size, so that is also the limit.
        let bytes = match header.compression_method() {
            CompressionMethod::STORE => packed.to_vec(),
            CompressionMethod::DEFLATE => {
                decompress_to_vec_with_limit(packed, size + 1).map_err(|_| DAMAGED)?
            }
            _ => return Err(DAMAGED.into()),
        };
        // A fuzzer could never get past the checksum.
        if bytes.len() != size || crc32fast::hash(&bytes) != header.crc32() && !cfg!(fuzzing) {
            return Err(DAMAGED.into());
        }
        String::from_utf8(bytes).map_err(|_| DAMAGED.into())
    }

    /// The parts to which a part refers. Those of the package itself have the empty name.
    pub(super) fn links(&self, name: &str) -> Result<Vec<Link>, String> {
        let (folder, file) = name.split_at(name.rfind('/').map_or(0, |slash| slash + 1));
        let list = format!("{folder}_rels/{file}.rels");
        let text = if self.find(&list).is_some() { self.part(&list)? } else { String::new() };
        let (mut xml, mut links) = (Xml::new(&text), Vec::new());
        while let Some(element) = xml.next()? {
            if links.len() == MAX_LINKS {
                return Err(DAMAGED.into());
            }
            let target = element.attribute("Target");
            links.push(Link {
                id: element.attribute("Id"),
                kind: element.attribute("Type").rsplit('/').next().unwrap_or_default().into(),
                part: target.strip_prefix('/').map_or_else(|| format!("{folder}{target}"), String::from),
            });
        }
        Ok(links)
    }

    fn find(&self, name: &str) -> Option<ZipFileHeaderRecord<'_>> {
        let mut headers = self.archive.entries().map_while(Result::ok);
        headers.find(|header| header.file_path().as_ref().eq_ignore_ascii_case(name.as_bytes()))
    }
}
