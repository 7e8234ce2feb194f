//! Other rhythms for one bar. They are sought in the few bars around it, so a long take is no slower.

use super::revision::{Revision, bar_at};
use crate::rhythm::Pin;
use crate::{
    BarSummary, Correction, Error, Hand, NoteForm, Options, Rhythm, Seconds, Time, Transcriber,
    Transcription, WrittenNote,
};

/// Some come out alike on the page, so more are searched for than are offered.
const SOUGHT: usize = 8;
const OFFERED: usize = 5;
/// The bars on either side.
const CONTEXT: usize = 2;

pub(super) fn offers(
    revision: &Revision,
    at: Seconds,
) -> Result<Vec<(Rhythm, Transcription)>, Error> {
    let (score, own) = (revision.shown(), bar_at(revision.shown(), at));
    let is_near =
        |bar: &BarSummary| bar.number.abs_diff(own.number) <= CONTEXT && bar.piece == own.piece;
    let bars: Vec<BarSummary> = score.bars().filter(is_near).collect();
    let numbers = bars[0].number..=bars[bars.len() - 1].number;
    let notes: Vec<WrittenNote> =
        score.notes().filter(|note| numbers.contains(&note.bar)).collect();
    let in_bar = |note: &&WrittenNote| note.bar == own.number;
    if !notes.iter().any(|note| in_bar(&note)) {
        return Ok(Vec::new());
    }
    let options = excerpt(revision, &bars, &notes);
    let under = |pins: Vec<(Seconds, Pin)>| {
        let mut options = options.clone();
        options.corrections.push(Correction::Rhythm(Rhythm { pins }));
        Transcriber::new(options)
    };
    let pin = |chord: &[&WrittenNote]| {
        (chord[0].played.time, Pin::At(options.scale.inverse().near(chord[0].position)))
    };
    let plain: Vec<&WrittenNote> =
        notes.iter().filter(|note| note.form == NoteForm::Note).collect();
    let pins: Vec<(Seconds, Pin)> = plain.chunk_by(|a, b| a.onset == b.onset).map(pin).collect();

    let written = |score: &Transcription| -> Vec<(Time, NoteForm)> {
        let number = bar_at(score, at).number;
        score
            .notes()
            .filter(|note| note.bar == number)
            .map(|note| (note.position, note.form))
            .collect()
    };
    let mut seen = vec![written(score)];
    let offer = |rhythm: Rhythm| {
        let (start, end) = rhythm.seconds().into_inner();
        let others = pins.iter().filter(|pin| !(start - 0.03..end + 0.03).contains(&pin.0));
        let score = under(others.chain(&rhythm.pins).copied().collect())
            .ok()?
            .transcribe(&revision.midi)
            .ok()?;
        seen.push(Some(written(&score)).filter(|notes| !seen.contains(notes))?);
        Some((rhythm, score))
    };
    let found = under(pins.clone())?.rhythms(&revision.midi, at, SOUGHT)?;
    Ok(found.into_iter().filter_map(offer).take(OFFERED).collect())
}

/// Options for some bars alone, with the meters, key, bar lines and hands that they have in the score.
fn excerpt(revision: &Revision, bars: &[BarSummary], notes: &[WrittenNote]) -> Options {
    let (score, mut options) = (revision.shown(), revision.settled());
    let (first, last) = (notes[0].played.time, notes[notes.len() - 1].played.time);
    let bars: Vec<&BarSummary> = bars
        .iter()
        .filter(|bar| (notes[0].bar..=notes[notes.len() - 1].bar).contains(&bar.number))
        .collect();
    let unscale = options.scale.inverse();
    let meter = |bar: &BarSummary| unscale.meter(bar.meter).unwrap_or(bar.meter);
    let changes = bars.windows(2).filter(|pair| pair[0].meter != pair[1].meter);
    options.meter_changes =
        changes.map(|pair| (pair[1].seconds.start.min(last), meter(pair[1]))).collect();
    (options.meter, options.key) = (Some(meter(bars[0])), Some(bars[bars.len() / 2].key));
    options.downbeats = bars[1..].iter().map(|bar| bar.seconds.start.clamp(first, last)).collect();
    (options.pickup, options.tempo, options.taps) = (None, None, Vec::new());
    (options.repeats, options.chords) = (false, false);
    if score.transposition() != 0 {
        (options.key, options.transpose) =
            (None, format!("{:+}", score.transposition()).parse().ok());
    }
    (options.from, options.to) = (Some(first), Some(last + 1e-4));
    options.corrections.retain(|own| matches!(own, Correction::Slip(..)));
    options.corrections.push(Correction::Style(score.style()));
    let staves: Vec<usize> = score.parts().map(|part| part.staves).collect();
    options.staves = options.staves.or((staves == [2]).then_some(2));
    let hands = notes.iter().filter(|note| staves[note.part - 1] == 2).map(|note| {
        let hand = if note.staff == 1 { Hand::Right } else { Hand::Left };
        Correction::Hand(note.played.time, note.played.pitch, hand)
    });
    options.corrections.extend(hands);
    options
}
