//! The searches that are worth making in a window.

use std::sync::Arc;

use super::candidate::{Candidate, Kind, NetworkInput};
use super::context::Context;
use super::heard_draft::HeardDraft;
use super::plan::plans;
use super::window::{Shift, Window};
use crate::music::{Time, Timeline};
use crate::rhythm::transducer::Weighting::{Bars, Steady};
use crate::rhythm::transducer::{Demand, Guide, Pin, StrokeConstraint};

/// Past a bar that is warped so much, the earlier reading may well be back in step.
const WARPED: f32 = 0.5;

/// The first notes of the strokes that are to start bars, in order.
fn downbeats(window: &Window, context: &Context<'_>) -> Vec<usize> {
    let starts_bar = |held: &StrokeConstraint| {
        [Demand::Before(Time::ZERO), Demand::Pinned(Pin::At(Time::ZERO))].contains(&held.demand)
    };
    let strokes = window.timing.strokes(context.notes()).into_iter().zip(&window.held);
    strokes.filter(|(_, held)| starts_bar(held)).map(|(stroke, _)| stroke.notes.start).collect()
}

/// A demand on one stroke mends a reading that slipped there. But where the networks hear other bar
/// lines throughout, the search meets it with one warped bar and goes back to counting as before.
/// So the earlier reading is also offered with its own bar lines moved.
pub(crate) fn candidates(
    window: &Window,
    context: &Context,
    drafted: &Arc<HeardDraft>,
) -> Vec<Candidate> {
    let plan = &plans(context, drafted)[0];
    let input = NetworkInput::new(drafted, drafted.approach.clone(), plan, &drafted.draft);
    let input = NetworkInput { downbeats: downbeats(window, context), ..input };
    let planned = Candidate::new(context, Kind::Planned, input.into(), &[]);
    let mut candidates = vec![planned.clone()];
    if let Some(shift) = window.shift {
        let Timeline { bars, .. } = &window.earlier;
        let warps = bars.iter().zip(window.earlier.warps());
        let later = warps.filter(|(bar, _)| bar.start > shift.line).skip(1);
        let slips = later.filter(|(_, warp)| *warp > WARPED).map(|(bar, _)| Some(bar.start));
        let ends = slips.take(1).chain([None]);
        let moved = ends.map(|end| moved(window, context, &planned, shift, end));
        // Without the networks, nothing can tell a slip in the opening from other bars throughout.
        if shift.from == Time::ZERO && context.evidence.is_none() {
            return moved.collect();
        }
        candidates.extend(moved);
    }
    if window.timing.is_free() {
        candidates.extend([Steady, Bars].map(|weighting| planned.weighted(weighting)));
    }
    candidates
}

fn moved(
    window: &Window,
    context: &Context,
    like: &Candidate,
    shift: Shift,
    end: Option<Time>,
) -> Candidate {
    let mut candidate = Candidate { kind: Kind::Moved, ..like.clone() };
    let strokes = window.timing.strokes(context.notes());
    for (constraint, stroke) in candidate.constraints.strokes_mut().zip(strokes) {
        let onset = window.earlier.placements[stroke.notes.start].onset;
        let (position, meter) = window.earlier.place(stroke.notes.start);
        let is_moved = shift.from <= onset && end.is_none_or(|end| onset < end);
        constraint.guide = Some(match is_moved {
            true => Guide {
                position: onset - shift.line,
                period: constraint.meter.unwrap_or(meter).bar_length(),
            },
            false => Guide { position, period: meter.bar_length() },
        });
    }
    candidate
}
