//! Walks the elements of a part in order, without building a tree.

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::package::DAMAGED;

/// The parser keeps the name of each open element. A workbook's nest about ten deep.
const MAX_DEPTH: usize = 64;

pub(super) struct Xml<'a> {
    reader: quick_xml::Reader<&'a [u8]>,
    /// How many elements are open.
    depth: usize,
}

pub(super) struct Element<'a> {
    start: BytesStart<'a>,
    depth: usize,
}

impl<'a> Xml<'a> {
    pub(super) fn new(text: &'a str) -> Xml<'a> {
        let mut reader = quick_xml::Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Xml { reader, depth: 0 }
    }

    pub(super) fn next(&mut self) -> Result<Option<Element<'a>>, String> {
        self.next_from(0)
    }

    /// The next element at any depth inside `parent`, which must be open or just closed.
    pub(super) fn next_in(&mut self, parent: &Element<'_>) -> Result<Option<Element<'a>>, String> {
        self.next_from(parent.depth)
    }

    /// All the text up to the end of an element.
    pub(super) fn text(&mut self, element: &Element<'_>) -> Result<String, String> {
        let mut text = String::new();
        while self.depth >= element.depth {
            match self.event()? {
                Event::Text(piece) => text += &piece.xml10_content(),
                Event::CData(piece) => text += &piece.xml10_content(),
                Event::GeneralRef(name) => {
                    text += &unescape(&format!("&{};", name.xml10_content())).map_err(|_| DAMAGED)?;
                }
                _ => {}
            }
        }
        Ok(text)
    }

    fn next_from(&mut self, depth: usize) -> Result<Option<Element<'a>>, String> {
        while self.depth >= depth {
            match self.event()? {
                Event::Start(start) => return Ok(Some(Element { start, depth: self.depth })),
                Event::Eof => break,
                _ => {}
            }
        }
        Ok(None)
    }

    fn event(&mut self) -> Result<Event<'a>, String> {
        let event = self.reader.read_event().map_err(|_| DAMAGED)?;
        match event {
            Event::Start(_) if self.depth < MAX_DEPTH => self.depth += 1,
            Event::End(_) if self.depth > 0 => self.depth -= 1,
            Event::Eof if self.depth == 0 => {}
            Event::Start(_) | Event::End(_) | Event::Eof => return Err(DAMAGED.into()),
            _ => {}
        }
        Ok(event)
    }
}

impl Element<'_> {
    /// Without its namespace, for which writers choose their own prefixes.
    pub(super) fn name(&self) -> &str {
        self.start.local_name().into_inner()
    }

    /// Empty if it is missing.
    pub(super) fn attribute(&self, name: &str) -> String {
        let mut attributes = self.start.attributes();
        let mut attributes = attributes.with_checks(false).map_while(Result::ok);
        let found = attributes.find(|attribute| attribute.key.local_name().into_inner() == name);
        found.and_then(|attribute| Some(unescape(&attribute.value).ok()?.into_owned())).unwrap_or_default()
    }

    pub(super) fn flag(&self, name: &str) -> bool {
        matches!(self.attribute(name).as_str(), "1" | "true")
    }
}
