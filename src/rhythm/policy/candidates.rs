//! The searches that are worth making, likeliest first.

use std::rc::Rc;

use super::approach::Approach;
use super::bar_lines::BarLines;
use super::candidate::{Basis, Briefing, Candidate, Kind, Parse};
use super::context::Context;
use super::meters::{odd_bars, respells};
use super::plan::{Plan, plans};
pub(crate) use super::respell::respelled;
use crate::listen::Head;
use crate::music::{Meter, Time};
use crate::rhythm::model::Weighting::{Bars, Beats, Forced, Steady, Tapped, Usual};
use crate::rhythm::model::{Guide, MeterHypothesis};
use crate::rhythm::request::{Grid, Round};

/// How sure of its downbeats the bar network must be for one bar of odd length to be believed. Short
/// of that, such a bar only lets the search follow its changes of mind.
const SURE_OF_DOWNBEATS: f32 = 0.85;

/// Those of a draft: the file's bars, the best plan and two others, and the best under other weightings.
pub(crate) fn planned(context: &Context<'_>, basis: &Rc<Basis>) -> Vec<Candidate> {
    let (timing, mut candidates, mut plans) =
        (&basis.approach.timing, Vec::new(), fitting(context, basis));
    let under = |kind, approach, plan: &Plan, odd: &[Meter]| {
        context.candidate(kind, Briefing::new(basis, approach, plan, &basis.draft).into(), odd)
    };
    if let Some(meters) = timing.file_meters() {
        let own = plans.iter().position(|plan| plan.meter == meters[0]);
        let plan = &plans[own.unwrap_or(0)];
        candidates.push(under(Kind::Planned, basis.approach.clone(), plan, &[]));
        // A drummer's accents lie anywhere in the bar, and nobody declares several meters by mistake.
        let is_kept = meters.len() > 1 || context.performance.is_mostly_drums();
        if is_kept || context.hints.grid == Grid::File {
            return candidates;
        } else if let Some(own) = own.filter(|_| !context.performance.header.meters.is_empty()) {
            plans[..=own].rotate_right(1);
        }
    }
    let is_clear = is_clear(basis);
    let open =
        |kind, may, own: &Plan| under(kind, own_bars(basis), own, &odd(context, own.meter, may));
    let under = |kind, plan| open(kind, is_clear, plan);
    let best = under(Kind::Planned, &plans[0]);
    // On a grid the search cannot slip, so only a bar of odd length gets it back in step.
    let may_be_odd =
        !(timing.is_free() || is_clear || odd(context, plans[0].meter, true).is_empty());
    let is_tapped = basis.approach.taps.usual() > 0.0;
    let leading: &[_] = if is_tapped { &[Steady, Tapped, Beats] } else { &[Steady, Bars] };
    let weighted = Vec::from_iter(leading.iter().map(|&own| best.weighted(own)));
    let (same, other): (Vec<&Plan>, Vec<&Plan>) =
        plans.iter().partition(|own| has_same_bars(own, &plans[0]));
    let level = same.into_iter().find(|own| (own.bar() / plans[0].bar()).ln().abs() > 0.3);
    candidates.push(best);
    candidates.extend(may_be_odd.then(|| open(Kind::Planned, true, &plans[0])));
    // Only the bar network has more to say of the level than the planner knew.
    let level = level.filter(|_| timing.is_free() && basis.posterior.is_some());
    candidates.extend(level.map(|plan| under(Kind::OtherLevel, plan)));
    candidates.extend(weighted.into_iter().filter(|_| timing.is_free()));
    let other = other.into_iter().find(|plan| plan.meter != plans[0].meter);
    candidates.extend(other.map(|plan| under(Kind::OtherBars, plan)));
    candidates
}

/// Those that obey the hinted bar lines or rhythms, from the best reading that was found without them.
pub(crate) fn obeying(context: &Context<'_>, earlier: &Parse) -> Vec<Candidate> {
    let (lines, Candidate { briefing, constraints, .. }) =
        (BarLines::new(context, earlier), &earlier.candidate);
    let (Briefing { basis, approach, plan, .. }, timing) = (&**briefing, &constraints.timing);
    if context.round == Round::Pinned {
        // The second is for a rhythm that does not fit the reading's bar.
        return vec![lines.confined(), lines.moved(context, Rc::clone(briefing))];
    }
    let briefing = |plan: &Plan| {
        let approach = Approach { timing: approach.timing.without_bars(), ..approach.clone() };
        let briefing = Briefing::new(basis, approach, plan, &earlier.draft);
        Rc::new(Briefing { downbeats: lines.downbeat_notes(), ..briefing })
    };
    let mended = |kind, briefing: &Rc<Briefing>| {
        let odd =
            if context.hints.meter.is_some() { Vec::new() } else { odd_bars(briefing.plan.meter) };
        lines.demanded(context.candidate(kind, Rc::clone(briefing), &odd))
    };
    let (plans, mut candidates) = (plans(context, basis), Vec::new());
    let is_own =
        |other: &&Plan| other.meter == plan.meter && (other.beat / plan.beat).ln().abs() < 0.2;
    let too_long = context.hints.pickup.is_some_and(|pickup| pickup >= plan.meter.bar_length());
    let unlisted = f64::from(too_long || lines.are_close());
    let misfit = plans.iter().find(is_own).map_or(unlisted, |own| own.misfit);
    if misfit < plans[0].misfit + 0.15 {
        let own = briefing(plan);
        candidates.extend((!lines.hold()).then(|| lines.moved(context, Rc::clone(&own))));
        // With no network to count anew from the hints, a fresh search only drags notes to them.
        if context.evidence.is_none() && !candidates.is_empty() && misfit <= plans[0].misfit {
            return candidates;
        }
        candidates.extend((!timing.has_bars()).then(|| mended(Kind::Planned, &own)));
        candidates.extend(timing.is_free().then(|| mended(Kind::Planned, &own).weighted(Steady)));
    }
    let is_better = misfit > plans[0].misfit;
    let other =
        plans.iter().find(|other| is_better || (!has_same_bars(other, plan) && !timing.has_bars()));
    let other = other.filter(|other| other.misfit <= plans[0].misfit);
    candidates.extend(other.map(|other| mended(Kind::OtherBars, &briefing(other))));
    candidates
}

/// The best plan, held to the hinted tempo whatever the networks count.
pub(crate) fn forced(context: &Context<'_>, basis: &Rc<Basis>) -> Option<Candidate> {
    let (slowest, fastest) = context.hints.tempo.filter(|_| basis.approach.timing.is_free())?;
    let plan = &plans(context, basis)[0];
    let plan = plan.recounted(plan.meter, 60.0 / (slowest * fastest).sqrt());
    let briefing = Briefing::new(basis, basis.approach.clone(), &plan, &basis.draft).into();
    let mut candidate = context.candidate(Kind::Planned, briefing, &[]).weighted(Forced);
    for own in &mut candidate.constraints.meters {
        *own = MeterHypothesis::new(own.meter, context.hints.tempo, own.swing);
    }
    Some(candidate)
}

/// Readings that a musician would call different from the best: under other weightings, with all bar
/// lines moved, and under other plans.
pub(crate) fn alternatives(context: &Context<'_>, best: &Parse) -> Vec<Candidate> {
    let (Parse { candidate, draft, .. }, lines) = (best, BarLines::new(context, best));
    let (meter, Briefing { basis, plan: own, .. }) =
        (draft.timeline.main_meter(), &*candidate.briefing);
    let (timing, mut candidates) = (candidate.constraints.timing.without_bars(), Vec::new());
    for weighting in [Beats, Steady, Bars] {
        let mut other = candidate.weighted(weighting);
        other.constraints.meters.retain(|own| lines.may_keep(context, own.meter));
        other.constraints.strokes.iter_mut().for_each(|stroke| stroke.guide = None);
        candidates.extend(timing.is_free().then_some(other));
    }
    let steps = if meter.beats() == 2 { 2 * meter.beat_divisions() } else { meter.beats().into() };
    let may_move = context.round < Round::Barred && context.hints.taps.is_empty();
    for count in (1..steps.min(7)).filter(|_| may_move) {
        let shift = Time::from_units(meter.bar_length().units() / steps * count);
        let mut moved = Candidate { kind: Kind::Moved, ..candidate.weighted(Usual) };
        moved.constraints.timing = timing.shifted(shift);
        let meters = &mut moved.constraints.meters;
        meters.retain(|own| own.interrupts.is_none() && lines.may_keep(context, own.meter));
        for (own, stroke) in
            moved.constraints.strokes.iter_mut().zip(timing.strokes(context.notes()))
        {
            let (position, meter) = draft.timeline.place(stroke.notes.start);
            own.guide = Some(Guide { position: position - shift, period: meter.bar_length() });
        }
        candidates.push(moved);
    }
    let (same, other) =
        fitting(context, basis).into_iter().partition(|plan| has_same_bars(plan, own));
    for (kind, plans) in [(Kind::OtherBars, other), (Kind::OtherLevel, same)] {
        for plan in Vec::into_iter(plans).take(context.request.readings) {
            let briefing = Briefing::new(basis, own_bars(basis), &plan, draft);
            let briefing = Briefing { downbeats: lines.downbeat_notes(), ..briefing };
            candidates.push(lines.demanded(context.candidate(kind, briefing.into(), &[])));
        }
    }
    candidates
}

/// The plans that obey the hints best. There is at least one.
fn fitting(context: &Context<'_>, basis: &Basis) -> Vec<Plan> {
    let mut plans = plans(context, basis);
    plans.truncate(plans.partition_point(|plan| plan.misfit <= plans[0].misfit));
    plans
}

/// Whether two plans have the same bar lines, or one has every other of them.
fn has_same_bars(a: &Plan, b: &Plan) -> bool {
    let octaves = (a.bar() / b.bar()).log2();
    let same = octaves.abs() < 0.2 && a.meter.beats() % 2 == b.meter.beats() % 2;
    respells(a.meter, b.meter) && (same || (octaves.abs() - 1.0).abs() < 0.2)
}

/// The approach without the file's bars. A grid gives the sixteenths; which of them are beats is for
/// the downbeats to say.
fn own_bars(Basis { approach, draft, posterior, .. }: &Basis) -> Approach {
    let Some(grid) = approach.timing.grid() else { return approach.clone() };
    let mut stress = [1.0, 0.0, 0.0, 0.0];
    for onset in &draft.onsets {
        let sixteenth = (grid.clock.quarters_at(onset.seconds) * 4.0).round() as i64;
        let chance = posterior.as_ref().map(|own| own.probability(onset.note, Head::Downbeat, 1));
        stress[sixteenth.rem_euclid(4) as usize] += chance.unwrap_or(0.25);
    }
    stress[0] *= 1.5;
    let sixteenths = (0..4).max_by(|&a, &b| stress[a].total_cmp(&stress[b])).unwrap_or(0);
    let timing = approach.timing.without_bars().shifted(Time::nearest(sixteenths as f64 / 4.0));
    Approach { timing, ..approach.clone() }
}

/// The lengths that a single bar may have, unasked.
fn odd(context: &Context<'_>, meter: Meter, is_open: bool) -> Vec<Meter> {
    let is_open = is_open && context.hints.meter.is_none();
    odd_bars(meter).into_iter().filter(|&odd| is_open && context.hints.allows(odd)).collect()
}

fn is_clear(Basis { draft, posterior, .. }: &Basis) -> bool {
    let chance =
        |note| posterior.as_ref().map_or(0.0, |own| own.probability(note, Head::Downbeat, 1));
    let chances = || draft.onsets.iter().map(|own| chance(own.note));
    // The share of the downbeats that the network hears which it expects to be right.
    let clarity = chances().map(|own| own * own).sum::<f32>() / chances().sum::<f32>().max(1e-3);
    clarity >= SURE_OF_DOWNBEATS
}
