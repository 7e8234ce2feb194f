//! Keeps the beat's level through a piece.
//!
//! The network hears a minute or so at a time. Where the texture thins or thickens it may count at
//! half or double the tempo, and its evidence soon outweighs any price on a change of tempo. So such
//! stretches of a first reading are found, and searched again at the piece's own level.

use super::planner::{Plan, Planner};
use super::pulse::log_steps;
use super::{Error, Reading};
use crate::music::Bar;

/// The factors, in octaves, by which a bar's tempo may be off.
const LEVELS: [f64; 3] = [0.0, -1.0, 1.0];
/// A tempo further than this many octaves from the piece's is simply another tempo.
const FAR: f64 = 0.45;
/// What a bar pays for being taken at another level, and a stretch for starting or ending.
const DOUBT: f64 = 0.1;
const SWITCH: f64 = 1.2;

pub(super) fn steady(
    planner: &Planner<'_>,
    mut plan: Plan,
    first: Reading,
) -> Result<(Plan, Reading), Error> {
    let (bars, placements) = (&first.timeline.bars, &first.timeline.placements);
    if plan.model.pin.is_some() || planner.hints().tempo.is_some() {
        return Ok((plan, first));
    }
    let clock = &first.timeline.clock;
    let octaves = |bar: &Bar| {
        let seconds =
            clock.seconds_at(bar.start + bar.meter.bar_length()) - clock.seconds_at(bar.start);
        (seconds / bar.meter.bar_length().quarters()).log2()
    };
    let quarters: Vec<f64> = bars.iter().map(octaves).collect();
    let bar_of = |note: usize| bars.partition_point(|bar| bar.start <= placements[note].onset) - 1;
    let mut by_stroke: Vec<f64> =
        plan.strokes.iter().map(|stroke| quarters[bar_of(stroke.notes.start)]).collect();
    let usual = *by_stroke.select_nth_unstable_by(plan.strokes.len() / 2, f64::total_cmp).1;
    let levels = levels(&quarters, usual);
    if levels.iter().all(|&level| level == 0.0) {
        return Ok((plan, first));
    }

    for stroke in &mut plan.strokes {
        let bar = bar_of(stroke.notes.start);
        stroke.tempo =
            (levels[bar] != 0.0).then(|| log_steps((quarters[bar] - levels[bar]).exp2()));
    }
    let kept = bars.iter().zip(&levels).filter(|(_, level)| **level == 0.0);
    let mut grammars: Vec<usize> = kept.map(|(bar, _)| bar.grammar).collect();
    grammars.dedup();
    plan.model.lanes.retain(|lane| grammars.contains(&usize::from(lane.grammar)));
    let second = planner.search(&plan)?;
    Ok((plan, second.unwrap_or(first)))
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
