//! The searches that are worth making, likeliest first.

use std::sync::Arc;

use super::approach::Approach;
use super::candidate::{Candidate, Kind, NetworkInput, Parse};
use super::context::Context;
use super::heard_draft::HeardDraft;
use super::meters::{odd_bars, respells};
use super::plan::{Plan, plans};
pub(crate) use super::respell::respelled;
use crate::music::{Meter, Time};
use crate::rhythm::hints::Grid;
use crate::rhythm::request::Effort;
use crate::rhythm::transducer::Weighting::{Bars, Beats, Forced, Steady, Tapped, Usual};
use crate::rhythm::transducer::{Guide, MeterHypothesis};

/// How sure of its downbeats the bar network must be for one bar of odd length to be believed. Short
/// of that, such a bar only lets the search follow its changes of mind.
const SURE_OF_DOWNBEATS: f32 = 0.85;
/// In logs of a ratio of lengths: two counts are at different levels beyond this.
const OTHER_LEVEL: f64 = 0.3;
/// In octaves: two plans' bars are as long as each other within this.
const SAME_BAR: f64 = 0.2;
/// The most ways in which all bar lines are moved, for alternatives.
const MOST_SHIFTS: i64 = 6;

/// Those of a draft: the file's bars, the best plan and two others, and the best under other weightings.
pub(crate) fn planned(context: &Context<'_>, drafted: &Arc<HeardDraft>) -> Vec<Candidate> {
    let mut plans = fitting(context, drafted);
    let Some(meters) = drafted.approach.timing.file_meters() else {
        return with_own_bars(context, drafted, &plans);
    };
    let declared = plans.iter().position(|plan| plan.meter == meters[0]);
    let input = NetworkInput::new(
        drafted,
        drafted.approach.clone(),
        &plans[declared.unwrap_or(0)],
        &drafted.draft,
    );
    let mut candidates = vec![Candidate::new(context, Kind::Planned, input.into(), &[])];
    let is_declared = !context.performance.header.meters.is_empty();
    // A drummer's accents lie anywhere in the bar, and nobody declares several meters by mistake.
    let is_kept = meters.len() > 1
        || context.performance.is_mostly_drums()
        || context.hints.grid == Grid::File
        || is_featureless(context, drafted);
    if is_kept {
        return candidates;
    } else if let Some(declared) = declared.filter(|_| is_declared) {
        plans[..=declared].rotate_right(1);
    }
    let mut others = with_own_bars(context, drafted, &plans);
    if context.fit.is_some_and(|fit| fit.has_meant_bars) {
        // A file may still have been left in common time.
        others.retain(|other| {
            meters[0] == Meter::of(4, 4) && !respells(other.input.plan.meter, meters[0])
        });
    }
    candidates.extend(others);
    candidates
}

/// Those whose bar lines the search draws. The first plan is the best.
fn with_own_bars(
    context: &Context<'_>,
    drafted: &Arc<HeardDraft>,
    plans: &[Plan],
) -> Vec<Candidate> {
    let approach = without_file_bars(context, drafted);
    let is_free = approach.timing.is_free();
    let input = |plan| Arc::new(NetworkInput::new(drafted, approach.clone(), plan, &drafted.draft));
    let is_clear = is_clear(drafted);
    let under = |kind, plan| {
        let input = input(plan);
        let odd = if is_clear { odd(context, &approach, input.plan.meter) } else { Vec::new() };
        Candidate::new(context, kind, input, &odd)
    };
    let best = under(Kind::Planned, &plans[0]);
    let mut candidates = vec![best.clone()];
    // On a grid the search cannot slip, so only a bar of odd length gets it back in step.
    let odd = odd(context, &approach, plans[0].meter);
    if !(is_free || is_clear || odd.is_empty()) {
        candidates.push(Candidate::new(context, Kind::Planned, Arc::clone(&best.input), &odd));
    }
    let effort = context.request.effort;
    let likely = plans.iter().filter(|plan| plan.merit.exp() >= least_chance(effort));
    let (same, other): (Vec<&Plan>, Vec<&Plan>) =
        likely.partition(|plan| has_same_bars(plan, &plans[0]));
    if is_free {
        let level = same.into_iter().find(|plan| is_other_level(plan, &plans[0]));
        // Only the bar network has more to say of the level than the planner knew.
        let level = level.filter(|_| drafted.posterior.is_some());
        candidates.extend(level.map(|plan| under(Kind::OtherLevel, plan)));
        let is_tapped = approach.taps.usual() > 0.0;
        let weightings: &[_] = match is_tapped {
            true => &[Steady, Tapped, Beats],
            // The timing is the same in all views, so a search that it leads adds little after the first.
            false if !approach.view.is_plain() && effort == Effort::Usual => &[Bars],
            false => &[Steady, Bars],
        };
        candidates.extend(weightings.iter().map(|&weighting| best.weighted(weighting)));
    }
    let other = other.into_iter().find(|plan| plan.meter != plans[0].meter);
    candidates.extend(other.map(|plan| under(Kind::OtherBars, plan)));
    candidates
}

/// The planner's chance below which a further plan is not worth a search.
fn least_chance(effort: Effort) -> f32 {
    match effort {
        Effort::Quick => 0.1,
        Effort::Usual => 0.02,
        _ => 0.0,
    }
}

/// Whether a sequenced take is one line of equal notes. Its pitches may come round in any period, and
/// nothing else speaks against the file's bars.
fn is_featureless(context: &Context<'_>, drafted: &HeardDraft) -> bool {
    let (notes, onsets) = (context.notes(), &drafted.draft.onsets);
    drafted.approach.timing.is_sequenced()
        && onsets.len() == notes.len()
        && notes.iter().all(|note| note.velocity == notes[0].velocity)
        && onsets.windows(3).all(|run| run[1].time - run[0].time == run[2].time - run[1].time)
}

/// The best plan, held to the hinted tempo whatever the networks count.
pub(crate) fn forced(context: &Context<'_>, drafted: &Arc<HeardDraft>) -> Option<Candidate> {
    let (slowest, fastest) = context.hints.tempo.filter(|_| drafted.approach.timing.is_free())?;
    let plan = &plans(context, drafted)[0];
    let plan = plan.recounted(plan.meter, 60.0 / (slowest * fastest).sqrt());
    let input = NetworkInput::new(drafted, drafted.approach.clone(), &plan, &drafted.draft).into();
    let mut candidate = Candidate::new(context, Kind::Planned, input, &[]).weighted(Forced);
    for hypothesis in &mut candidate.constraints.meters {
        *hypothesis = MeterHypothesis::new(hypothesis.meter, context.hints.tempo, hypothesis.swing);
    }
    Some(candidate)
}

/// Readings that a musician would call different from the best: under other weightings, with all bar
/// lines moved, and under other plans.
pub(crate) fn alternatives(context: &Context<'_>, best: &Parse) -> Vec<Candidate> {
    let Parse { candidate, draft, .. } = best;
    let may_keep = |meter: Meter| {
        context.hints.allows(meter) || draft.timeline.bars.iter().any(|bar| bar.meter == meter)
    };
    let meter = draft.timeline.main_meter();
    let NetworkInput { drafted, plan: chosen, .. } = &*candidate.input;
    let timing = candidate.constraints.timing.without_bars();
    let mut candidates = Vec::new();
    for weighting in [Beats, Steady, Bars] {
        let mut other = candidate.weighted(weighting);
        other.constraints.meters.retain(|hypothesis| may_keep(hypothesis.meter));
        other.constraints.strokes_mut().for_each(|stroke| stroke.guide = None);
        candidates.extend(timing.is_free().then_some(other));
    }
    let steps = if meter.beats() == 2 { 2 * meter.beat_divisions() } else { meter.beats().into() };
    let may_move = context.hints.taps.is_empty();
    for count in (1..steps.min(MOST_SHIFTS + 1)).filter(|_| may_move) {
        let shift = Time::from_units(meter.bar_length().units() / steps * count);
        let mut moved = Candidate { kind: Kind::Moved, ..candidate.weighted(Usual) };
        moved.constraints.timing = timing.shifted(shift);
        let meters = &mut moved.constraints.meters;
        meters.retain(|hypothesis| hypothesis.interrupts.is_none() && may_keep(hypothesis.meter));
        for (constraint, stroke) in
            moved.constraints.strokes_mut().zip(timing.strokes(context.notes()))
        {
            let (position, meter) = draft.timeline.place(stroke.notes.start);
            constraint.guide =
                Some(Guide { position: position - shift, period: meter.bar_length() });
        }
        candidates.push(moved);
    }
    let (same, other) =
        fitting(context, drafted).into_iter().partition(|plan| has_same_bars(plan, chosen));
    for (kind, plans) in [(Kind::OtherBars, other), (Kind::OtherLevel, same)] {
        for plan in Vec::into_iter(plans).take(context.request.readings) {
            let input =
                NetworkInput::new(drafted, without_file_bars(context, drafted), &plan, draft);
            candidates.push(Candidate::new(context, kind, input.into(), &[]));
        }
    }
    candidates
}

/// The plans that obey the hints best. There is at least one.
fn fitting(context: &Context<'_>, drafted: &HeardDraft) -> Vec<Plan> {
    let mut plans = plans(context, drafted);
    plans.truncate(plans.partition_point(|plan| plan.misfit <= plans[0].misfit));
    plans
}

/// Whether two plans have the same bar lines, or one has every other of them.
fn has_same_bars(a: &Plan, b: &Plan) -> bool {
    let octaves = (a.bar() / b.bar()).log2();
    let same = octaves.abs() < SAME_BAR && a.meter.beats() % 2 == b.meter.beats() % 2;
    respells(a.meter, b.meter) && (same || (octaves.abs() - 1.0).abs() < SAME_BAR)
}

/// Whether a plan has longer or shorter bars than another, and does not divide the same beat otherwise.
fn is_other_level(a: &Plan, b: &Plan) -> bool {
    let differ = |a: f64, b: f64| (a / b).ln().abs() > OTHER_LEVEL;
    differ(a.bar(), b.bar())
        && (differ(a.beat, b.beat) || a.meter.is_compound() == b.meter.is_compound())
}

/// The approach without the file's bars. A grid gives the sixteenths; which of them are beats is for
/// the downbeats to say.
fn without_file_bars(context: &Context<'_>, drafted: &HeardDraft) -> Approach {
    /// The file's own beats start with so many downbeats, and theirs count so many times.
    const HEAD_START: f32 = 1.0;
    const FAVOUR: f32 = 1.5;
    /// What an onset counts for without the networks.
    const UNHEARD: f32 = 0.25;
    let HeardDraft { approach, draft, .. } = drafted;
    let Some(grid) = approach.timing.grid() else { return approach.clone() };
    let mut stress = [HEAD_START, 0.0, 0.0, 0.0];
    for onset in &draft.onsets {
        let sixteenth = (grid.clock.quarters_at(onset.seconds) * 4.0).round() as i64;
        stress[sixteenth.rem_euclid(4) as usize] += drafted.downbeat(onset.note).unwrap_or(UNHEARD);
    }
    stress[0] *= FAVOUR;
    let sixteenths = (0..4).max_by(|&a, &b| stress[a].total_cmp(&stress[b]));
    let sixteenths =
        sixteenths.filter(|_| !context.fit.is_some_and(|fit| fit.has_meant_bars)).unwrap_or(0);
    let timing = approach.timing.without_bars().shifted(Time::nearest(sixteenths as f64 / 4.0));
    Approach { timing, ..approach.clone() }
}

/// The lengths that a single bar may have, unasked. Tapped beats cannot be warped to fit a given meter.
fn odd(context: &Context<'_>, approach: &Approach, meter: Meter) -> Vec<Meter> {
    let hints = context.hints;
    let is_tapped = approach.timing.grid().is_some_and(|grid| grid.is_tapped);
    let is_allowed = |&odd: &Meter| match is_tapped {
        true => hints.has_grammar_for(odd),
        false => hints.meter.is_none() && hints.allows(odd),
    };
    odd_bars(meter).into_iter().filter(is_allowed).collect()
}

fn is_clear(drafted: &HeardDraft) -> bool {
    let chances = || drafted.draft.onsets.iter().filter_map(|onset| drafted.downbeat(onset.note));
    // The share of the downbeats that the network hears which it expects to be right.
    let clarity = chances().map(|chance| chance * chance).sum::<f32>() / chances().sum::<f32>();
    clarity >= SURE_OF_DOWNBEATS
}
