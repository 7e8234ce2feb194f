//! What speaks for or against each bar of a reading.
//!
//! The numbers here only scale the features. The scorer of bars was fitted on them.

use super::agreement::{chances, support};
use super::entry::Entry;
use crate::compute::statistics::mean;
use crate::listen::Head;
use crate::rhythm::policy::Context;
use crate::rhythm::scorer::Features;

/// For each bar of the entry's timeline. `odds` are those of its barring as a whole.
pub fn describe_bars(context: &Context<'_>, entry: &Entry, odds: f32) -> Vec<Features> {
    let candidate = &entry.parse.candidate;
    let timeline = entry.timeline();
    let bars = entry.parse.draft.by_bar();
    let heard = candidate.input.heard(context);
    let first = heard.first.map(|first| &first.strokes);
    let second = candidate.input.drafted.posterior.as_ref().or(first);
    let told = heard.second.or(second);
    let supports = [second, told]
        .map(|answers| answers.map_or(vec![0.0; bars.len()], |answers| support(answers, &bars)));
    let warps = timeline.warps();
    let strokes = candidate.constraints.timing.strokes(context.notes());
    let demanded = strokes.iter().zip(candidate.constraints.strokes.iter());
    let demanded = demanded.filter(|(_, constraint)| constraint.demand.is_a_mark());
    let hinted = Vec::from_iter(demanded.map(|(stroke, _)| stroke.seconds));
    let describe = |index: usize| {
        let mut all = Features::default();
        let onsets = bars[index];
        let bar = timeline.bars[index];
        let near = index.saturating_sub(3)..bars.len().min(index + 4);
        let around = |values: &[f32]| mean(values[near.clone()].iter().map(|value| value.min(1.0)));
        let [from, to] = [bar.start, bar.end()].map(|at| timeline.clock.seconds_at(at));
        let is_hinted = hinted.iter().any(|moment| (from - 0.2..to + 0.2).contains(moment));
        let warp = warps[index].min(1.5);
        all.add("odds of the barring", odds);
        all.add("onsets", (onsets.len() as f32).ln_1p());
        all.add("cost", mean(onsets.iter().map(|onset| onset.cost.clamp(0.0, 30.0))).ln_1p());
        all.each(["warp", "warps around"], [warp, around(&warps)]);
        all.add("warp at a hint", f32::from(is_hinted) * warp);
        all.each(["first", "last"], [index == 0, index + 1 == bars.len()]);
        all.flag("odd", bar.meter != timeline.bars[index.saturating_sub(1)].meter);
        all.flag("file's bars", candidate.constraints.timing.has_bars());
        all.flag("sequenced", timeline.sequenced);
        all.each(["support", "told support"], supports.each_ref().map(|support| support[index]));
        all.each(
            ["support around", "told around"],
            supports.each_ref().map(|support| around(support)),
        );
        let doubt = |answers: Option<_>, head| {
            answers.map_or(0.0, |answers| {
                mean(chances(answers, onsets, head).map(|chance| 1.0 - chance))
            })
        };
        let heads = [Head::Phase, Head::Beat, Head::Interval];
        all.add("ratio", doubt(first, Head::Ratio));
        all.each(["phase", "beat", "interval"], heads.map(|head| doubt(told, head)));
        all
    };
    (0..bars.len()).map(describe).collect()
}
