//! Ranks the ways to count each section: every meter, at every level of the anchor.

use std::ops::Range;

use super::anchor::anchors;
use super::context::Context;
use super::meters::unusual;
use super::sections::sections;
use super::votes::Block;
use crate::listen::{Answers, Head, classes};
use crate::music::{Meter, Seconds, Time};
use crate::rhythm::decode::Draft;
use crate::rhythm::model::Timing;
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
const MOST_COUNTS: usize = 24;

/// A meter, and a factor on the anchor.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub meter: Meter,
    level: f64,
    cost: f32,
}

/// A count's usual beats a minute, and how well each block bears out its beat.
struct Pace {
    tempo: f64,
    votes: Vec<f32>,
}

pub(super) struct Section<'a> {
    pub blocks: &'a [Block],
    pub anchors: Vec<Seconds>,
    /// Best first, and never empty.
    pub counts: Vec<Count>,
}

pub(super) struct Planner<'a> {
    pub context: &'a Context<'a>,
    pub timing: &'a Timing,
    pub draft: &'a Draft,
    pub second: Option<&'a Answers>,
    /// Those that may be chosen.
    pub meters: &'a [Meter],
}

impl Planner<'_> {
    fn hinted(&self, blocks: &[Block]) -> Option<Meter> {
        let middle = &blocks[blocks.len() / 2];
        self.context.request.hints.meter_at(self.draft.onsets[middle.onsets.end - 1].seconds)
    }

    /// The runs of blocks that have one meter.
    pub fn spans(&self, blocks: &[Block]) -> Vec<Range<usize>> {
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
    pub fn beat(&self, block: &Block, count: Count, anchor: Seconds) -> Seconds {
        match self.timing.grid().and(block.quarter) {
            Some(quarter) => quarter * count.meter.beat_length().quarters(),
            None => anchor * count.level,
        }
    }

    pub fn section<'b>(&self, blocks: &'b [Block]) -> Section<'b> {
        let anchors = anchors(blocks);
        let levels = if self.timing.is_free() { &LEVELS[..] } else { &LEVELS[..1] };
        let meters = self.hinted(blocks).map_or_else(|| self.meters.to_vec(), |meter| vec![meter]);
        // Some blocks stand for all.
        let sample: Vec<_> =
            blocks.iter().zip(anchors.iter().copied()).step_by(blocks.len() / 128 + 1).collect();
        let mut counts = Vec::new();
        for &level in levels {
            let mut pace = None;
            for &meter in &meters {
                let count = Count { meter, level, cost: 0.0 };
                // In free playing the beat is the same in every meter.
                pace.take_if(|_| !self.timing.is_free());
                let pace = pace.get_or_insert_with(|| self.pace(&sample, count));
                counts.push(Count { cost: self.cost(&sample, meter, pace), ..count });
            }
        }
        counts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        counts.truncate(MOST_COUNTS);
        let likeliest = self.drafted_bar(&sample, counts[0]).unwrap_or(0.0);
        for count in &mut counts {
            count.cost += self.bar_cost(&sample, *count, likeliest);
        }
        counts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        Section { blocks, anchors, counts }
    }

    fn pace(&self, sample: &[(&Block, Seconds)], count: Count) -> Pace {
        let beats = || sample.iter().map(|&(block, anchor)| self.beat(block, count, anchor));
        let votes = sample.iter().zip(beats()).map(|((block, _), beat)| {
            LEAST_VOTE + block.tempo_near(classes::tempo_unbounded(beat) as f32)
        });
        Pace { tempo: 60.0 / median(beats()).unwrap_or(1.0), votes: votes.collect() }
    }

    fn cost(&self, sample: &[(&Block, Seconds)], meter: Meter, pace: &Pace) -> f32 {
        let least = if self.second.is_some() { LEAST_VOTE } else { UNHEARD_VOTE };
        let votes = (sample.iter().zip(&pace.votes))
            .map(|((block, _), vote)| (least + block.meter(meter)) * vote);
        let tempo = pace.tempo;
        let outside = |slowest: f64, fastest: f64| {
            (slowest / tempo).max(tempo / fastest).max(1.0).log2() as f32
        };
        let by_tempo = match self.context.request.hints.usual_tempos() {
            Some((slowest, fastest)) => {
                OFF_HINT * (10.0 * outside(slowest, fastest)).min(1.0 + outside(slowest, fastest))
            }
            // Five or seven eighths are counted in their twos and threes.
            None if meter.beats() > 4 && meter.denominator() >= 8 => {
                UNCOUNTABLE * outside(SLOWEST_COUNT, 2.0 * FASTEST_COUNT)
            }
            None => UNCOUNTABLE * outside(SLOWEST_COUNT, FASTEST_COUNT),
        };
        let in_songs =
            SONG_METERS.iter().find(|song| song.0 == meter).map_or(RARE_SONG_METER, |song| song.1);
        let rarity = unusual(meter) + if self.timing.is_free() { 0.0 } else { in_songs };
        -mean(votes).ln() + by_tempo + rarity
    }

    /// The usual length of its bars, in the draft's quarter notes.
    fn drafted_bar(&self, sample: &[(&Block, Seconds)], count: Count) -> Option<f64> {
        median(sample.iter().filter_map(|&(block, anchor)| {
            Some(self.beat(block, count, anchor) * f64::from(count.meter.beats()) / block.quarter?)
        }))
    }

    /// What speaks against the length of its bars: in the draft, and in the hints. `likeliest` is
    /// the bar of the best count without them: a slip in the draft must not favour a longer one.
    fn bar_cost(&self, sample: &[(&Block, Seconds)], count: Count, likeliest: f64) -> f32 {
        let Some(played) = self.drafted_bar(sample, count) else { return 0.0 };
        let bar = nearest_plain(played, count.meter, &[1.0, 1.5]);
        // A level that is a little off must not make dotted beats of a simple meter to please the hints.
        let simple = !count.meter.is_compound() && !self.draft.onsets[0].meter.is_compound();
        let between_hints = if simple { nearest_plain(played, count.meter, &[1.0]) } else { bar };
        let slack = 0.1 * (likeliest / between_hints).min(1.0);
        let downbeats = self.context.request.hints.bar_lines();
        let uneven = downbeats.windows(2).map(|pair| {
            let quarters = self.draft.quarters_at(pair[1]) - self.draft.quarters_at(pair[0]);
            match quarters / between_hints {
                ..0.6 => CLOSE_DOWNBEATS,
                ..0.8 => UNEVEN_DOWNBEATS,
                _ if quarters > TRUSTED_BARS * likeliest => 0.0,
                bars @ ..TRUSTED_BARS if (bars - bars.round()).abs() <= slack => 0.0,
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
