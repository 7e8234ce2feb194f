//! What the page is told. `web/page/api.js` has the same shapes as types.

use serde_json::{Value, json};
use swparse::{Correction, Format, Seconds, Transcription};

use super::actions::{bar_at, with_rhythm};
use super::revision::Revision;
use super::session::Session;
use crate::failure::Outcome;

/// Some come out alike on the page, so more are searched for than are shown.
const RHYTHMS_SOUGHT: usize = 8;
const RHYTHMS_SHOWN: usize = 5;

fn musicxml(score: &Transcription) -> String {
    String::from_utf8_lossy(&score.to_linked_musicxml()).into_owned()
}

/// The take's score is the documented JSON form.
pub fn take(session: &Session) -> Value {
    let revision = session.revision();
    let score = revision
        .score
        .to_bytes(Format::Json)
        .ok()
        .and_then(|own| serde_json::from_slice::<Value>(&own).ok());
    json!({
        "name": session.path.file_name().unwrap_or_default().to_string_lossy(),
        "score": score,
        "end": revision.score.bars().last().map(|bar| bar.seconds.end),
        "musicxml": musicxml(&revision.score),
        "corrections": revision.corrections().iter().map(Correction::to_string).collect::<Vec<_>>(),
        "canUndo": !session.past.is_empty(),
        "canRedo": !session.undone.is_empty(),
    })
}

pub fn readings(revision: &Revision) -> Value {
    let describe = |score: &Transcription| {
        let first = score.bars().next();
        let upbeat = first.filter(|bar| bar.number == 0).map(|bar| bar.duration.to_string());
        let mut both = revision.score.notes().zip(score.notes());
        let parting = both.find(|(own, other)| own.position != other.position);
        json!({
            "from": parting.map(|(own, _)| own.bar).filter(|&bar| bar > 1),
            "meter": score.meter().to_string(),
            "tempo": score.tempo().round(),
            "bars": score.bars().len(),
            "pickup": upbeat,
            "confidence": score.barring().confidence,
        })
    };
    revision.others().iter().map(describe).collect()
}

/// Each of a bar's next best rhythms, with the score that it gives.
pub fn rhythms(revision: &Revision, at: Seconds) -> Outcome<Value> {
    let written = |score: &Transcription| {
        let number = bar_at(score, at).number;
        let notes = score.notes().filter(|note| note.bar == number);
        notes.map(|note| (note.position, note.form)).collect::<Vec<_>>()
    };
    let mut seen = vec![written(&revision.score)];
    let offer = |rhythm: swparse::Rhythm| {
        let line = Correction::Rhythm(rhythm.clone()).to_string();
        let score = revision.under(with_rhythm(revision, rhythm)).ok()?.score;
        let notes = Some(written(&score)).filter(|notes| !seen.contains(notes))?;
        let mut positions: Vec<String> = notes.iter().map(|note| note.0.to_string()).collect();
        positions.dedup();
        seen.push(notes);
        Some(json!({
            "line": line,
            "bar": bar_at(&score, at).number - score.bars().next()?.number,
            "positions": positions,
            "musicxml": musicxml(&score),
        }))
    };
    Ok(revision
        .rhythms(at, RHYTHMS_SOUGHT)?
        .into_iter()
        .filter_map(offer)
        .take(RHYTHMS_SHOWN)
        .collect())
}
