//! The ways of counting a piece that are worth a final search: a meter and a beat for each section.

use std::ops::Range;

use super::anchor::{anchors, classes_apart};
use super::context::{ANY_TEMPO, Context};
use super::meters::{odd_bars, respells, unusual};
use super::sections::sections;
use super::votes::{Block, blocks};
use crate::listen::classes::{self, METERS};
use crate::listen::{Answers, Head, Known};
use crate::music::{Meter, Seconds, Time};
use crate::rhythm::decode::Draft;
use crate::rhythm::model::{
    Constraints, Heed, MeterHypothesis, StrokeConstraint, Timing, log_steps,
};
use crate::statistics::{mean, median};

/// The factors on the anchor at which the beat may lie.
const LEVELS: [f64; 9] = [1.0, 2.0, 0.5, 3.0, 1.0 / 3.0, 1.5, 2.0 / 3.0, 4.0 / 3.0, 0.75];
/// The probability that is left to any meter, and to any level.
const LEAST_VOTE: f32 = 0.003;
/// The same for a meter, where only the draft has voted.
const UNHEARD_VOTE: f32 = 0.15;
/// The beats a minute that are easy to count,
const SLOWEST_COUNT: f64 = 44.0;
const FASTEST_COUNT: f64 = 240.0;
/// and the nats for each octave outside them.
const UNCOUNTABLE: f32 = 1.5;
/// The nats for a bar whose length the draft's downbeats do not bear out, at most.
const OFF_PERIOD: f32 = 1.0;
/// The nats for two hinted downbeats that are not a few whole bars apart, if they are so few of the
/// likeliest bars apart that the draft can be trusted between them.
const UNEVEN_DOWNBEATS: f32 = 3.0;
const TRUSTED_BARS: f64 = 4.5;
/// The same if they are half a bar apart or less: that asks for shorter bars, whatever was heard.
const CLOSE_DOWNBEATS: f32 = 9.0;
/// The nats for a level outside the hinted tempo, and further for each octave by which it is.
const OFF_HINT: f32 = 12.0;
/// The meters of music that is played to a file's tempo, with the nats for their rarity there.
const SONG_METERS: [(Meter, f32); 3] =
    [(Meter::of(4, 4), 0.0), (Meter::of(3, 4), 0.5), (Meter::of(6, 8), 0.5)];
const RARE_SONG_METER: f32 = 2.0;
/// How sure of its downbeats the bar network must be for one bar of odd length to be believed. Short
/// of that, such a bar only lets the search follow its changes of mind.
const SURE_OF_DOWNBEATS: f32 = 0.85;
/// Blocks either side of a change of meter in which the search places it.
const CHANGE_BLOCKS: usize = 3;

/// One way to count the piece.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    /// In order, from the first note.
    stretches: Vec<Stretch>,
    /// The meter of the longest section, and its usual beat.
    pub meter: Meter,
    pub beat: Seconds,
    /// The share of that section's votes that are for some spelling of its meter.
    pub support: f32,
    /// Whether the downbeats are clear enough to show a bar of odd length in free playing.
    clear_downbeats: bool,
}

#[derive(Clone, Copy, Debug)]
struct Stretch {
    /// Its first note.
    note: usize,
    meter: Meter,
    beat: Seconds,
    /// Whether the meter may yet change here.
    near_change: bool,
    miscounted: bool,
}

/// A meter, and a factor on the anchor.
#[derive(Clone, Copy)]
struct Count {
    meter: Meter,
    level: f64,
    cost: f32,
}

struct Section<'a> {
    blocks: &'a [Block],
    anchors: Vec<Seconds>,
    /// Best first, and never empty.
    counts: Vec<Count>,
}

/// At least one plan, best first. `second` is the bar network's opinion of the draft.
pub(crate) fn plans(
    context: &Context<'_>,
    timing: &Timing,
    draft: &Draft,
    second: Option<&Answers>,
) -> Vec<Plan> {
    let blocks = blocks(draft, context.evidence.map(|evidence| &evidence.strokes), second);
    let mut meters = context.request.offer.meters().unwrap_or_else(|| METERS.to_vec());
    meters.retain(|&meter| context.allows(meter) || meter == draft.onsets[0].meter);
    let planner = Planner { context, timing, draft, second, meters: &meters };
    let sections: Vec<Section> =
        planner.spans(&blocks).into_iter().map(|span| planner.section(&blocks[span])).collect();
    let main = (0..sections.len()).max_by_key(|&index| sections[index].blocks.len()).unwrap_or(0);

    let clear_downbeats = second.is_some_and(|own| clarity(own, draft) >= SURE_OF_DOWNBEATS);

    let plan = |count: &Count| {
        let mut stretches = Vec::with_capacity(blocks.len());
        for (index, section) in sections.iter().enumerate() {
            let count = if index == main { *count } else { section.counts[0] };
            for (place, (block, anchor)) in section.blocks.iter().zip(&section.anchors).enumerate()
            {
                let beat = planner.beat(block, count, *anchor);
                let near_change = (index > 0 && place < CHANGE_BLOCKS)
                    || (index + 1 < sections.len()
                        && place + CHANGE_BLOCKS >= section.blocks.len());
                let apart = (classes::tempo(beat) as f32 - block.first_tempo as f32).abs();
                let miscounted = apart > classes_apart(MISCOUNTED_RATIO);
                stretches.push(Stretch {
                    note: block.note,
                    meter: count.meter,
                    beat,
                    near_change,
                    miscounted,
                });
            }
        }
        let Section { blocks, anchors, .. } = &sections[main];
        let kin = |block: &Block| {
            METERS
                .into_iter()
                .filter(|&other| respells(other, count.meter))
                .map(|m| block.meter(m))
                .sum::<f32>()
        };
        let beats =
            blocks.iter().zip(anchors).map(|(block, &anchor)| planner.beat(block, *count, anchor));
        let (beat, support) = (median(beats).unwrap_or(1.0), mean(blocks.iter().map(kin)));
        Plan { stretches, meter: count.meter, beat, support, clear_downbeats }
    };
    sections[main].counts.iter().map(plan).collect()
}

/// The share of the downbeats that a network hears which it expects to be right.
fn clarity(answers: &Answers, draft: &Draft) -> f32 {
    let chances = draft.onsets.iter().map(|own| answers.probability(own.note, Head::Downbeat, 1));
    chances.clone().map(|chance| chance * chance).sum::<f32>() / chances.sum::<f32>().max(1e-3)
}

/// The first network is taken to count otherwise where its beat is off by this factor.
const MISCOUNTED_RATIO: f32 = 1.4;
const MOST_PLANS: usize = 24;

struct Planner<'a> {
    context: &'a Context<'a>,
    timing: &'a Timing,
    draft: &'a Draft,
    second: Option<&'a Answers>,
    /// Those that may be chosen.
    meters: &'a [Meter],
}

impl Planner<'_> {
    fn hinted(&self, blocks: &[Block]) -> Option<Meter> {
        let middle = &blocks[blocks.len() / 2];
        self.context.request.hints.meter_at(self.draft.onsets[middle.onsets.end - 1].seconds)
    }

    /// The runs of blocks that have one meter.
    fn spans(&self, blocks: &[Block]) -> Vec<Range<usize>> {
        let hinted: Vec<_> = blocks.chunks(1).map(|block| self.hinted(block)).collect();
        let spans = crate::viterbi::runs(&hinted).flat_map(|run| match hinted[run.start] {
            Some(_) => vec![run],
            None => (sections(&blocks[run.clone()], self.meters).into_iter())
                .map(|span| run.start + span.start..run.start + span.end)
                .collect(),
        });
        spans.collect()
    }

    /// Under a file's tempo the meter gives the beat.
    fn beat(&self, block: &Block, count: Count, anchor: Seconds) -> Seconds {
        match self.timing.grid().and(block.quarter) {
            Some(quarter) => quarter * count.meter.beat_length().quarters(),
            None => anchor * count.level,
        }
    }

    fn section<'b>(&self, blocks: &'b [Block]) -> Section<'b> {
        let anchors = anchors(blocks);
        let levels = if self.timing.is_free() { &LEVELS[..] } else { &LEVELS[..1] };
        let meters = self.hinted(blocks).map_or_else(|| self.meters.to_vec(), |meter| vec![meter]);
        // Some blocks stand for all.
        let sample: Vec<_> =
            blocks.iter().zip(anchors.iter().copied()).step_by(blocks.len() / 128 + 1).collect();
        let mut counts = Vec::new();
        for &level in levels {
            for &meter in &meters {
                let count = Count { meter, level, cost: 0.0 };
                counts.push(Count { cost: self.cost(&sample, count), ..count });
            }
        }
        counts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        counts.truncate(MOST_PLANS);
        let trusted = TRUSTED_BARS * self.drafted_bar(&sample, counts[0]).unwrap_or(0.0);
        for count in &mut counts {
            count.cost += self.bar_cost(&sample, *count, trusted);
        }
        counts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Section { blocks, anchors, counts }
    }

    fn cost(&self, sample: &[(&Block, Seconds)], count: Count) -> f32 {
        let beats = || sample.iter().map(|&(block, anchor)| self.beat(block, count, anchor));
        let least = if self.second.is_some() { LEAST_VOTE } else { UNHEARD_VOTE };
        let votes = sample.iter().zip(beats()).map(|((block, _), beat)| {
            (least + block.meter(count.meter))
                * (LEAST_VOTE + block.tempo_near(classes::tempo_unbounded(beat) as f32))
        });
        let tempo = 60.0 / median(beats()).unwrap_or(1.0);
        let outside = |slowest: f64, fastest: f64| {
            (slowest / tempo).max(tempo / fastest).max(1.0).log2() as f32
        };
        let by_tempo = match self.context.request.hints.usual_tempos() {
            Some((slowest, fastest)) => {
                OFF_HINT * (10.0 * outside(slowest, fastest)).min(1.0 + outside(slowest, fastest))
            }
            // Five or seven eighths are counted in their twos and threes.
            None if count.meter.beats() > 4 && count.meter.denominator() >= 8 => {
                UNCOUNTABLE * outside(SLOWEST_COUNT, 2.0 * FASTEST_COUNT)
            }
            None => UNCOUNTABLE * outside(SLOWEST_COUNT, FASTEST_COUNT),
        };
        let in_songs = SONG_METERS
            .iter()
            .find(|song| song.0 == count.meter)
            .map_or(RARE_SONG_METER, |song| song.1);
        let rarity = unusual(count.meter) + if self.timing.is_free() { 0.0 } else { in_songs };
        -mean(votes).ln() + by_tempo + rarity
    }

    /// The usual length of its bars, in the draft's quarter notes.
    fn drafted_bar(&self, sample: &[(&Block, Seconds)], count: Count) -> Option<f64> {
        median(sample.iter().filter_map(|&(block, anchor)| {
            Some(self.beat(block, count, anchor) * f64::from(count.meter.beats()) / block.quarter?)
        }))
    }

    /// What speaks against the length of its bars: in the draft, and in hints up to `trusted` of
    /// the draft's quarter notes apart.
    fn bar_cost(&self, sample: &[(&Block, Seconds)], count: Count, trusted: f64) -> f32 {
        let Some(played) = self.drafted_bar(sample, count) else { return 0.0 };
        let bar = nearest_plain(played, count.meter, &[1.0, 1.5]);
        // A level that is a little off must not make dotted beats of a simple meter to please the hints.
        let simple = !count.meter.is_compound() && !self.draft.onsets[0].meter.is_compound();
        let between_hints = if simple { nearest_plain(played, count.meter, &[1.0]) } else { bar };
        let downbeats = self.context.request.hints.bar_lines();
        let uneven = downbeats.windows(2).map(|pair| {
            let quarters = self.draft.quarters_at(pair[1]) - self.draft.quarters_at(pair[0]);
            match quarters / between_hints {
                ..0.6 => CLOSE_DOWNBEATS,
                ..0.8 => UNEVEN_DOWNBEATS,
                _ if quarters > trusted => 0.0,
                bars @ ..TRUSTED_BARS if (bars - bars.round()).abs() <= 0.1 => 0.0,
                _ => UNEVEN_DOWNBEATS,
            }
        });
        let periodic =
            self.second.map_or(1.0, |second| self.periodicity(second, sample, Time::nearest(bar)));
        uneven.sum::<f32>() - OFF_PERIOD * (0.05 + periodic).ln()
    }

    /// The chance that a downbeat has another so long after it.
    fn periodicity(&self, second: &Answers, sample: &[(&Block, Seconds)], bar: Time) -> f32 {
        let onsets = &self.draft.onsets;
        let chance = |index: usize| second.probability(onsets[index].note, Head::Downbeat, 1);
        let (mut both, mut first) = (0.0, 1e-3);
        for index in sample.iter().flat_map(|(block, _)| block.onsets.clone()) {
            // Two bars on, so that bars may be split in two.
            let at = |bars: i64| {
                onsets.binary_search_by_key(&(onsets[index].time + bar * bars), |o| o.time)
            };
            both += chance(index) * at(1).map_or(0.0, chance).max(at(2).map_or(0.0, chance));
            first += chance(index);
        }
        both / first
    }
}

/// The length in quarter notes nearest to `bar` of a bar whose beats are one of `shapes` quarter notes,
/// doubled or halved any number of times.
fn nearest_plain(bar: f64, meter: Meter, shapes: &[f64]) -> f64 {
    let beat = bar / f64::from(meter.beats());
    let plain = shapes.iter().map(|shape| shape * (beat / shape).log2().round().exp2());
    let distance = |other: &f64| (other / beat).ln().abs();
    f64::from(meter.beats())
        * plain.min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(beat)
}

impl Plan {
    fn stretch(&self, note: usize) -> &Stretch {
        &self.stretches[self.stretches.partition_point(|stretch| stretch.note <= note).max(1) - 1]
    }

    /// What the bar network is told of a note's stroke, beside what it knew.
    pub fn tell(&self, note: usize, known: Known) -> Known {
        let Stretch { meter, beat, .. } = *self.stretch(note);
        Known { meter: known.meter.or(Some(meter)), beat: Some(beat), ..known }
    }

    /// The same plan with its usual beat moved to `beat`.
    pub fn at(&self, beat: Seconds) -> Plan {
        let moved =
            |own: &Stretch| Stretch { beat: own.beat * beat / self.beat, miscounted: true, ..*own };
        Plan { stretches: self.stretches.iter().map(moved).collect(), beat, ..self.clone() }
    }

    pub fn constraints(&self, context: &Context<'_>, timing: &Timing) -> Constraints {
        let hints = context.request.hints;
        let mut meters: Vec<Meter> = Vec::new();
        let hinted = hints.meter_changes.iter().map(|change| change.1).chain(hints.meter);
        for meter in self.stretches.iter().map(|stretch| stretch.meter).chain(hinted) {
            if !meters.contains(&meter) {
                meters.push(meter);
            }
        }
        let hypothesis = |&meter: &Meter| MeterHypothesis::new(meter, ANY_TEMPO, context.swing);
        let mut hypotheses: Vec<_> = meters.iter().map(hypothesis).collect();
        if hints.meter.is_none() && (self.clear_downbeats || !timing.is_free()) {
            let host = hypothesis(&self.meter);
            let odd = odd_bars(self.meter, !timing.is_free())
                .into_iter()
                .filter(|&odd| context.allows(odd));
            hypotheses.extend(odd.map(|meter| MeterHypothesis {
                meter,
                interrupts: Some(self.meter),
                ..host.clone()
            }));
        }
        let strokes = timing.strokes(&context.performance.notes).into_iter().map(|stroke| {
            let (stretch, hinted) =
                (self.stretch(stroke.notes.start), hints.meter_at(stroke.seconds));
            StrokeConstraint {
                anchor: Some(log_steps(stretch.beat)),
                meter: hinted.or(Some(stretch.meter).filter(|_| !stretch.near_change)),
                meter_binds: hinted.is_some(),
                miscounted: stretch.miscounted,
                ..StrokeConstraint::default()
            }
        });
        Constraints {
            timing: timing.clone(),
            meters: hypotheses,
            heed: Heed::All,
            strokes: strokes.collect(),
        }
    }
}
