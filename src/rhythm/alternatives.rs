//! Other readings that a musician would call different: another meter, pickup or level of beat.
//!
//! The k best words of one search lie a note apart, so each of these is the best word of a search
//! that is barred from one trait of the first reading.

use super::counting::COMMON_METERS;
use super::planner::{Plan, Planner};
use super::steering::obey_hints;
use super::stroke::Demand;
use super::{Error, Grid, Offer, Reading};
use crate::music::{Meter, Role, Time};

/// Two readings in one meter are the same if this share of their downbeats are.
const SAME_DOWNBEATS: f64 = 0.75;

/// `best`, then as many others as were asked for and can be found, by weight.
pub(super) fn after(
    planner: &mut Planner<'_>,
    plan: &Plan,
    best: Reading,
) -> Result<Vec<Reading>, Error> {
    let wanted = planner.request.readings;
    if wanted <= 1 {
        return Ok(vec![best]);
    }
    let mut others = Vec::new();
    for plan in plans(planner, plan, &best) {
        let Some(reading) = planner.search(&plan)? else { continue };
        match obey_hints(planner, plan, reading) {
            Ok((_, reading)) => others.push(reading),
            Err(Error::HintsUnmet) => {}
            Err(error) => return Err(error),
        }
    }
    others.sort_by(|a, b| a.weight.total_cmp(&b.weight));
    let mut readings = vec![best];
    for other in others {
        if readings.len() < wanted && readings.iter().all(|known| differ(known, &other)) {
            readings.push(other);
        }
    }
    Ok(readings)
}

fn plans(planner: &mut Planner<'_>, plan: &Plan, best: &Reading) -> Vec<Plan> {
    let (hints, meter) = (planner.hints(), best.main_meter());
    // The file's tempo stays pinned if the user asked for that, or if nothing else could fit better.
    let mut pin = plan.model.pin.clone().filter(|pin| hints.grid == Grid::File || pin.sequenced);
    if let Some(pin) = &mut pin {
        pin.sections = None;
    }
    let meters: Vec<Meter> = match (&planner.request.offer, planner.survey()) {
        (Offer::Any(_), Some(survey)) if !hints.swing => {
            survey.ranking().into_iter().map(|ranked| ranked.0).collect()
        }
        (Offer::Any(_), _) if !hints.swing => COMMON_METERS.iter().map(|common| common.0).collect(),
        _ => planner.meters(hints.tempo),
    };
    let other_meters =
        meters.into_iter().filter(|&other| other != meter).take(planner.request.readings + 1);
    let mut plans: Vec<Plan> =
        other_meters.map(|other| planner.plan(&[other], hints.tempo, pin.clone())).collect();

    if hints.pickup.is_none() && hints.downbeats.is_empty() {
        let tempo = hints.tempo.or(Some((best.tempo(), best.tempo())));
        let mut plan = planner.plan(&[meter], tempo, pin.clone());
        for stroke in plan.strokes.iter_mut().filter(|stroke| is_downbeat(best, stroke.notes.start))
        {
            stroke.demand = Demand::NoDownbeat;
        }
        plans.push(plan);
    }
    if hints.tempo.is_none() && pin.is_none() {
        let levels = [best.tempo() / 2.0, best.tempo() * 2.0];
        plans.extend(levels.map(|tempo| planner.plan(&[meter], Some((tempo, tempo)), None)));
    }
    plans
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
