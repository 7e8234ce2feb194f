//! A `Score` as MusicXML 4.0, with one note to a line.

mod direction;
mod note;
mod part;
#[cfg(test)]
mod tests;
mod xml;

use crate::music::score::{Part, Score};
use xml::Xml;

const DOCTYPE: &str = "score-partwise PUBLIC \"-//Recordare//DTD MusicXML 4.0 Partwise//EN\" \
                       \"http://www.musicxml.org/dtds/partwise.dtd\"";
/// A little over the usual size of a note with its share of rests and bars.
const BYTES_PER_NOTE: usize = 300;

pub(crate) fn write(score: &Score) -> Vec<u8> {
    let mut xml = Xml::new(DOCTYPE, BYTES_PER_NOTE * score.notes.len());
    xml.block(0, "score-partwise", &[("version", "4.0")], |xml| {
        heading(xml, score);
        xml.block(1, "part-list", &[], |xml| {
            for (index, part) in score.parts.iter().enumerate() {
                list_part(xml, &part_id(index), part, score.parts.len() == 1);
            }
        });
        for index in 0..score.parts.len() {
            xml.block(1, "part", &[("id", &part_id(index))], |xml| part::write(xml, score, index));
        }
    });
    xml.finish()
}

fn part_id(index: usize) -> String {
    format!("P{}", index + 1)
}

fn heading(xml: &mut Xml, score: &Score) {
    if let Some(title) = &score.title {
        xml.line(1).element("work", &[], |xml| xml.text("work-title", &[], title));
    }
    xml.line(1).element("identification", &[], |xml| {
        if let Some(composer) = &score.composer {
            xml.text("creator", &[("type", "composer")], composer);
        }
        xml.element("encoding", &[], |xml| {
            xml.value("software", "transcribe");
            for element in ["accidental", "beam"] {
                xml.empty("supports", &[("element", element), ("type", "yes")]);
            }
        });
    });
}

fn list_part(xml: &mut Xml, id: &str, part: &Part, solo: bool) {
    xml.line(2).element("score-part", &[("id", id)], |xml| {
        xml.text("part-name", if solo { &[("print-object", "no")] } else { &[] }, &part.name);
        let instrument = format!("{id}-I1");
        xml.element("score-instrument", &[("id", &instrument)], |xml| {
            xml.text("instrument-name", &[], &part.name);
        });
        xml.element("midi-instrument", &[("id", &instrument)], |xml| {
            xml.value("midi-program", u16::from(part.program.unwrap_or(0)) + 1);
        });
    });
}
