//! The constraints that obey `--pickup` and `--downbeat`.
//!
//! Each is a demand on one stroke. That alone would let the search meet it with one warped bar and
//! go back to counting as before. So where the first reading has the bar lines elsewhere, the
//! strokes up to the next hint are guided to that reading's places, moved by the difference.

use super::Context;
use crate::music::{Role, Seconds, Time};
use crate::rhythm::Reading;
use crate::rhythm::model::{Constraints, Demand, Stroke};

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
        if given.pickup.is_none() && given.downbeats.is_empty() {
            return BarLineHints { strokes: Vec::new(), hints: Vec::new() };
        }
        let strokes = constraints.timing.strokes(&context.performance.notes);
        BarLineHints { hints: hints(context, &strokes, reading), strokes }
    }

    pub fn hold_in(&self, reading: &Reading) -> bool {
        self.hints.iter().all(|hint| shift(hint, &self.strokes, reading) == Time::ZERO)
    }

    pub fn demanded(&self, mut constraints: Constraints) -> Constraints {
        for hint in &self.hints {
            constraints.stroke_mut(hint.stroke).demand = hint.demand;
        }
        constraints
    }

    /// Constraints that move a reading's bar lines to the hints, with a rank: the lower, the better.
    pub fn guided(&self, mut constraints: Constraints, unhinted: &Reading) -> (f64, Constraints) {
        let BarLineHints { strokes, hints } = self;
        let shifts: Vec<Time> = hints.iter().map(|hint| shift(hint, strokes, unhinted)).collect();
        let bar = unhinted.main_meter().bar_length();
        for (index, (hint, &shift)) in hints.iter().zip(&shifts).enumerate() {
            let onset = unhinted.timeline.placements[strokes[hint.stroke].notes.start].onset;
            let from =
                if index == 0 && onset < bar * OPENING_BARS as i64 { 0 } else { hint.stroke };
            let to = hints.get(index + 1).map_or(strokes.len(), |next| next.stroke);
            for stroke in (from..to).filter(|_| shift != Time::ZERO) {
                let position = unhinted.position(strokes[stroke].notes.start);
                constraints.stroke_mut(stroke).guide = Some((position - shift) % bar);
            }
        }
        let recounts = shifts.windows(2).filter(|pair| pair[0] != pair[1]).count();
        (unhinted.weight + RECOUNT * recounts as f64, self.demanded(constraints))
    }
}

/// The constraints narrowed to each meter that has room for the pickup, with its bar lines free.
pub(crate) fn each_meter(context: &Context<'_>, constraints: &Constraints) -> Vec<Constraints> {
    let mut meters = constraints.meters.clone();
    meters.retain(|own| {
        let pickup = context.request.hints.pickup.unwrap_or_default();
        own.interrupts.is_none() && pickup < own.meter.bar_length()
    });
    let narrowed = meters.chunk_by(|a, b| a.meter == b.meter).map(|meters| Constraints {
        timing: constraints.timing.without_bars(),
        meters: meters.to_vec(),
        ..constraints.clone()
    });
    narrowed.collect()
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
    let mut hints: Vec<Hint> = pickup
        .into_iter()
        .chain(context.request.hints.downbeats.iter().filter_map(downbeat))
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
        Demand::Nothing | Demand::NoDownbeat => return Time::ZERO,
    };
    let bar = reading.bar_at(bar_line);
    (bar_line - bar.start) % bar.meter.bar_length()
}
