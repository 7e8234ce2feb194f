//! How far to trust each bar of a reading.

use crate::listen::{Evidence, Head};
use crate::music::{Bar, Time, Timeline};
use crate::rhythm::decode::Landing;
use crate::rhythm::model::Transducer;
use crate::statistics::median;

/// What the transducer charges for an onset that gives no cause for doubt, in nats.
const USUAL_COST: f32 = 3.0;
/// The misplaced notes to expect for each further nat: with the network, which has its own doubts,
const NOTES_A_NAT: f32 = 0.01;
/// and without it.
const NOTES_A_NAT_ALONE: f32 = 0.1;
/// A bar in which so many misplaced notes are to be expected has a confidence of one half.
const DOUBTFUL_NOTES: f32 = 3.5;

/// A bar that takes this many times as long or as short as its neighbours on both sides may have been
/// warped to fit, and one that takes so many times surely was.
const BENT: f64 = 1.12;
const WARPED: f64 = 1.45;
/// The bars on each side that it is held against.
const NEIGHBOURS: usize = 3;
/// The confidence that is left to a warped bar.
const WARPED_CONFIDENCE: f32 = 0.25;
/// Beside a hinted bar line, a bar that looks bent most likely is.
const HINTED_WARP: f32 = 2.0;

/// For each bar, from 0 to 1, how much it looks warped. The last may slow as it likes.
pub(crate) fn warps(timeline: &Timeline) -> Vec<f32> {
    warps_of(timeline, false).into_iter().map(|warp| warp.min(1.0)).collect()
}

/// The sum over all bars, the last among them, where a bar may count for more than one.
pub(crate) fn total_warp(timeline: &Timeline) -> f32 {
    warps_of(timeline, true).iter().sum()
}

fn warps_of(timeline: &Timeline, with_last: bool) -> Vec<f32> {
    let Timeline { bars, placements, clock, .. } = timeline;
    let (first, last) = (placements[0].onset, placements[placements.len() - 1].onset);
    let pace = |bar: &Bar| {
        let (from, to) = (bar.start.max(first), (bar.start + bar.meter.bar_length()).min(last));
        (from < to).then(|| {
            ((clock.seconds_at(to) - clock.seconds_at(from)) / (to - from).quarters()).ln()
        })
    };
    let paces: Vec<Option<f64>> = bars.iter().map(pace).collect();
    let warp = |index: usize| {
        let sides = [
            &paces[index.saturating_sub(NEIGHBOURS)..index],
            &paces[index + 1..paces.len().min(index + 1 + NEIGHBOURS)],
        ];
        let [before, after] = sides.map(|side| median(side.iter().flatten().copied()));
        let (own, after) = (paces[index]?, after.or(before.filter(|_| with_last))?);
        let off = (own - after).abs().min((own - before.unwrap_or(after)).abs());
        Some(((off - BENT.ln()) / (WARPED / BENT).ln()).max(0.0) as f32)
    };
    (0..bars.len())
        .map(|index| warp(index).filter(|_| !timeline.on_file_grid).unwrap_or(0.0))
        .collect()
}

/// A bar's confidence falls with the number of its notes that are likely to be misplaced, and if it
/// looks warped.
pub(crate) fn rate(
    timeline: &mut Timeline,
    onsets: &[Time],
    landings: &[Landing],
    model: &Transducer,
) {
    let (mut warps, bars) = (warps(timeline), &mut timeline.bars);
    let notes_a_nat = if model.heard.first.is_some() { NOTES_A_NAT } else { NOTES_A_NAT_ALONE };
    let mut errors = vec![0.0; bars.len()];
    let mut first_stroke = 0;
    for (onset, landing) in onsets.iter().zip(landings) {
        let strokes = first_stroke..landing.stroke.get() + 1;
        first_stroke = strokes.end;
        let doubt = model.heard.first.map_or(0.0, |evidence| {
            let doubt_of = |stroke: usize| {
                doubt(evidence, model.strokes[stroke].notes.start, model.roles[stroke].heard)
            };
            strokes.map(doubt_of).sum()
        });
        let surprise = notes_a_nat * (landing.cost - USUAL_COST).max(0.0);
        let bar = bars.partition_point(|bar| bar.start <= *onset) - 1;
        errors[bar] += doubt + surprise;
        let constraint = model.constraints.strokes.get(landing.stroke.get());
        if constraint.is_some_and(|own| own.demand.starts_leaf()) {
            let beside = &mut warps[bar.saturating_sub(1)..=bar];
            beside.iter_mut().for_each(|warp| *warp = (HINTED_WARP * *warp).min(1.0));
        }
    }
    for ((bar, errors), warp) in bars.iter_mut().zip(errors).zip(warps) {
        bar.confidence =
            (-errors / DOUBTFUL_NOTES).exp2() * (1.0 - (1.0 - WARPED_CONFIDENCE) * warp);
    }
}

/// The chance, by the network, that a stroke's likeliest part in the rhythm is the wrong one.
fn doubt(evidence: &Evidence, note: usize, roles: [f32; 4]) -> f32 {
    let [starts, others @ ..] = roles.map(|cost| (-cost).exp());
    let ratio = evidence.steps(note, Head::Ratio).iter().min();
    let ratio = ratio.map_or(0.0, |&steps| f32::from(steps) * Evidence::STEP);
    (1.0 - (starts * (-ratio).exp()).max(others.iter().sum())).max(0.0)
}
