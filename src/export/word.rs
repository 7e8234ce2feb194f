//! The nested word as text, a bar on each line.

use crate::Transcription;
use crate::grammar::{Leaf, Symbol};

const VERSION: u32 = 1;

pub(super) fn write(transcription: &Transcription) -> String {
    let mut text = format!("word {VERSION}\n");
    let mut bars = transcription.readings.iter().flat_map(|reading| &reading.timeline.bars);
    let mut depth = 0;
    for symbol in transcription.readings.iter().flat_map(|reading| &reading.word) {
        match symbol {
            Symbol::Bar { .. } => {
                depth += 1;
                text.extend(bars.next().map(|bar| format!("[{}", bar.meter)));
            }
            Symbol::Divide { .. } => {
                depth += 1;
                text += if text.ends_with('(') { "(" } else { " (" };
            }
            Symbol::Close => {
                depth -= 1;
                text += if depth == 0 { "]\n" } else { ")" };
            }
            Symbol::Leaf { kind, length } => {
                let space = if text.ends_with('(') { "" } else { " " };
                let name = match kind {
                    Leaf::Note => "note",
                    Leaf::Grace => "grace",
                    Leaf::Tie => "tie",
                    Leaf::Rest => "rest",
                };
                text += &format!("{space}{name}:{length}");
            }
        }
    }
    text
}
