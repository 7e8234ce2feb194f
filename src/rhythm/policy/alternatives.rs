//! Other readings that a musician would call different: other bar lines, another meter or level.
//!
//! The k best words of one search lie a note apart. So each of these is the best word of another
//! search: under other evidence or another plan, or with the bar lines of a reading moved.

use super::{Context, Plan, respells};
use crate::listen::Answers;
use crate::music::{Time, astray};
use crate::rhythm::Reading;
use crate::rhythm::model::{Constraints, Heard, Heed};

/// Two readings have the same barring if no more than this share of one's beats are astray in the other.
const SAME_BARRING: f64 = 0.06;
/// Of readings with one barring, the chance that a later one's spelling is wanted, against the first's.
const OTHER_SPELLING: f32 = 0.2;
/// The most other plans tried for each reading asked for: with other bars, and with the same.
const PLANS_A_READING: usize = 1;

/// Other ways to weigh the evidence, each of which slips in other places. The first has no word on
/// bars. `opinion` is the bar network's before it knew the plan.
pub(crate) fn ears<'a>(heard: Heard<'a>, opinion: Option<&'a Answers>) -> Vec<(Heed, Heard<'a>)> {
    let mut ears = vec![(Heed::NoBars, heard)];
    if heard.second.is_some() {
        let [first, untold] = [None, opinion].map(|second| Heard { second, ..heard });
        ears.extend([
            (Heed::Pulse, heard),
            (Heed::All, untold),
            (Heed::All, first),
            (Heed::NoBars, first),
        ]);
    }
    ears
}

/// The plans after the first that are worth a search.
pub(crate) fn plans(plans: &[Plan], readings: usize) -> impl Iterator<Item = &Plan> {
    let same_bars = |plan: &&Plan| {
        let [own, first] = [*plan, &plans[0]].map(|plan| plan.beat * f64::from(plan.meter.beats()));
        let octaves = (own / first).log2();
        respells(plan.meter, plans[0].meter)
            && (octaves - octaves.round()).abs() < 0.2
            && octaves.abs() < 1.2
    };
    let (same, other): (Vec<&Plan>, Vec<&Plan>) = plans[1..].iter().partition(same_bars);
    [other, same]
        .into_iter()
        .flat_map(move |plans| plans.into_iter().take(PLANS_A_READING * readings))
}

/// Constraints that move a reading's bar lines, to each other beat and by half a beat.
pub(crate) fn shifted(
    context: &Context<'_>,
    constraints: &Constraints,
    reading: &Reading,
) -> Vec<Constraints> {
    let hints = context.request.hints;
    if hints.has_bar_lines() {
        return Vec::new();
    }
    let meter = reading.main_meter();
    let steps =
        if meter.beats() == 2 { 2 * meter.beat_divisions() } else { meter.beats().min(7).into() };
    let step = Time::from_units(meter.bar_length().units() / steps.max(meter.beats().into()));
    let strokes = constraints.timing.strokes(&context.performance.notes);
    let moved = (1..steps).map(|count| {
        let mut moved =
            Constraints { timing: constraints.timing.without_bars(), ..constraints.clone() };
        moved.meters.retain(|hypothesis| hypothesis.interrupts.is_none());
        for (index, stroke) in strokes.iter().enumerate() {
            let (position, meter) = reading.place(stroke.notes.start);
            moved.stroke_mut(index).guide = Some((position - step * count) % meter.bar_length());
        }
        moved
    });
    moved.collect()
}

/// `best`, then those of the others that differ, by their chance of being right, up to `wanted`.
pub(crate) fn ranked(best: Reading, mut others: Vec<Reading>, wanted: usize) -> Vec<Reading> {
    let mut readings = vec![best];
    while readings.len() < wanted {
        others.retain(|other| {
            readings
                .iter()
                .all(|known| !(same_barring(known, other) && same_spelling(known, other)))
        });
        let chance = |other: &Reading| {
            let repeats = readings.iter().any(|known| same_barring(known, other));
            other.barring.confidence * if repeats { OTHER_SPELLING } else { 1.0 }
        };
        let next = (0..others.len())
            .rev()
            .max_by(|&a, &b| chance(&others[a]).total_cmp(&chance(&others[b])));
        let Some(next) = next else { break };
        readings.push(others.remove(next));
    }
    readings
}

fn same_barring(a: &Reading, b: &Reading) -> bool {
    astray((0..a.timeline.placements.len()).map(|note| (a.place(note), b.place(note))))
        <= SAME_BARRING
}

fn same_spelling(a: &Reading, b: &Reading) -> bool {
    a.main_meter() == b.main_meter() && (a.tempo() / b.tempo()).log2().abs() < 0.3
}
