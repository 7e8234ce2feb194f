//! A piece's keys, note names and chord symbols, and their transposition.

use std::borrow::Cow;

use super::signatures::KeyModels;
use super::{spelling, tonality};
use crate::music::score::moved_pitch;
use crate::music::{Chord, Key, Performance, Spelling, Style, Time};
use crate::notation::context::Context;
use crate::notation::settings::Settings;
use crate::notation::tone::Tone;
use crate::notation::voiced::VoicedPart;

/// What a piece's pitches are called. It is settled on all that was played, whatever is then left out.
pub(in crate::notation) struct Pitches {
    /// For each bar of the timeline.
    pub keys: Vec<Key>,
    /// For each played note.
    pub spellings: Vec<Spelling>,
    pub chords: Vec<(Time, Chord)>,
    /// The semitones by which those lie above the playing.
    pub shift: i8,
    /// For each played note, by how many more a lead sheet has moved it up.
    pub octaves: Vec<i8>,
}

impl Pitches {
    /// With no chords yet. `tones` are those of all pitched parts, in order.
    pub fn of(
        context: Context,
        models: KeyModels,
        tones: &[Tone],
        style: Style,
        settings: &Settings,
    ) -> Pitches {
        let tonality = tonality::find(context, models, tones, style, settings);
        let spellings = spelling::name(context, &tonality, style);
        let octaves = vec![0; spellings.len()];
        Pitches { keys: tonality.signatures, spellings, chords: Vec::new(), shift: 0, octaves }
    }

    pub fn transpose(&mut self, context: Context, semitones: i8, fifths: i8) {
        let moved = Vec::from_iter(self.keys.iter().map(|key| key.moved(fifths)));
        let at = |time: Time| {
            let bar = context.bar_index(time).min(moved.len() - 1);
            (moved[bar], moved[bar].fifths() - self.keys[bar].fifths())
        };
        let played = context.performance.notes.iter().zip(&context.timeline.placements);
        for (name, (note, placement)) in
            self.spellings.iter_mut().zip(played).filter(|_| fifths != 0)
        {
            if !context.performance.is_drum(note) {
                let (_, fifths) = at(placement.onset);
                *name = Spelling(name.0 + fifths).within(2);
            }
        }
        for (time, chord) in &mut self.chords {
            let (key, fifths) = at(*time);
            *chord = chord.moved(fifths, key);
        }
        self.keys = moved;
        self.shift = semitones;
    }

    /// Moves the parts' tones by the shift and the octaves, and returns the performance moved likewise.
    pub fn moved<'a>(
        &self,
        played: &'a Performance,
        parts: &mut [Cow<VoicedPart>],
    ) -> Cow<'a, Performance> {
        if self.shift == 0 && self.octaves.iter().all(|&octaves| octaves == 0) {
            return Cow::Borrowed(played);
        }
        let mut moved = played.clone();
        let notes = moved.notes.iter_mut().zip(&self.octaves);
        for (note, &octaves) in notes.filter(|(note, _)| !played.is_drum(note)) {
            note.pitch = moved_pitch(note.pitch, self.shift, octaves);
        }
        for tone in parts.iter_mut().flat_map(|part| &mut part.to_mut().tones) {
            tone.pitch = moved.notes[tone.note].pitch;
        }
        Cow::Owned(moved)
    }
}
