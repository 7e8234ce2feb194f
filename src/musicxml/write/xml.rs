//! A terse front for the XML writer.

use std::fmt::{Display, Write};

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event};

pub(super) type Attributes<'a> = &'a [(&'a str, &'a str)];

pub(super) struct Xml {
    writer: Writer<Vec<u8>>,
    formatted: String,
}

impl Xml {
    pub fn new(doctype: &str, capacity: usize) -> Xml {
        let writer = Writer::new(Vec::with_capacity(capacity));
        let mut xml = Xml { writer, formatted: String::new() };
        emit(&mut xml.writer, Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)));
        xml.line(0);
        emit(&mut xml.writer, Event::DocType(BytesText::from_escaped(doctype)));
        xml
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.line(0);
        self.writer.into_inner()
    }

    /// Starts a new line at this depth.
    pub fn line(&mut self, depth: usize) -> &mut Xml {
        self.writer.get_mut().extend_from_slice(&b"\n        "[..=2 * depth]);
        self
    }

    pub fn element(&mut self, name: &str, attributes: Attributes, inside: impl FnOnce(&mut Xml)) {
        emit(&mut self.writer, Event::Start(tag(name, attributes)));
        inside(self);
        emit(&mut self.writer, Event::End(BytesEnd::new(name)));
    }

    /// An element whose tags stand on lines of their own.
    pub fn block(
        &mut self,
        depth: usize,
        name: &str,
        attributes: Attributes,
        inside: impl FnOnce(&mut Xml),
    ) {
        self.line(depth).element(name, attributes, |xml| {
            inside(xml);
            xml.line(depth);
        });
    }

    pub fn empty(&mut self, name: &str, attributes: Attributes) {
        emit(&mut self.writer, Event::Empty(tag(name, attributes)));
    }

    /// An element that holds a number or one of the format's own words.
    pub fn value(&mut self, name: &str, value: impl Display) {
        self.element(name, &[], |xml| {
            xml.formatted.clear();
            write!(xml.formatted, "{value}").expect("writing to a string cannot fail");
            emit(&mut xml.writer, Event::Text(BytesText::from_escaped(xml.formatted.as_str())));
        });
    }

    /// An element that holds any text, less the characters that XML forbids.
    pub fn text(&mut self, name: &str, attributes: Attributes, text: &str) {
        let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
        self.element(name, attributes, |xml| {
            if text.contains(forbidden) {
                emit(&mut xml.writer, Event::Text(BytesText::new(&text.replace(forbidden, " "))));
            } else {
                emit(&mut xml.writer, Event::Text(BytesText::new(text)));
            }
        });
    }
}

fn tag<'a>(name: &'a str, attributes: Attributes) -> BytesStart<'a> {
    BytesStart::new(name).with_attributes(attributes.iter().copied())
}

#[inline]
fn emit(writer: &mut Writer<Vec<u8>>, event: Event) {
    // MuseScore 3 skips a token after some elements, and loses the rest of the part if it is a tag.
    if !matches!(event, Event::Text(_)) && writer.get_ref().last() == Some(&b'>') {
        writer.get_mut().push(b' ');
    }
    writer.write_event(event).expect("writing to memory cannot fail");
}
