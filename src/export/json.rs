//! The JSON form. `docs/formats.md` describes each field; within a version, fields are only added.

use serde::{Serialize, Serializer};

use crate::Transcription;
use crate::music::Time;
use crate::music::score::{Form, Ornament};

const VERSION: u32 = 1;

#[derive(Serialize)]
struct Document<'a> {
    version: u32,
    title: Option<&'a str>,
    composer: Option<&'a str>,
    meter: String,
    key: String,
    tempo: Rounded,
    grid: &'static str,
    confidence: Rounded,
    barring: Barring,
    swing: bool,
    warnings: &'a [String],
    parts: Vec<Part<'a>>,
    bars: Vec<Bar>,
    beats: Vec<Beat>,
    notes: Vec<Note>,
    left_out: Vec<LeftOut>,
}

#[derive(Serialize)]
struct LeftOut {
    time: Rounded,
    release: Rounded,
    pitch: u8,
    velocity: u8,
    cause: &'static str,
}

#[derive(Serialize)]
struct Barring {
    confidence: Rounded,
    doubt: Option<String>,
}

#[derive(Serialize)]
struct Part<'a> {
    name: &'a str,
    staves: usize,
    drums: bool,
}

#[derive(Serialize)]
struct Bar {
    number: usize,
    time: Rounded,
    onset: Quarters,
    duration: Quarters,
    meter: String,
    key: String,
    confidence: Rounded,
    doubtful: bool,
    piece: usize,
}

#[derive(Serialize)]
struct Beat {
    time: Rounded,
    bar: usize,
    beat: u8,
}

#[derive(Serialize)]
struct Note {
    time: Rounded,
    release: Rounded,
    pitch: u8,
    velocity: u8,
    bar: usize,
    position: Quarters,
    onset: Quarters,
    duration: Quarters,
    part: u32,
    staff: u8,
    voice: u8,
    spelling: String,
    form: &'static str,
}

/// To four decimals: a tenth of a millisecond.
struct Rounded(f64);

impl Serialize for Rounded {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64((self.0 * 1e4).round() / 1e4)
    }
}

/// As a string, `"3/2"`, since a JSON number cannot hold a third.
struct Quarters(Time);

impl Serialize for Quarters {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

pub(super) fn write(transcription: &Transcription) -> serde_json::Result<Vec<u8>> {
    let score = &transcription.score;
    let beats = transcription.beats();
    let document = Document {
        version: VERSION,
        title: score.title.as_deref(),
        composer: score.composer.as_deref(),
        meter: transcription.meter().to_string(),
        key: transcription.key().to_string(),
        tempo: Rounded(transcription.tempo()),
        grid: if transcription.is_on_file_grid() { "file" } else { "free" },
        confidence: Rounded(transcription.confidence()),
        barring: Barring {
            confidence: Rounded(transcription.barring().confidence),
            doubt: transcription.barring().doubt.map(|doubt| doubt.to_string()),
        },
        swing: transcription.readings[0].timeline.swing,
        warnings: transcription.warnings(),
        parts: score
            .parts
            .iter()
            .map(|part| Part { name: &part.name, staves: part.staves.len(), drums: part.drums })
            .collect(),
        bars: bars(transcription),
        beats: beats
            .map(|beat| Beat { time: Rounded(beat.seconds), bar: beat.bar, beat: beat.count })
            .collect(),
        notes: notes(transcription),
        left_out: (transcription.left_out.iter())
            .map(|(note, ghost)| LeftOut {
                time: Rounded(note.onset),
                release: Rounded(note.release),
                pitch: note.pitch,
                velocity: note.velocity,
                cause: ghost.name(),
            })
            .collect(),
    };
    let mut bytes = serde_json::to_vec(&document)?;
    bytes.push(b'\n');
    Ok(bytes)
}

fn bars(transcription: &Transcription) -> Vec<Bar> {
    let bars = transcription.bars().zip(&transcription.score.bars);
    let mut piece = 1;
    bars.map(|(bar, written)| Bar {
        number: bar.number,
        time: Rounded(bar.seconds.start),
        onset: Quarters(written.start + written.lead),
        duration: Quarters(bar.meter.bar_length() - written.lead),
        meter: bar.meter.to_string(),
        key: written.key.to_string(),
        confidence: Rounded(bar.confidence.into()),
        doubtful: bar.is_doubtful(),
        piece: {
            let next = piece + usize::from(written.closes);
            std::mem::replace(&mut piece, next)
        },
    })
    .collect()
}

fn notes(transcription: &Transcription) -> Vec<Note> {
    let score = &transcription.score;
    let notes = transcription.performance.notes.iter().zip(&score.notes);
    notes
        .map(|(played, written)| Note {
            time: Rounded(played.onset),
            release: Rounded(played.release),
            pitch: played.pitch,
            velocity: played.velocity,
            bar: score.bar_number(written.bar),
            position: Quarters(written.onset - score.bars[written.bar].start),
            onset: Quarters(written.onset),
            duration: Quarters(written.length),
            part: u32::from(written.part) + 1,
            staff: written.staff + 1,
            voice: written.voice + 1,
            spelling: written.spelling.to_string(),
            form: match written.form {
                Form::Head => "note",
                Form::Grace => "grace",
                Form::Within(Ornament::Trill) => "trill",
                Form::Within(Ornament::Mordent) => "mordent",
                Form::Within(Ornament::InvertedMordent) => "inverted-mordent",
                Form::Within(Ornament::Turn) => "turn",
            },
        })
        .collect()
}
