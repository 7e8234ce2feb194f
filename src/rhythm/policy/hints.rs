//! The constraints that obey `--pickup`, `--downbeat` and a chosen rhythm.
//!
//! Each is a demand on one stroke. That mends a reading that slipped there. But if its bar lines are
//! off throughout, the search meets the demand with one warped bar and goes back to counting as before.
//! So it is also tried with the strokes up to the next hint guided to that reading's places, moved by
//! the difference.

use super::{Context, Plan, rhythms};
use crate::music::{Role, Seconds, Time};
use crate::rhythm::confidence::{total_warp, warps};
use crate::rhythm::decode::Draft;
use crate::rhythm::model::{Constraints, Demand, Heed, Pin, Stroke, Timing, log_steps};
use crate::rhythm::request::CLICK_SLACK;
use crate::rhythm::{Hints, Reading};

/// A hint's shift reaches no further than the nearest bar that looks this warped: the reading most
/// likely slipped there.
const SLIP: f32 = 0.5;
/// A first hint within so many bars of the start speaks for those bars too. Later, it more likely marks
/// the first bar line that is wrong.
const OPENING_BARS: usize = 8;

/// The warp that a change of meter is worth. A bar of odd length makes two.
const METER_CHANGE: f32 = 0.5;

/// How far from its stroke a pinned moment may lie.
const PIN_SLACK: Seconds = 0.02;

#[derive(Clone, Copy)]
struct Hint {
    stroke: usize,
    demand: Demand,
}

/// The user's bar lines, as demands on strokes.
pub(crate) struct BarLineHints {
    strokes: Vec<Stroke>,
    hints: Vec<Hint>,
}

impl BarLineHints {
    /// `reading` tells which strokes are one chord.
    pub fn new(
        context: &Context<'_>,
        constraints: &Constraints,
        reading: &Reading,
    ) -> BarLineHints {
        let given = context.request.hints;
        if !given.has_bar_lines() {
            return BarLineHints { strokes: Vec::new(), hints: Vec::new() };
        }
        let strokes = constraints.timing.strokes(&context.performance.notes);
        BarLineHints { hints: hints(context, &strokes, reading), strokes }
    }

    pub fn hold_in(&self, reading: &Reading) -> bool {
        let pins = rhythms::pins(reading, &self.strokes);
        self.hints.iter().all(|hint| match hint.demand {
            Demand::Pinned(pin) => pin == pins[hint.stroke],
            _ => shift(hint, &self.strokes, reading) == Time::ZERO,
        })
    }

    pub fn demanded(&self, mut constraints: Constraints) -> Constraints {
        for hint in &self.hints {
            constraints.stroke_mut(hint.stroke).demand = hint.demand;
        }
        constraints
    }

    /// Constraints that move a reading's bar lines to the hints.
    pub fn guided(&self, mut constraints: Constraints, unhinted: &Reading) -> Constraints {
        let (BarLineHints { strokes, hints }, timeline) = (self, &unhinted.timeline);
        constraints.timing = constraints.timing.without_bars();
        let warps = warps(timeline);
        let bar_of = |stroke: usize| {
            let onset = timeline.placements[strokes[stroke].notes.start].onset;
            timeline.bars.partition_point(|bar| bar.start <= onset) - 1
        };
        for (index, hint) in hints.iter().enumerate() {
            let (shift, own_bar) = (shift(hint, strokes, unhinted), bar_of(hint.stroke));
            let in_step = |&stroke: &usize| {
                warps[bar_of(stroke)] < SLIP || bar_of(stroke).abs_diff(own_bar) < 2
            };
            let opens = index == 0 && own_bar < OPENING_BARS;
            let before = (0..if opens { hint.stroke } else { 0 }).rev().take_while(in_step);
            let end = hints.get(index + 1).map_or(strokes.len(), |next| next.stroke);
            for stroke in
                before.chain((hint.stroke..end).take_while(in_step)).filter(|_| shift != Time::ZERO)
            {
                let (position, meter) = unhinted.place(strokes[stroke].notes.start);
                constraints.stroke_mut(stroke).guide =
                    Some((position - shift) % meter.bar_length());
            }
        }
        self.demanded(constraints)
    }
}

/// Whether a reading with guided strokes beats one that only meets the demands.
pub(crate) fn prefers_moved(mended: &Reading, moved: &Reading) -> bool {
    let damage = |Reading { timeline, .. }: &Reading| {
        let changes = timeline.bars.windows(2).filter(|pair| pair[0].meter != pair[1].meter);
        total_warp(timeline) + METER_CHANGE * changes.count() as f32
    };
    damage(moved) < damage(mended)
}

/// The first notes of the strokes that the hints say start bars, in order.
pub(crate) fn downbeat_notes(hints: &Hints, draft: &Draft) -> Vec<usize> {
    let onsets = &draft.onsets;
    let at = |&moment: &Seconds| {
        let next = onsets.partition_point(|onset| onset.seconds < moment);
        let near = &onsets[next.saturating_sub(1)..onsets.len().min(next + 1)];
        let away = |seconds: Seconds| (seconds - moment).abs();
        let nearest = near.iter().min_by(|a, b| away(a.seconds).total_cmp(&away(b.seconds)))?;
        (away(nearest.seconds) <= CLICK_SLACK).then_some(nearest.note)
    };
    let mut notes: Vec<usize> = hints.bar_lines().iter().filter_map(at).collect();
    notes.extend((hints.pickup == Some(Time::ZERO)).then_some(onsets[0].note));
    notes.sort_unstable();
    notes
}

/// The constraints under which a plan keeps to the hinted tempo, whatever the networks count.
pub(crate) fn held_to_tempo(context: &Context<'_>, plan: &Plan) -> Constraints {
    let (slowest, fastest) = context.request.hints.tempo.unwrap_or((60.0, 60.0));
    let mut constraints =
        plan.at(60.0 / (slowest * fastest).sqrt()).constraints(context, &Timing::Free);
    for hypothesis in &mut constraints.meters {
        let quarter =
            |tempo: f64| log_steps(60.0 / tempo / hypothesis.counted().beat_length().quarters());
        hypothesis.tempos = (quarter(fastest), quarter(slowest));
    }
    Constraints { heed: Heed::Clock, ..constraints }
}

/// In order of stroke.
fn hints(context: &Context<'_>, strokes: &[Stroke], reading: &Reading) -> Vec<Hint> {
    let placements = &reading.timeline.placements;
    let opening = strokes
        .iter()
        .position(|stroke| placements[stroke.notes.start].role == Role::Main)
        .unwrap_or(0);
    let pickup = context
        .request
        .hints
        .pickup
        .map(|lead| Hint { stroke: opening, demand: Demand::Before(lead) });
    let nearest = |moment: Seconds| {
        let away = |index: usize| (strokes[index].moment.seconds() - moment).abs();
        let next = strokes.partition_point(|stroke| stroke.moment.seconds() < moment);
        (next.saturating_sub(1)..strokes.len().min(next + 1))
            .min_by(|&a, &b| away(a).total_cmp(&away(b)))
    };
    // A pin whose stroke has been left out since holds nothing.
    let pin = |&(moment, pin): &(Seconds, Pin)| {
        let stroke =
            nearest(moment).filter(|&own| (strokes[own].seconds - moment).abs() < PIN_SLACK)?;
        Some(Hint { stroke, demand: Demand::Pinned(pin) })
    };
    let downbeat = |&moment: &Seconds| {
        let away = |index: usize| strokes[index].moment.seconds() - moment;
        let next = strokes.partition_point(|stroke| stroke.moment.seconds() < moment);
        let nearest = nearest(moment)?;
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
    let mut hints: Vec<Hint> = pickup
        .into_iter()
        .chain(context.request.hints.bar_lines().iter().filter_map(downbeat))
        .chain(context.request.hints.pins.iter().filter_map(pin))
        .collect();
    hints.sort_by_key(|hint| hint.stroke);
    hints
}

/// Where a moment without a note falls in a reading, to the nearest half or third of a beat.
fn bar_line_near(moment: Seconds, reading: &Reading) -> Time {
    let played = reading.timeline.clock.quarters_at(moment);
    let bar = reading.bar_at(Time::nearest(played));
    let step = Time::from_units(bar.meter.beat_length().units() / bar.meter.beat_divisions());
    bar.start + step * ((played - bar.start.quarters()) / step.quarters()).round() as i64
}

/// How much later in its bar than the start a reading has the hinted bar line.
fn shift(hint: &Hint, strokes: &[Stroke], reading: &Reading) -> Time {
    let stroke = &strokes[hint.stroke];
    let bar_line = match hint.demand {
        Demand::Before(lead) => reading.timeline.placements[stroke.notes.start].onset + lead,
        Demand::AfterBarLine(ago) => bar_line_near(stroke.moment.seconds() - ago, reading),
        Demand::Pinned(Pin::At(at)) => reading.timeline.placements[stroke.notes.start].onset - at,
        Demand::Nothing | Demand::Pinned(_) => return Time::ZERO,
    };
    let bar = reading.bar_at(bar_line);
    (bar_line - bar.start) % bar.meter.bar_length()
}
