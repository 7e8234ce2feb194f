//! A header whose bars the music contradicts: a pickup at tick zero, or a waltz in a DAW left at 4/4.
//!
//! Syncopation also draws the stress away from true bar lines. So the header loses only if the bar
//! network is sure of other bar lines, all through, and hears next to nothing on the header's. The
//! playing must mark them too: in even notes the network hears bars in any pattern of pitches.

use crate::listen::{Answers, Head};
use crate::music::Time;
use crate::rhythm::Grid;
use crate::rhythm::decode::Draft;
use crate::rhythm::model::{Timing, accents};
use crate::rhythm::policy::Context;

/// The most of the network's downbeats that may lie on the header's bar lines or halfway between.
const MOST_AGREEMENT: f32 = 0.6;
/// How sure of its own downbeats it must be: their mean probability, weighted by itself.
const LEAST_CERTAINTY: f32 = 0.95;
/// The fewest of them.
const FEWEST_DOWNBEATS: f32 = 6.0;
/// Their least mean accent, where 1 is marked.
const LEAST_ACCENT: f32 = 0.12;

/// The timing for the final search, and whether that gives up the header's bars.
pub(crate) fn confirm(
    context: &Context<'_>,
    timing: Timing,
    draft: &Draft,
    opinion: Option<&Answers>,
) -> (Timing, bool) {
    let one_meter = timing
        .grid()
        .and_then(|grid| grid.bars.as_ref())
        .is_some_and(|bars| bars.meters().len() == 1);
    let may_lose =
        context.request.hints.grid != Grid::File && !context.performance.is_mostly_drums();
    let Some(opinion) = opinion.filter(|_| one_meter && may_lose) else {
        return (timing, false);
    };
    let strokes = timing.strokes(&context.performance.notes);
    let accents = accents(&context.performance.notes, &strokes);
    let (mut all, mut agreeing, mut squares, mut marked) = (0.0, 0.0, 0.0, 0.0);
    for onset in &draft.onsets {
        let (chance, meter) = (opinion.probability(onset.note, Head::Downbeat, 1), onset.meter);
        let halves = if meter.beats() % 2 == 0 { 2 } else { 1 };
        let agrees = (onset.position * halves) % meter.bar_length() == Time::ZERO;
        (all, squares) = (all + chance, squares + chance * chance);
        agreeing += if agrees { chance } else { 0.0 };
        marked += chance * accents[strokes.partition_point(|own| own.notes.end <= onset.note)];
    }
    let (agreement, certainty) = (agreeing / all, squares / all);
    log::debug!(
        "the bar network is {certainty:.2} sure, and agrees with the header by {agreement:.2}"
    );
    let is_sure = all >= FEWEST_DOWNBEATS && certainty > LEAST_CERTAINTY;
    match is_sure && agreement < MOST_AGREEMENT && marked / all > LEAST_ACCENT {
        true => (timing.without_bars(), true),
        false => (timing, false),
    }
}
