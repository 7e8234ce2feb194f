//! All that speaks for or against a reading, as the ranker is shown it.
//!
//! The numbers here only scale and bin the features. The ranker was fitted on them.

use rustc_hash::FxHashSet;

use super::agreement;
use super::entry::Entry;
use crate::compute::statistics::{mean, median, share};
use crate::listen::Member;
use crate::music::{Bar, Style, Taps, Time, Timeline};
use crate::rhythm::decode::{Draft, DraftOnset};
use crate::rhythm::hints::Round;
use crate::rhythm::policy::{Context, Fit, HeardDraft, Kind, Parse, Start, feel};
use crate::rhythm::scorer::Features;
use crate::rhythm::transducer::MeterHypothesis;
use crate::rhythm::transducer::Weighting::{Bars, Beats, Forced, Steady, Tapped};

/// What is the same for all readings of a take.
pub(super) struct Music {
    /// The first notes of strokes that lie alike in a passage and in its return.
    pub repeats: Vec<[usize; 2]>,
    /// For each note, its stroke's.
    pub accents: Vec<f32>,
    pub strokes: usize,
    pub is_lone_line: bool,
}

pub(super) fn describe(
    music: &Music,
    context: &Context,
    parse: &Parse,
    before: Option<&Entry>,
) -> Features {
    let drafted = &*parse.candidate.input.drafted;
    let mut all = Features::default();
    let last = before.map_or(drafted, |before| &before.parse.candidate.input.drafted);
    agreement::describe(&mut all, context, parse, drafted, last);
    all.flag(
        "the earlier networks",
        parse.candidate.input.approach.view.hearing.member == Member::Earlier,
    );
    timing(&mut all, &parse.draft);
    music.page(&mut all, parse);
    figures(&mut all, &parse.draft);
    origin(&mut all, context, parse, drafted);
    change(&mut all, context, &parse.draft, before);
    header(&mut all, context, parse);
    all
}

impl Music {
    /// How the music lies in its bars, and how easy that is to read.
    fn page(&self, all: &mut Features, parse: &Parse) {
        let Draft { onsets, timeline, weight } = &*parse.draft;
        let bars = timeline.bars.len() as f32;
        let count = onsets.len() as f32;
        let changes = changes_of_meter(parse) as f32;
        let heard: f32 = onsets.iter().map(|onset| onset.cost).sum();
        let first = onsets[0];
        let last = onsets[onsets.len() - 1];
        let tempo = timeline.tempo() as f32;
        let has_pickup = first.position > Time::ZERO;
        all.flag("lone line", self.is_lone_line);
        all.add("length", (self.strokes as f32 / 200.0).ln());
        all.add("bars", (bars / 16.0).ln());
        all.add("grammar", (*weight as f32 - heard) / count);
        all.add("strokes with no onset", 1.0 - count / self.strokes as f32);
        all.add("changes of meter", changes.sqrt());
        all.add("share of changes", changes / bars);
        all.add("slow beat", (48.0 / tempo).ln().max(0.0));
        all.add("beat", (tempo / 100.0).ln());
        all.flag("even beats", timeline.main_meter().beats().is_multiple_of(2));
        all.flag("pickup", has_pickup);
        all.flag("long pickup", has_pickup && first.position * 2 < first.meter.bar_length());
        all.flag("ends on a downbeat", last.position == Time::ZERO);
        all.flag("whole phrases", (bars - f32::from(has_pickup)) % 4.0 == 0.0);
        let downbeats = || onsets.iter().filter(|onset| onset.position == Time::ZERO);
        let beats =
            onsets.iter().filter(|onset| onset.position % onset.meter.beat_length() == Time::ZERO);
        all.add("struck downbeats", downbeats().count() as f32 / bars);
        all.add("struck beats", beats.count() as f32 / bars / f32::from(first.meter.beats()));
        all.add("accent on downbeats", mean(downbeats().map(|onset| self.accents[onset.note])));
        all.add("accents", mean(onsets.iter().map(|onset| self.accents[onset.note].abs())).sqrt());
        let is_even = |run: &[_]| matches!(run, [a, b, c] if *b - *a == *c - *b);
        let times: Vec<Time> = onsets.iter().map(|onset| onset.time).collect();
        all.add("uneven notes", (1.0 - share(times.windows(3).map(is_even))).sqrt());

        let mut repeats = [0.0; 3];
        for [a, b] in self.repeats.iter().map(|notes| notes.map(|note| timeline.place(note))) {
            let is_off = |times: i64| ((a.0 - b.0) * times) % a.1.bar_length() != Time::ZERO;
            repeats[usize::from(is_off(1)) + usize::from(is_off(2))] += 1.0 / self.strokes as f32;
        }
        all.each(["repeats", "repeats half a bar out", "repeats astray"], repeats.map(f32::sqrt));
    }
}

/// A bar that was tapped so is none.
fn changes_of_meter(Parse { candidate, draft, .. }: &Parse) -> usize {
    let counted = |bar: &Bar| {
        let mut tapped = candidate.constraints.meters.iter().filter(|odd| odd.is_tapped);
        tapped.find(|odd| odd.meter == bar.meter).map_or(bar.meter, MeterHypothesis::counted)
    };
    draft.timeline.bars.chunk_by(|a, b| counted(a) == counted(b)).count() - 1
}

/// How much of the rhythm goes against its meter, and how many of the bars have a rhythm of their own.
fn figures(all: &mut Features, draft: &Draft) {
    let mut against = [0.0; 3];
    for run in draft.onsets.windows(2) {
        let beat = run[0].meter.beat_length();
        let span = run[1].time - run[0].time;
        let phase = run[0].position % beat;
        let is_compound = run[0].meter.is_compound();
        let is_duplet = is_compound && phase == Time::ZERO && span * 2 == beat;
        let is_triplet = !is_compound && phase == Time::ZERO && span * 3 == beat;
        let is_tied = phase > Time::ZERO && phase + span > beat;
        for (sum, is) in against.iter_mut().zip([is_duplet, is_triplet, is_tied]) {
            *sum += f32::from(is) / draft.onsets.len() as f32;
        }
    }
    all.each(["duplets", "triplets", "syncopations"], against.map(f32::sqrt));
    let bars = draft.by_bar();
    let rhythms: FxHashSet<Vec<Time>> =
        bars.iter().map(|bar| bar.iter().map(|onset| onset.position).collect()).collect();
    all.add("rhythms of bars", rhythms.len() as f32 / bars.len() as f32);
}

/// How well the playing bears out what is written, whatever the search's weights were.
fn timing(all: &mut Features, Draft { onsets, timeline, .. }: &Draft) {
    let pace = |last: usize| {
        let (from, to) = (onsets[last - 1], onsets[last]);
        ((to.seconds - from.seconds).max(0.01) / (to.time - from.time).quarters()).ln()
    };
    let mut errors = Vec::new();
    for run in (1..onsets.len()).map(pace).collect::<Vec<f64>>().chunks(9) {
        let usual = median(run.iter().copied()).unwrap_or(0.0);
        errors.extend(run.iter().map(|pace| (pace - usual).abs() as f32));
    }
    all.add("error of intervals", mean(errors.iter().map(|error| error.min(0.7))));
    all.add("far intervals", share(errors.iter().map(|&error| error > 0.45)).sqrt());
    let warps: f32 = timeline.warps().iter().map(|warp| warp.min(1.0)).sum();
    all.each(["warps", "warped bars"], [warps, warps / timeline.bars.len() as f32].map(f32::sqrt));
    let paces: Vec<f32> = timeline.paces().into_iter().flatten().map(|pace| pace as f32).collect();
    let usual = mean(paces.clone());
    let changes = paces.windows(2).map(|pair| pair[1] - pair[0]);
    all.add("change from bar to bar", mean(changes.map(|pair| pair.abs().min(0.7))).sqrt());
    all.add("range of tempo", mean(paces.iter().map(|pace| (pace - usual).abs())).sqrt());
    let offs = onsets.iter().map(|onset| timeline.clock.seconds_at(onset.time) - onset.seconds);
    all.add("off the grid", mean(offs.map(|off| off.abs().min(0.2) as f32)).sqrt());
}

/// Where the candidate came from, and how it suits the feel and the taps.
fn origin(all: &mut Features, context: &Context, parse: &Parse, drafted: &HeardDraft) {
    let Parse { candidate, draft, .. } = parse;
    let hints = context.hints;
    let plan = &candidate.input.plan;
    let timeline = &draft.timeline;
    all.add("plan", plan.merit.max(-8.0));
    all.add("off its plan", (timeline.tempo() * plan.beat / 60.0).ln().abs() as f32);
    all.add("apart from the draft", drafted.draft.timeline.apart(timeline).sqrt() as f32);
    let kinds = [Kind::Respelled, Kind::Moved, Kind::OtherLevel, Kind::OtherBars];
    let names = ["respelled", "moved", "other level", "other bars"];
    all.each(names, kinds.map(|kind| kind == candidate.kind));
    for weighting in [Bars, Steady, Tapped, Beats, Forced] {
        all.flag(weighting.section(), candidate.constraints.weighting == weighting);
    }
    let swings = timeline.swing.is_some();
    let belief = feel::belief(context, Style::Swing);
    let belief = if swings && feel::is_swung(draft) { 1.0 } else { belief };
    let swung_pairs =
        feel::pairs(draft).into_iter().filter(|first| swings && (0.57..0.78).contains(first));
    all.flag("swung", swings);
    all.add("belief in its feel", if swings { belief } else { 1.0 - belief });
    all.add("swung pairs", (swung_pairs.count() as f32 / timeline.bars.len() as f32).sqrt());
    all.add("belief in the classical style", feel::belief(context, Style::Classical));
    all.flag("hinted meter", !hints.meters.is_empty());
    all.flag("hinted tempo", hints.tempo.is_some());
    all.flag("hinted bar lines", context.round >= Round::Barred);
    all.flag("tapped", hints.taps.len() > 1);
    all.flag("tapped by beats", drafted.approach.taps_a_bar > 1);
    let is_on_taps = candidate.constraints.timing.grid().is_some_and(|grid| grid.is_tapped);
    all.flag("on the taps", is_on_taps);
    let is_tapped = |bar: &Bar| {
        candidate.constraints.meters.iter().any(|odd| odd.is_tapped && odd.meter == bar.meter)
    };
    all.add("bars as long as tapped", share(timeline.bars.iter().map(is_tapped)).sqrt());
    let taps = &drafted.approach.taps;
    let clock = &timeline.clock;
    let lines = timeline.bars.iter().map(|bar| clock.seconds_at(bar.start));
    let untapped = lines.filter(|&at| taps.bar_at(at).is_some()).map(|at| !taps.has_one_near(at));
    let missed = |taps: &Taps| taps.missed_by(timeline) as f32 / taps.moments().len().max(1) as f32;
    let shares = [share(untapped), missed(taps), missed(&Taps::new(hints.taps.clone()))];
    all.each(["untapped bar lines", "missed bar taps", "missed taps"], shares.map(f32::sqrt));
}

/// How it differs from the best reading without this round's hints.
fn change(all: &mut Features, context: &Context, draft: &Draft, before: Option<&Entry>) {
    let new = &draft.timeline;
    let (old, odds) = match (context.window, before) {
        (Some(window), _) => {
            let chance = window.confidence.clamp(0.01, 0.99);
            (&window.earlier, (chance / (1.0 - chance)).ln())
        }
        (None, Some(before)) => (before.timeline(), before.verdict.odds),
        (None, None) => (new, 0.0),
    };
    let apart = old.apart(new) as f32;
    let warps = |timeline: &Timeline| timeline.warps().iter().sum::<f32>();
    let moves = draft.onsets.iter().map(|onset| onset.time - old.placements[onset.note].onset);
    let altered = moves.clone().zip(moves.skip(1)).filter(|(last, next)| last != next).count();
    all.add("apart from the last round", apart.sqrt());
    all.add("odds of the last round", odds);
    all.add("odds that are kept", odds * (1.0 - 6.0 * apart).max(0.0));
    let trusted = |onset: &DraftOnset| {
        let (time, place) = (old.placements[onset.note].onset, old.place(onset.note).0);
        let is_moved = context.window.is_some() && place != onset.position;
        f32::from(is_moved) * old.bar_at(time).confidence
    };
    all.add("trusted bars that are moved", mean(draft.onsets.iter().map(trusted)));
    all.add("new warps", (warps(new) - warps(old)).clamp(-3.0, 3.0));
    all.add("altered", f32::from(context.round >= Round::Barred) * (altered as f32).ln_1p());
}

/// What the file says. Each counts for a reading that follows it, and against one that does not.
fn header(all: &mut Features, context: &Context, parse: &Parse) {
    let fit = context.fit.filter(|fit| !fit.is_default || fit.is_worth_a_search());
    let timing = &parse.candidate.constraints.timing;
    let [tempo, bars] = [timing.of_file().is_some(), timing.has_bars()]
        .map(|follows| 2.0 * f32::from(follows) - 1.0);
    all.flag("sequenced", timing.is_sequenced());
    let mut add =
        |name, sign: f32, value: &dyn Fn(&Fit) -> f32| all.add(name, sign * fit.map_or(0.0, value));
    add("the file's tempo", tempo, &|_| 1.0);
    add("gathering", tempo, &|fit| fit.gathering as f32);
    add("significance", tempo, &|fit| (fit.significance as f32).ln_1p());
    add("default header", tempo, &|fit| fit.is_default.into());
    add("the file's bars", bars, &|_| 1.0);
    add("declared meter", bars, &|_| f32::from(!context.performance.header.meters.is_empty()));
    add("common time", bars, &|fit| (fit.bars.meters()[0].beats() == 4).into());
    add("starts on a bar line", bars, &|fit| (fit.start != Start::InBar).into());
    add("counted in", tempo, &|fit| (fit.start == Start::CountedIn).into());
    add("meant bars", bars, &|fit| fit.has_meant_bars.into());
    add("lag", bars, &|fit| (fit.lag().abs() as f32).min(0.3));
}
