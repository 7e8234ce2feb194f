//! Any bytes are refused, or give a score that holds every note and can be read back.
#![no_main]

use swparse::{Format, MidiSummary, Options, ScoreNotes};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The search is a thousand times slower than the reader, so one input in sixteen gets it.
    let sum = bytes.iter().fold(0_u8, |sum, byte| sum.wrapping_add(*byte));
    if MidiSummary::read(bytes).is_err() || sum % 16 != 0 {
        return;
    }
    let mut options = Options::default();
    options.network = false;
    let Ok(score) = swparse::transcribe(bytes, options) else { return };
    assert_eq!(score.notes().len(), score.note_count());
    score.to_bytes(Format::Json).unwrap();
    ScoreNotes::read(&score.to_bytes(Format::MusicXml).unwrap()).unwrap();
    MidiSummary::read(&score.to_bytes(Format::Midi).unwrap()).unwrap();
});
