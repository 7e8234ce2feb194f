//! Other readings that a musician would call different: another meter, pickup or level of beat.
//!
//! The k best words of one search lie a note apart, so each of these is the best word of a search
//! that is barred from one trait of the first reading.

use super::Context;
use super::meters::COMMON_METERS;
use crate::music::{Meter, Role, Time};
use crate::rhythm::model::{Constraints, Demand, Timing};
use crate::rhythm::{Grid, Offer, Reading};

/// Two readings in one meter are the same if this share of their downbeats are.
const SAME_DOWNBEATS: f64 = 0.75;

/// `best`, then those of the others that differ, by weight, up to `wanted` in all.
pub(crate) fn ranked(best: Reading, mut others: Vec<Reading>, wanted: usize) -> Vec<Reading> {
    others.sort_by(|a, b| a.weight.total_cmp(&b.weight));
    let mut readings = vec![best];
    for other in others {
        if readings.len() < wanted && readings.iter().all(|known| differ(known, &other)) {
            readings.push(other);
        }
    }
    readings
}

/// The searches to make after `best` was found under `found_under`.
pub(crate) fn constraints(
    context: &Context<'_>,
    found_under: &Constraints,
    best: &Reading,
) -> Vec<Constraints> {
    let (request, hints) = (context.request, context.request.hints);
    if request.readings <= 1 {
        return Vec::new();
    }
    // The file's tempo stays if the user asked for that, or if nothing else could fit better.
    let keeps_grid = hints.grid == Grid::File || found_under.timing.is_sequenced();
    let timing = if keeps_grid { found_under.timing.without_bars() } else { Timing::Free };
    let meters: Vec<Meter> = match (&request.offer, &context.posterior) {
        (Offer::Any(_), Some(posterior)) if !hints.swing => {
            posterior.ranking().into_iter().map(|ranked| ranked.0).collect()
        }
        (Offer::Any(_), _) if !hints.swing => COMMON_METERS.iter().map(|common| common.0).collect(),
        _ => context.meters(hints.tempo),
    };
    let meter = best.main_meter();
    let others = meters.into_iter().filter(|&other| other != meter).take(request.readings + 1);
    let mut all: Vec<Constraints> =
        others.map(|other| context.among(&[other], hints.tempo, timing.clone())).collect();

    if hints.pickup.is_none() && hints.downbeats.is_empty() {
        let tempo = hints.tempo.or(Some((best.tempo(), best.tempo())));
        let mut moved = context.among(&[meter], tempo, timing.clone());
        for (index, stroke) in timing.strokes(&context.performance.notes).iter().enumerate() {
            if is_downbeat(best, stroke.notes.start) {
                moved.stroke_mut(index).demand = Demand::NoDownbeat;
            }
        }
        all.push(moved);
    }
    if hints.tempo.is_none() && timing.is_free() {
        let levels = [best.tempo() / 2.0, best.tempo() * 2.0];
        all.extend(levels.map(|tempo| context.among(&[meter], Some((tempo, tempo)), Timing::Free)));
    }
    all
}

fn is_downbeat(reading: &Reading, note: usize) -> bool {
    reading.timeline.placements[note].role == Role::Main && reading.position(note) == Time::ZERO
}

fn differ(a: &Reading, b: &Reading) -> bool {
    let notes = 0..a.timeline.placements.len();
    let downbeats = notes.map(|note| (is_downbeat(a, note), is_downbeat(b, note)));
    let (shared, either) = downbeats.fold((0, 0), |(shared, either), (a, b)| {
        (shared + u32::from(a && b), either + u32::from(a || b))
    });
    a.main_meter() != b.main_meter() || f64::from(shared) < SAME_DOWNBEATS * f64::from(either)
}
