//! Tempo, dynamics and pedal, marked sparingly.

mod dynamics;
mod pedal;
mod tempo;

pub(super) use tempo::pauses;

use super::take::{Take, Tone};
use crate::music::Time;
use crate::music::score::{Mark, ScoreBar};

pub(super) fn of_score(take: Take, bars: &[ScoreBar]) -> Vec<(Time, Mark)> {
    let mut marks = tempo::marks(take, bars);
    if take.timeline.swing {
        marks.insert(1, (bars[0].lead, Mark::Swing));
    }
    marks
}

pub(super) fn of_part(
    take: Take,
    instrument: usize,
    tones: &[Tone],
    bars: &[ScoreBar],
) -> Vec<(Time, Mark)> {
    let mut marks = dynamics::marks(take, tones);
    marks.extend(pedal::marks(take, instrument, tones, bars));
    marks.sort_by_key(|mark| mark.0);
    marks
}

/// The middle of at least one value.
fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
