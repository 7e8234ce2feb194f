//! How long each tapped bar is.
//!
//! The time between two taps cannot tell a bar of five beats from one of four with a fermata. But the
//! reading without the taps has most intervals right, even where its bar lines are wrong, so it can count
//! the beats between them.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use crate::compute::statistics::{median, share};
use crate::compute::viterbi;
use crate::music::{Seconds, Taps, Time};
use crate::rhythm::decode::Draft;
use crate::rhythm::hints::Hints;
use crate::rhythm::transducer::{Constraints, MeterHypothesis, student};

/// How far a tapped interval is from the played one.
const TAP_SPREAD: Seconds = 0.11;
/// In logs of a ratio: how much longer than its beats a bar is played, and how much shorter by the
/// steadiest player. Any other hurries by so many times the usual change from one bar to the next.
const LINGERING: f64 = 0.2;
const LEAST_HURRY: f64 = 0.05;
const HURRY_A_CHANGE: f64 = 1.5;
/// In nats, the most for a bar that is too short.
const RUSHED: f32 = 14.0;
/// A reading miscounts as often as its counts are not whole beats, and this much more.
const LEAST_MISCOUNTED: f32 = 0.015;
/// In nats: a count that is further off is not whole.
const BROKEN: f32 = 2.0;
/// No bar is odd if this share are not whole, or if a beat is shorter than taps can tell.
const MOST_BROKEN: f32 = 0.15;
const SHORTEST_BEAT: Seconds = 0.25;
/// In nats. It counts a bar at half or twice the level, or has one long note too long, as under a fermata.
const OTHER_LEVEL: f32 = 1.5;
const HELD: f32 = 2.0;
/// In nats: for a bar of odd length after a usual one, after another odd one, and after its like.
const FIRST_ODD: f32 = 6.5;
const OTHER_ODD: f32 = 2.0;
const SAME_ODD: f32 = 0.3;
/// In nats: for a tap that is missed, and for an interval that nothing explains.
const MISSED: f32 = 3.5;
const UNEXPLAINED: f32 = 13.0;
/// In usual bars.
const ODD_LENGTHS: RangeInclusive<f64> = 0.45..=1.55;
/// The share of its difference in length that a short bar must show in its time.
const LEAST_SHOWN: f64 = 0.4;
/// In usual bars: two counts are the same within this.
const SAME_COUNT: f64 = 0.06;
/// So many usual bars on either side show the tempo.
const NEIGHBOURS: usize = 3;

/// From one tap to the next.
struct Interval {
    seconds: Seconds,
    /// In quarter notes of the reading: all of it, and the longest wait for an onset.
    counted: f64,
    longest: f64,
}

impl Interval {
    /// In nats: how far its count is from so many quarter notes, for taps that are uneven.
    fn off(&self, quarters: f64) -> f32 {
        let seconds = (self.counted - quarters) * self.seconds / self.counted;
        ((seconds / TAP_SPREAD).powi(2) / 2.0) as f32
    }

    /// What the count says against its being so many quarter notes. That is at most `miscounted`.
    fn miscount(&self, quarters: f64, miscounted: f32) -> f32 {
        let off = |quarters: f64| self.off(quarters);
        let excess = self.counted - quarters;
        let wrong =
            if excess > 0.0 && self.longest > excess { HELD.min(miscounted) } else { miscounted };
        let other_level = OTHER_LEVEL + off(quarters / 2.0).min(off(quarters * 2.0));
        off(quarters).min(wrong).min(other_level)
    }

    /// What its time says against that. A bar may be held for any time, but is never much rushed.
    fn mistiming(&self, expected: Seconds, hurry: f64) -> f32 {
        match (self.seconds / expected).ln() {
            late if late > 0.0 => student((late / LINGERING) as f32),
            early => RUSHED.min(((early / hurry).powi(2) / 2.0) as f32),
        }
    }
}

/// The taps with the length of each bar. `read` is the reading without them.
pub(super) fn measured(taps: Taps, read: &Draft, hints: &Hints) -> Taps {
    let meter = hints.meter;
    let intervals = intervals(&taps, read);
    let read_beat = read.timeline.main_meter().beat_length().quarters();
    let beats_in = |bar: f64| {
        meter.map_or_else(|| (bar / read_beat).round().max(2.0), |meter| meter.beats().into())
    };
    let Some(bar) = usual_count(&intervals, beats_in) else { return taps };
    let beats = beats_in(bar);
    let broken = share(intervals.iter().map(|interval| {
        let whole = (interval.counted / bar * beats).round() / beats * bar;
        interval.off(whole) > BROKEN
    }));
    let miscounted = -(LEAST_MISCOUNTED + broken).ln();
    let can_count = broken < MOST_BROKEN && taps.usual() / beats > SHORTEST_BEAT;
    let odd = (2..2 * beats as u32).map(|count| f64::from(count) / beats);
    let may_vary = can_count && !(hints.has_grammars && hints.meters.len() == 1);
    let odd = odd.filter(|length| may_vary && *length != 1.0 && ODD_LENGTHS.contains(length));
    let states = Vec::from_iter([None, Some(1.0)].into_iter().chain(odd.map(Some)));

    let is_usual = |index: &usize| (intervals[*index].counted / bar - 1.0).abs() < 2.0 * SAME_COUNT;
    let usual = Vec::from_iter((0..intervals.len()).filter(is_usual));
    let changes =
        usual.windows(2).map(|pair| intervals[pair[1]].seconds / intervals[pair[0]].seconds);
    let usual_change = median(changes.map(|ratio| ratio.ln().abs())).unwrap_or(LINGERING);
    let hurry = LEAST_HURRY.hypot(HURRY_A_CHANGE * usual_change);
    let emissions = intervals.iter().enumerate().map(|(index, interval)| {
        let before = usual[..usual.partition_point(|&other| other < index)].iter().rev();
        let after = &usual[usual.partition_point(|&other| other <= index)..];
        let seconds = |&other: &usize| intervals[other].seconds;
        // The tempo may change here, so either side's will do.
        let paces = [
            median(before.take(NEIGHBOURS).map(seconds)),
            median(after.iter().take(NEIGHBOURS).map(seconds)),
        ];
        let cost = |bars: f64| {
            // Another meter may come with another tempo.
            let hurry = if bars.fract() == 0.0 { hurry } else { LINGERING };
            let by_side = paces.iter().flatten().map(|pace| interval.mistiming(bars * pace, hurry));
            interval.miscount(bars * bar, miscounted) + by_side.reduce(f32::min).unwrap_or(0.0)
        };
        // A reading may warp a short bar to fill it, but no player hurries so. A long one must be counted.
        let is_shown = |length: f64| {
            let shows = |pace: &Seconds| (interval.seconds / pace).ln() / length.ln() > LEAST_SHOWN;
            match length.total_cmp(&1.0) {
                Ordering::Less => paces.iter().flatten().all(shows),
                Ordering::Equal => true,
                Ordering::Greater => interval.off(length * bar) < BROKEN,
            }
        };
        let open = (MISSED + cost(2.0)).min(2.0 * MISSED + cost(3.0)).min(UNEXPLAINED);
        Vec::from_iter(states.iter().map(|state| match *state {
            None => open,
            Some(length) if taps.is_break(interval.seconds) || !is_shown(length) => f32::INFINITY,
            Some(length) => cost(length) + if index == 0 { change(None, *state) } else { 0.0 },
        }))
    });
    let path = viterbi::best_path(emissions, |_, from, to| change(states[from], states[to]));
    taps.with_lengths(path.into_iter().map(|state| states[state]).collect())
}

/// The price of one length after another.
fn change(from: Option<f64>, to: Option<f64>) -> f32 {
    let is_odd = |length: Option<f64>| length.is_some_and(|length| length != 1.0);
    match (is_odd(from), is_odd(to)) {
        (_, false) => 0.0,
        (false, true) => FIRST_ODD,
        (true, true) if from == to => SAME_ODD,
        (true, true) => OTHER_ODD,
    }
}

fn intervals(taps: &Taps, Draft { onsets, timeline, .. }: &Draft) -> Vec<Interval> {
    let interval = |pair: &[Seconds]| {
        let [from, to] = [0, 1].map(|end| timeline.clock.quarters_at(pair[end] - Taps::LAG));
        let within = &onsets[onsets.partition_point(|onset| onset.time.quarters() < from)..];
        let within = within.iter().map(|onset| onset.time.quarters()).take_while(|&at| at < to);
        let moments = Vec::from_iter([from].into_iter().chain(within).chain([to]));
        let longest = moments.windows(2).map(|pair| pair[1] - pair[0]).fold(0.0, f64::max);
        Interval { seconds: pair[1] - pair[0], counted: (to - from).max(SAME_COUNT), longest }
    };
    taps.moments().windows(2).map(interval).collect()
}

/// The quarter notes of the usual bar: the count by which most others are whole beats, and then most alike.
fn usual_count(intervals: &[Interval], beats_in: impl Fn(f64) -> f64) -> Option<f64> {
    /// So many intervals stand for all.
    const SAMPLED: usize = 199;
    /// What a bar of other beats counts for, beside one of the same.
    const ODD_SHARE: f64 = 0.6;
    let sample = || intervals.iter().step_by(intervals.len() / SAMPLED + 1).map(|one| one.counted);
    let support = |bar: f64| {
        let beats = beats_in(bar);
        let fit = |counted: f64| match counted / bar {
            length if (length - 1.0).abs() < SAME_COUNT => 1.0,
            length if (length - (length * beats).round() / beats).abs() < SAME_COUNT => {
                ODD_SHARE * f64::from(ODD_LENGTHS.contains(&length) && length * beats > 1.5)
            }
            _ => 0.0,
        };
        sample().map(fit).sum::<f64>()
    };
    let (_, best) = sample().map(|bar| (support(bar), bar)).max_by(|a, b| a.0.total_cmp(&b.0))?;
    median(sample().filter(|counted| (counted / best - 1.0).abs() < 2.0 * SAME_COUNT))
}

/// Adds the meters that the tapped bars of odd length have, for those bars alone.
pub(super) fn allow_odd_bars(constraints: &mut Constraints, hints: &Hints) {
    /// A late tap leaves so many of a bar's first strokes in the one before.
    const STRAYS: usize = 3;
    let Constraints { meters, strokes, .. } = constraints;
    let lengths = strokes.iter().map(|stroke| stroke.tapped.map(|place| place.length));
    let lengths = Vec::from_iter(lengths.map(|length| length.filter(|&length| length != 1.0)));
    let mut distinct = Vec::from_iter(lengths.iter().flatten().copied());
    if distinct.is_empty() {
        return;
    }
    distinct.sort_by(f32::total_cmp);
    distinct.dedup();
    meters.retain(|hypothesis| hypothesis.interrupts.is_none());
    for host in meters.clone() {
        let half_unit = 2.0 / f64::from(host.meter.denominator());
        for &length in &distinct {
            let quarters = host.meter.bar_length().quarters() * f64::from(length);
            let meter =
                host.meter.cut_to(Time::nearest((quarters / half_unit).round() * half_unit));
            let meter = meter.filter(|&meter| hints.has_grammar_for(meter));
            let odd = meter.map(|meter| host.clone().interrupted_by(meter));
            meters.extend(odd.map(|odd| MeterHypothesis { is_tapped: true, ..odd }));
        }
    }
    for (index, stroke) in constraints.strokes_mut().enumerate() {
        let near = &lengths[index.saturating_sub(STRAYS)..lengths.len().min(index + 1 + STRAYS)];
        stroke.in_full_bar = near.iter().all(Option::is_none);
    }
}
