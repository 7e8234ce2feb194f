//! Keeps the beat's level through a piece.
//!
//! The network hears a minute or so at a time. Where the texture thins or thickens it may count at
//! half or double the tempo, and its evidence soon outweighs any price on a change of tempo. So such
//! stretches of a first reading are found, and searched again at the piece's own level.

use super::Context;
use crate::music::Bar;
use crate::rhythm::Reading;
use crate::rhythm::model::{Constraints, log_steps};

/// The factors, in octaves, by which a bar's tempo may be off.
const LEVELS: [f64; 3] = [0.0, -1.0, 1.0];
/// A tempo further than this many octaves from the piece's is simply another tempo.
const FAR: f64 = 0.45;
/// What a bar pays for being taken at another level, and a stretch for starting or ending.
const DOUBT: f64 = 0.1;
const SWITCH: f64 = 1.2;

/// `None` if the reading keeps its level.
pub(crate) fn steadied(
    context: &Context<'_>,
    constraints: &Constraints,
    first: &Reading,
) -> Option<Constraints> {
    let (bars, placements) = (&first.timeline.bars, &first.timeline.placements);
    if !constraints.timing.is_free() || context.request.hints.tempo.is_some() {
        return None;
    }
    let strokes = constraints.timing.strokes(&context.performance.notes);
    let clock = &first.timeline.clock;
    let octaves = |bar: &Bar| {
        let seconds =
            clock.seconds_at(bar.start + bar.meter.bar_length()) - clock.seconds_at(bar.start);
        (seconds / bar.meter.bar_length().quarters()).log2()
    };
    let quarters: Vec<f64> = bars.iter().map(octaves).collect();
    let bar_of = |note: usize| bars.partition_point(|bar| bar.start <= placements[note].onset) - 1;
    let mut by_stroke: Vec<f64> =
        strokes.iter().map(|stroke| quarters[bar_of(stroke.notes.start)]).collect();
    let usual = *by_stroke.select_nth_unstable_by(strokes.len() / 2, f64::total_cmp).1;
    let levels = levels(&quarters, usual);
    if levels.iter().all(|&level| level == 0.0) {
        return None;
    }

    let mut constraints = constraints.clone();
    for (index, stroke) in strokes.iter().enumerate() {
        let bar = bar_of(stroke.notes.start);
        constraints.stroke_mut(index).tempo =
            (levels[bar] != 0.0).then(|| log_steps((quarters[bar] - levels[bar]).exp2()));
    }
    let kept = || bars.iter().zip(&levels).filter(|(_, level)| **level == 0.0);
    constraints.meters.retain(|hypothesis| kept().any(|(bar, _)| bar.meter == hypothesis.meter));
    Some(constraints)
}

/// For each bar, by how many octaves its quarter note is off the usual one: the best path through
/// [`LEVELS`] that keeps near that, and that switches seldom and only where the tempo leaps.
fn levels(quarters: &[f64], usual: f64) -> Vec<f64> {
    let emissions = quarters.iter().enumerate().map(|(bar, quarter)| {
        // The piece starts and ends at its own level.
        let edges = f64::from(bar == 0) + f64::from(bar + 1 == quarters.len());
        LEVELS.map(|level| {
            (quarter - level - usual).abs().min(FAR) + level.abs() * (DOUBT + edges * SWITCH)
        })
    });
    let transition = |bar: usize, from: usize, to: usize| {
        let (leap, change) = (quarters[bar] - quarters[bar - 1], LEVELS[to] - LEVELS[from]);
        change.abs() * SWITCH + (leap - change).abs()
    };
    crate::viterbi::best_path(emissions, transition)
        .into_iter()
        .map(|level| LEVELS[level])
        .collect()
}
