//! A part at the pitch that its player reads.

use std::ops::RangeInclusive;

use super::catalogue::Kind;
use crate::music::Spelling;
use crate::music::score::{Part, ScoreBar, Transposition};
use crate::notation::context::Context;
use crate::notation::tone::Tone;

/// The pitches that MusicXML can write under any name.
const WRITABLE: RangeInclusive<i16> = 14..=129;
/// A recorder that goes no lower than this is a small one, and is written an octave down.
const SOPRANO_RECORDER: u8 = 72;

/// A part with words is a singer's, whatever its sound.
pub(crate) fn of(context: Context, instrument: usize, tones: &[Tone]) -> Transposition {
    let performance = context.performance;
    let own = &performance.instruments[instrument];
    let sings = performance.lyrics.iter().any(|own| usize::from(own.instrument) == instrument);
    let wanted = match Kind::of(own).filter(|_| !sings && !own.drums) {
        Some(kind) if kind.has_any_size() && tones.iter().all(|t| t.pitch >= SOPRANO_RECORDER) => {
            Transposition { steps: 7, semitones: 12 }
        }
        Some(kind) => kind.transposition(&own.name),
        None => Transposition::default(),
    };
    let mut played =
        performance.notes.iter().filter(|note| usize::from(note.instrument) == instrument);
    let fits = played
        .all(|note| WRITABLE.contains(&(i16::from(note.pitch) - i16::from(wanted.semitones))));
    if fits { wanted } else { Transposition::default() }
}

/// Moves the heads from the pitch that sounds to the one that is written.
pub(crate) fn apply(context: Context, part: &mut Part, bars: &[ScoreBar]) {
    let transposition = part.transposition;
    if transposition == Transposition::default() {
        return;
    }
    for head in part.staves.iter_mut().flat_map(|staff| &mut staff.heads) {
        // By the bar in which it is struck, so that tied heads keep one name.
        let key =
            bars[context.bar_index(context.timeline.placements[head.note as usize].onset)].key;
        let name = head.spelling.0 + transposition.written(key).fifths() - key.fifths();
        let excess = Spelling(name).alter() / 3;
        head.spelling = Spelling(name - 12 * excess);
        head.pitch = head.pitch.saturating_add_signed(-transposition.semitones);
    }
}
