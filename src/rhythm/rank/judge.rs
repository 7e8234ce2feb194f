//! Gives each parse its verdict.

use rustc_hash::FxHashMap;

use super::entry::Entry;
use super::features::{self, Music};
use crate::music::{Note, Taps, is_lone_line};
use crate::rhythm::policy::{Context, Parse};
use crate::rhythm::transducer::{Stroke, Timing, accents};

/// So many strokes with the same top notes are a passage that comes again.
const PASSAGE: usize = 7;
/// A sound reading has an onset for so many strokes.
const STROKES_AN_ONSET: usize = 5;
/// In octaves beyond the slack of its tempo: a window that is counted so has left its level.
const OFF_LEVEL: f64 = 0.25;

pub struct Judge(Music);

impl Judge {
    pub fn new(notes: &[Note]) -> Judge {
        let strokes = Timing::Free.strokes(notes);
        let top = |stroke: &Stroke| notes[stroke.notes.clone()].iter().map(|note| note.pitch).max();
        let tops: Vec<_> = strokes.iter().map(top).collect();
        let mut seen = FxHashMap::default();
        let mut repeats = Vec::new();
        for (index, passage) in tops.windows(PASSAGE).enumerate() {
            // A figure that comes again at once is an accompaniment, and lies anywhere.
            let last = seen.insert(passage, index).filter(|last| index - last > 2 * PASSAGE);
            let middle = |start: usize| strokes[start + PASSAGE / 2].notes.start;
            repeats.extend(last.map(|last| [last, index].map(middle)));
        }
        let by_stroke = strokes.iter().zip(accents(notes, &strokes));
        let accents =
            by_stroke.flat_map(|(stroke, accent)| stroke.notes.clone().map(move |_| accent));
        Judge(Music {
            repeats,
            accents: accents.collect(),
            strokes: strokes.len(),
            is_lone_line: is_lone_line(notes),
        })
    }

    /// `before` is the best of the round before.
    pub fn entry(&self, context: &Context<'_>, parse: Parse, before: Option<&Entry>) -> Entry {
        let features = features::describe(&self.0, context, &parse, before);
        let verdict = context.scorer(&context.request.fitted.scorers.ranker).judge(&features);
        let taps = Taps::new(context.hints.taps.clone());
        let off_tempo = context.hints.off_tempo(parse.draft.timeline.tempo());
        let is_sound = taps.are_followed_by(&parse.draft.timeline)
            && (context.window.is_none() || off_tempo < OFF_LEVEL)
            && STROKES_AN_ONSET * parse.draft.onsets.len() >= self.0.strokes;
        let timeline = &parse.draft.timeline;
        Entry {
            meter: timeline.main_meter(),
            tempo: timeline.tempo(),
            parse,
            features,
            verdict,
            is_sound,
        }
    }
}
