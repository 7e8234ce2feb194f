//! What a user is told of a reading: how far to trust it, and what to try if not far.

use super::consensus::Consensus;
use super::decode::DraftOnset;
use super::doubt::Doubt;
use super::kept::{KeptHead, KeptReading};
use super::policy::{Context, plan};
use super::rank::{Entry, describe_bars};
use super::reading::Reading;
use super::scorer::{Features, Verdict};
use super::transducer::Weighting;
use crate::compute::statistics::{mean, share};
use crate::music::{Seconds, Taps, Time, Timeline, WELL_BARRED, astray};

/// A barring with less confidence than this gets a word of doubt.
const DOUBTED: f32 = 0.6;
/// In quarter notes: two readings have the same bar line within this.
const SAME_LINE: f64 = 0.1;

/// What speaks for a reading's barring as a whole.
pub fn barring_features(consensus: &Consensus, entry: &Entry) -> Features {
    let mut all = Features::default();
    let (astray, barred) = consensus.support(entry);
    all.add("odds", entry.verdict.odds);
    all.add("mean odds of the views", mean(consensus.leaders().map(|leader| leader.verdict.odds)));
    all.add("views", (consensus.leaders().len() as f32).ln());
    all.add("expected astray", astray.sqrt());
    all.add("votes for its bars", barred);
    all
}

fn verdict(context: &Context<'_>, consensus: &Consensus, entry: &Entry) -> Verdict {
    context
        .scorer(&context.request.fitted.scorers.barring)
        .judge(&barring_features(consensus, entry))
}

/// What speaks for each of its bars.
pub fn bar_features(context: &Context<'_>, consensus: &Consensus, entry: &Entry) -> Vec<Features> {
    let mut bars = describe_bars(context, entry, verdict(context, consensus, entry).odds);
    let timeline = entry.timeline();
    for (all, onsets) in bars.iter_mut().zip(entry.parse.draft.by_bar()) {
        let others = || consensus.leaders().map(Entry::timeline);
        let is_barred = |other: &Timeline| {
            astray(onsets.iter().map(|onset| (timeline.place(onset.note), other.place(onset.note))))
                <= WELL_BARRED
        };
        let has_beats =
            onsets.iter().any(|onset| onset.position % onset.meter.beat_length() == Time::ZERO);
        all.add(
            "views against its bar lines",
            share(others().map(|other| has_beats && !is_barred(other))),
        );
        all.add(
            "views against its rhythm",
            share(others().map(|other| !has_rhythm(other, onsets))),
        );
    }
    bars
}

/// Whether a timeline spaces some onsets as a draft does, at any scale.
fn has_rhythm(timeline: &Timeline, onsets: &[DraftOnset]) -> bool {
    onsets.windows(3).all(|run| {
        let written = [0, 1, 2].map(|index| timeline.placements[run[index].note].onset);
        let [ours, theirs] = [[run[0].time, run[1].time, run[2].time], written]
            .map(|[a, b, c]| [b - a, c - b].map(|interval| i128::from(interval.units())));
        theirs[0] > 0 && ours[0] * theirs[1] == ours[1] * theirs[0]
    })
}

/// An entry's reading, with the verdicts on the whole and on each bar.
pub(super) fn judged(
    context: &Context<'_>,
    consensus: &Consensus,
    entry: &Entry,
    mut reading: Reading,
) -> Reading {
    let scorer = context.scorer(&context.request.fitted.scorers.bars);
    let mut unbent = Vec::new();
    for (bar, features) in
        reading.timeline.bars.iter_mut().zip(bar_features(context, consensus, entry))
    {
        // The scorer has met only true hints, so it would trust a bar that was bent to a false one.
        let straight = (1.0 - features.get("warp at a hint")).max(0.0);
        bar.confidence = scorer.judge(&features).chance() * straight;
        unbent.push(straight);
    }
    let drafted = &entry.parse.candidate.input.drafted;
    let constraints = &entry.parse.candidate.constraints;
    let confidence = verdict(context, consensus, entry).chance() * mean(unbent);
    let forced_from =
        (constraints.weighting == Weighting::Forced).then(|| drafted.draft.timeline.tempo());
    let doubt = || {
        (confidence < DOUBTED && context.window.is_none()).then(|| doubt(context, consensus, entry))
    };
    let had_bars = consensus.before.is_none()
        && context.window.is_none()
        && drafted.approach.timing.has_bars();
    if context.window.is_none() {
        log::info!("grid: {}", constraints.timing);
    }
    let doubt = forced_from.map(Doubt::Tempo).or_else(doubt);
    let head = KeptHead { style: constraints.style, confidence, doubt, ..KeptHead::default() };
    Reading {
        kept: KeptReading::of(head, &reading.timeline, context.notes()),
        confidence,
        forced_from,
        doubt,
        overruled: had_bars && !constraints.timing.has_bars(),
        missed_taps: Taps::new(context.hints.taps.clone()).missed_by(&reading.timeline),
        style: constraints.style,
        ..reading
    }
}

/// The hint that leads towards the strongest rival, or else towards the next best plan.
fn doubt(context: &Context<'_>, consensus: &Consensus, entry: &Entry) -> Doubt {
    if let Some(rival) = consensus.rivals(entry, &[], 1).first() {
        let Timeline { bars, clock, .. } = rival.timeline();
        let ours = entry.timeline();
        let is_missed = |&line: &Seconds| {
            let at = ours.clock.quarters_at(line);
            (at - ours.bar_at(Time::nearest(at + SAME_LINE)).start.quarters()).abs() > SAME_LINE
        };
        return match bars.iter().skip(1).map(|bar| clock.seconds_at(bar.start)).find(is_missed) {
            _ if rival.meter != entry.meter => Doubt::Meter(rival.meter),
            Some(line) if rival.is_counted_like(entry) => Doubt::Downbeat(line),
            _ => Doubt::Tempo(rival.tempo),
        };
    }
    let plans = plan::plans(context, &entry.parse.candidate.input.drafted);
    let other = plans.iter().find(|plan| plan.meter != entry.meter);
    other.map_or(Doubt::Tempo(entry.tempo / 2.0), |plan| Doubt::Meter(plan.meter))
}
