//! What a score says about the playing, marked sparingly.
//!
//! `tempo`, `dynamics` and `pedal` mark passages. `touch` puts signs on single notes and chords.

mod dynamics;
mod pedal;
mod tempo;
mod tempo_map;
pub(super) mod touch;

pub(super) use tempo::pauses;

use crate::music::Time;
use crate::music::score::{Mark, ScoreBar};
use crate::notation::context::Context;
use crate::notation::tone::Tone;

pub(super) fn of_score(context: Context, bars: &[ScoreBar]) -> Vec<(Time, Mark)> {
    let mut marks = tempo::marks(context, bars);
    if context.timeline.swing {
        marks.insert(1, (bars[0].lead, Mark::Swing));
    }
    marks
}

pub(super) fn of_part(
    context: Context,
    instrument: usize,
    tones: &[Tone],
    bars: &[ScoreBar],
) -> Vec<(Time, Mark)> {
    let mut marks = dynamics::marks(context, tones);
    marks.extend(pedal::marks(context, instrument, tones, bars));
    marks.sort_by_key(|mark| mark.0);
    marks
}
