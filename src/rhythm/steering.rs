//! Makes the search obey `--pickup` and `--downbeat`.
//!
//! Each is a demand on one stroke. That alone would let the search meet it with one warped bar and
//! go back to counting as before. So where the first reading has the bar lines elsewhere, the
//! strokes up to the next hint are guided to that reading's places, moved by the difference.

use super::planner::{Plan, Planner};
use super::stroke::{Demand, Stroke};
use super::{Error, Reading};
use crate::music::{Role, Seconds, Time};

/// A hinted downbeat this near a stroke means that stroke.
const CLICK_SLACK: Seconds = 0.12;
/// A first hint within so many bars of the start speaks for those bars too.
const OPENING_BARS: usize = 16;
/// What a meter pays for each hint that it must shift its bar lines again for.
const RECOUNT: f64 = 1e4;

#[derive(Clone, Copy)]
struct Hint {
    stroke: usize,
    demand: Demand,
}

pub(super) fn obey_hints(
    planner: &Planner<'_>,
    mut plan: Plan,
    first: Reading,
) -> Result<(Plan, Reading), Error> {
    let hints = hints(planner, &plan.strokes, &first);
    if hints.iter().all(|hint| shift(hint, &plan.strokes, &first) == Time::ZERO) {
        hints.iter().for_each(|hint| plan.strokes[hint.stroke].demand = hint.demand);
        return Ok((plan, first));
    }
    if let Some(pin) = &mut plan.model.pin {
        pin.sections = None;
    }
    plan.model.lanes.retain(|lane| lane.host.is_none());
    let mut grammars: Vec<u16> = plan.model.lanes.iter().map(|lane| lane.grammar).collect();
    grammars.dedup();
    let mut best: Option<(f64, Plan, Reading)> = None;
    for grammar in grammars {
        let mut plan = plan.clone();
        plan.model.lanes.retain(|lane| lane.grammar == grammar);
        if planner
            .hints()
            .pickup
            .is_some_and(|pickup| pickup >= plan.model.lanes[0].meter.bar_length())
        {
            continue;
        }
        let Some(unhinted) = planner.search(&plan)? else { continue };
        let recounts = guide(&hints, &mut plan.strokes, &unhinted);
        let rank = unhinted.weight + RECOUNT * recounts as f64;
        if best.as_ref().is_none_or(|best| rank < best.0)
            && let Some(reading) = planner.search(&plan)?
        {
            best = Some((rank, plan, reading));
        }
    }
    best.map(|(_, plan, reading)| (plan, reading)).ok_or(Error::HintsUnmet)
}

/// In order of stroke.
fn hints(planner: &Planner<'_>, strokes: &[Stroke], reading: &Reading) -> Vec<Hint> {
    let placements = &reading.timeline.placements;
    let opening = strokes
        .iter()
        .position(|stroke| placements[stroke.notes.start].role == Role::Main)
        .unwrap_or(0);
    let pickup =
        planner.hints().pickup.map(|lead| Hint { stroke: opening, demand: Demand::Before(lead) });
    let downbeat = |&moment: &Seconds| {
        let away = |index: usize| strokes[index].moment.seconds() - moment;
        let next = strokes.partition_point(|stroke| stroke.moment.seconds() < moment);
        let nearest = (next.saturating_sub(1)..strokes.len().min(next + 1))
            .min_by(|&a, &b| away(a).abs().total_cmp(&away(b).abs()))?;
        if away(nearest).abs() <= CLICK_SLACK {
            // The bar starts with the chord that the stroke belongs to.
            let placed = |index: usize| placements[strokes[index].notes.start];
            let same_chord = |&index: &usize| {
                placed(index) == placed(nearest) && placed(index).role == Role::Main
            };
            let stroke = (0..nearest).rev().take_while(same_chord).last().unwrap_or(nearest);
            return Some(Hint { stroke, demand: Demand::Before(Time::ZERO) });
        }
        // Before the first note and after the last there is no interval to hold the bar line.
        let (stroke, bar_line) = (
            if next == 0 { opening } else { next.min(strokes.len() - 1) },
            bar_line_near(moment, reading),
        );
        let lead = bar_line - placements[strokes[stroke].notes.start].onset;
        let between_notes = (1..strokes.len()).contains(&next);
        Some(Hint {
            stroke,
            demand: if between_notes {
                Demand::AfterBarLine(away(next))
            } else {
                Demand::Before(lead)
            },
        })
    };
    let mut hints: Vec<Hint> =
        pickup.into_iter().chain(planner.hints().downbeats.iter().filter_map(downbeat)).collect();
    hints.sort_by_key(|hint| hint.stroke);
    hints
}

/// Where a moment without a note falls in a reading, to the nearest half or third of a beat.
fn bar_line_near(moment: Seconds, reading: &Reading) -> Time {
    let played = reading.timeline.clock.quarters_at(moment);
    let bar = reading.bar_at(Time::nearest(played));
    let step = Time::from_units(
        bar.meter.beat_length().units() / if bar.meter.is_compound() { 3 } else { 2 },
    );
    bar.start + step * ((played - bar.start.quarters()) / step.quarters()).round() as i64
}

/// How much later in its bar than the start a reading has the hinted bar line.
fn shift(hint: &Hint, strokes: &[Stroke], reading: &Reading) -> Time {
    let stroke = &strokes[hint.stroke];
    let bar_line = match hint.demand {
        Demand::Before(lead) => reading.timeline.placements[stroke.notes.start].onset + lead,
        Demand::AfterBarLine(ago) => bar_line_near(stroke.moment.seconds() - ago, reading),
        Demand::Nothing | Demand::NoDownbeat => return Time::ZERO,
    };
    let bar = reading.bar_at(bar_line);
    (bar_line - bar.start) % bar.meter.bar_length()
}

/// Sets the demands and the guides. Returns how often one hint's shift differs from the last one's.
fn guide(hints: &[Hint], strokes: &mut [Stroke], unhinted: &Reading) -> usize {
    let shifts: Vec<Time> = hints.iter().map(|hint| shift(hint, strokes, unhinted)).collect();
    let bar = unhinted.main_meter().bar_length();
    for (index, (hint, &shift)) in hints.iter().zip(&shifts).enumerate() {
        let onset = unhinted.timeline.placements[strokes[hint.stroke].notes.start].onset;
        let from = if index == 0 && onset < bar * OPENING_BARS as i64 { 0 } else { hint.stroke };
        let to = hints.get(index + 1).map_or(strokes.len(), |next| next.stroke);
        for stroke in strokes[from..to].iter_mut().filter(|_| shift != Time::ZERO) {
            stroke.guide = Some((unhinted.position(stroke.notes.start) - shift) % bar);
        }
        strokes[hint.stroke].demand = hint.demand;
    }
    shifts.windows(2).filter(|pair| pair[0] != pair[1]).count()
}
