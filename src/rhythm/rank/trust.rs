//! What a user is told of a reading: how far to trust it, and what to try if not far.

use super::agreement::downbeat;
use super::entry::Entry;
use crate::music::{Taps, Time};
use crate::rhythm::decode::DraftOnset;
use crate::rhythm::model::Weighting;
use crate::rhythm::policy::{Context, plan, respells};
use crate::rhythm::reading::{Doubt, Reading};
use crate::rhythm::request::Round;

/// A barring with less confidence than this gets a word of doubt.
const DOUBTED: f32 = 0.6;

impl Entry {
    /// Its reading, with the verdicts on the whole and on each bar.
    pub fn judged(&self, context: &Context<'_>, mut reading: Reading) -> Reading {
        let scorer = context.scorer(&context.request.fitted.scorers.bars);
        for (bar, features) in reading.timeline.bars.iter_mut().zip(self.bars(context)) {
            // The scorer has met only true hints, so it would trust a bar that was bent to a false one.
            let bent = features.get("warp at a hint");
            bar.confidence = scorer.judge(&features).chance() * (1.0 - bent).max(0.0);
        }
        let (basis, constraints) =
            (&self.parse.candidate.briefing.basis, &self.parse.candidate.constraints);
        let (timing, confidence) = (&constraints.timing, self.verdict.chance());
        let forced_from =
            (constraints.weighting == Weighting::Forced).then(|| basis.draft.timeline.tempo());
        let doubt = || (confidence < DOUBTED).then(|| self.doubt(context));
        let had_bars = context.round == Round::Unhinted && basis.approach.timing.has_bars();
        log::info!("grid: {timing}");
        Reading {
            confidence,
            forced_from,
            doubt: forced_from.map(Doubt::Tempo).or_else(doubt),
            overruled: had_bars && !timing.has_bars(),
            missed_taps: Taps::new(context.hints.taps.clone()).missed_by(&reading.timeline),
            style: constraints.style,
            ..reading
        }
    }

    fn doubt(&self, context: &Context<'_>) -> Doubt {
        let (basis, meter) = (&self.parse.candidate.briefing.basis, self.timeline().main_meter());
        let mut rivals = plan::plans(context, basis);
        rivals.retain(|plan| !respells(plan.meter, meter));
        let rival = rivals.first().map(|plan| Doubt::Meter(plan.meter));
        let is_likely = rivals.iter().map(|plan| plan.merit.exp()).sum::<f32>() > 0.25;
        // The onset that most sounds like a downbeat, of those that are not written as one.
        let chance =
            |onset: &DraftOnset| basis.posterior.as_ref().map_or(0.0, |own| downbeat(own, onset));
        let others =
            self.parse.draft.onsets.iter().rev().filter(|onset| onset.position != Time::ZERO);
        let other = others.max_by(|a, b| chance(a).total_cmp(&chance(b)));
        let other = other.filter(|_| !is_likely).map(|own| Doubt::Downbeat(own.seconds));
        other.or(rival).unwrap_or(Doubt::Tempo(basis.draft.timeline.tempo() / 2.0))
    }
}
