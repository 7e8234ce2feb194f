//! The moments at which someone tapped the bar lines.

use super::{Seconds, Time, Timeline};
use crate::compute::statistics::median;

/// A tap this soon after another, as a share of the usual bar, is a bounce of the same one.
const BOUNCE: f64 = 0.3;
/// A longer wait than so many usual bars parts two tapped stretches.
const BREAK: f64 = 3.4;
/// A tap means a moment within so many seconds,
const SLACK: Seconds = 0.17;
/// or within this share of the usual bar, if that is more.
const SLACK_SHARE: f64 = 0.08;
/// Taps that are fewer than so many beats apart are on the beats.
const BEATS_APART: f64 = 1.3;
/// How many taps on either side show the usual interval at a place.
const NEIGHBOURS: usize = 3;
/// An interval counts as a whole number of usual ones from this share of one short of it.
const EARLY_SHARE: f64 = 0.25;
/// A reading follows the taps if it misses at most one in so many.
const TAPS_A_MISS: usize = 3;

/// In order, about one a bar. They are late and uneven, and one may be missing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Taps {
    moments: Vec<Seconds>,
    /// The usual time from one to the next. Zero if there are fewer than two.
    usual: Seconds,
    /// For each interval that is known to be one bar, that bar's length in usual ones. Empty until
    /// they have been counted.
    lengths: Vec<Option<f64>>,
}

/// Where taps put a moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TappedPlace {
    /// The tap that opens its bar, and the first since which every interval has been one bar.
    pub number: u32,
    pub counted_from: u32,
    /// How far into that bar, from 0 to 1.
    pub share: f32,
    pub seconds: f32,
    /// In usual bars.
    pub length: f32,
}

impl Taps {
    /// The usual lateness of a tap.
    pub const LAG: Seconds = 0.04;
    /// Taps on the beats of shorter bars may as well be meant to halve them.
    pub const FEWEST_SURE_BEATS: usize = 3;

    pub fn new(mut moments: Vec<Seconds>) -> Taps {
        moments.sort_by(f64::total_cmp);
        moments.dedup();
        let usual = |moments: &[Seconds]| median_interval(moments).unwrap_or(0.0);
        let bounce = BOUNCE * usual(&moments);
        moments.dedup_by(|next, kept| *next - *kept < bounce);
        Taps { usual: usual(&moments), moments, lengths: Vec::new() }
    }

    /// With each interval's length in usual bars, if it is one bar.
    pub fn with_lengths(self, lengths: Vec<Option<f64>>) -> Taps {
        let taps = Taps { lengths, ..self };
        Taps { usual: taps.pace(0..taps.lengths.len()).unwrap_or(taps.usual), ..taps }
    }

    /// The seconds of a usual bar, by some of the intervals.
    fn pace(&self, intervals: impl Iterator<Item = usize>) -> Option<Seconds> {
        median(intervals.filter_map(|index| {
            let seconds = self.moments.get(index + 1)? - self.moments[index];
            Some(seconds / self.lengths.get(index).copied().unwrap_or(Some(1.0))?)
        }))
    }

    /// Whether so long a wait parts two tapped stretches.
    pub fn is_break(&self, wait: Seconds) -> bool {
        wait >= BREAK * self.usual
    }

    pub fn moments(&self) -> &[Seconds] {
        &self.moments
    }

    pub fn usual(&self) -> Seconds {
        self.usual
    }

    fn are_near(&self, tap: Seconds, moment: Seconds) -> bool {
        (tap - Taps::LAG - moment).abs() < SLACK.max(SLACK_SHARE * self.usual)
    }

    pub fn has_one_near(&self, moment: Seconds) -> bool {
        let next = self.moments.partition_point(|&tap| tap < moment);
        let near = &self.moments[next.saturating_sub(1)..self.moments.len().min(next + 1)];
        near.iter().any(|&tap| self.are_near(tap, moment))
    }

    /// Whether most fall on a reading's bar lines, or on its beats.
    pub fn are_followed_by(&self, timeline: &Timeline) -> bool {
        TAPS_A_MISS * self.missed_by(timeline) <= self.moments.len()
    }

    /// Whether a reading has a bar line at each and none between, or else a beat.
    pub fn are_met_by(&self, timeline: &Timeline) -> bool {
        let beats = timeline.main_meter().beats();
        let is_about = |beats: u8| {
            (1.0 / BEATS_APART..BEATS_APART)
                .contains(&(self.beats_apart(timeline) / f64::from(beats)))
        };
        let is_in_step =
            is_about(beats) || (is_about(1) && usize::from(beats) >= Taps::FEWEST_SURE_BEATS);
        self.moments.is_empty() || (is_in_step && self.missed_by(timeline) == 0)
    }

    fn beats_apart(&self, timeline: &Timeline) -> f64 {
        self.usual * timeline.tempo() / 60.0
    }

    /// Whether they are no more than about a beat of a reading apart.
    pub fn are_on_beats_of(&self, timeline: &Timeline) -> bool {
        !self.moments.is_empty() && self.beats_apart(timeline) < BEATS_APART
    }

    /// How many fall on no bar line of a reading, or on no beat if they are about a beat apart.
    pub fn missed_by(&self, timeline: &Timeline) -> usize {
        let Timeline { placements, clock, .. } = timeline;
        let played = placements[0].onset..=placements[placements.len() - 1].onset;
        let by_beats = self.are_on_beats_of(timeline);
        let is_missed = |tap: &&Seconds| {
            let quarters = clock.quarters_at(**tap - Taps::LAG);
            let bar = timeline.bar_at(Time::nearest(quarters));
            let step = if by_beats { bar.meter.beat_length() } else { bar.meter.bar_length() };
            let nearest = bar.start
                + step * ((quarters - bar.start.quarters()) / step.quarters()).round() as i64;
            played.contains(&nearest) && !self.are_near(**tap, clock.seconds_at(nearest))
        };
        self.moments.iter().filter(is_missed).count()
    }

    /// Of taps on every beat, those that start bars. Each stretch is counted from the beat that
    /// `is_downbeat` most often agrees with, and a long interval counts as the beats that it missed.
    pub fn one_in(&self, beats: usize, is_downbeat: impl Fn(Seconds) -> bool) -> Taps {
        let mut kept = Vec::new();
        for stretch in self.moments.chunk_by(|a, b| !self.is_break(b - a)) {
            let mut counted = vec![(0, stretch[0])];
            for (index, pair) in stretch.windows(2).enumerate() {
                let around = &stretch
                    [index.saturating_sub(NEIGHBOURS)..stretch.len().min(index + 2 + NEIGHBOURS)];
                let usual = median_interval(around).unwrap_or(self.usual);
                let steps = ((pair[1] - pair[0]) / usual + EARLY_SHARE).max(1.0) as usize;
                counted.push((counted[index].0 + steps, pair[1]));
            }
            let on = |beat: usize| {
                counted.iter().filter(move |(count, _)| count % beats == beat).map(|&(_, tap)| tap)
            };
            let first = (0..beats)
                .rev()
                .max_by_key(|&beat| on(beat).filter(|&tap| is_downbeat(tap - Taps::LAG)).count());
            kept.extend(on(first.unwrap_or(0)));
        }
        Taps::new(kept)
    }

    /// The seconds of a usual bar around a moment, if it lies in a tapped one.
    pub fn bar_near(&self, moment: Seconds) -> Option<Seconds> {
        let (from, to) = self.bar_at(moment)?;
        let next = self.moments.partition_point(|&tap| tap <= moment);
        self.pace(next.saturating_sub(NEIGHBOURS)..next + NEIGHBOURS - 1).or(Some(to - from))
    }

    /// Those of some moments, in order. `None` where a tap may be missing or one too many.
    pub fn places(&self, moments: impl Iterator<Item = Seconds>) -> Vec<Option<TappedPlace>> {
        let (mut number, mut counted_from) = (0, 0);
        let place = |moment: Seconds| {
            let tapped = moment + Taps::LAG;
            while number < self.lengths.len() && self.moments[number + 1] <= tapped {
                number += 1;
                counted_from =
                    if self.lengths[number - 1].is_some() { counted_from } else { number };
            }
            let length = (*self.lengths.get(number)?)?;
            let (from, to) = (self.moments[number], self.moments[number + 1]);
            (from <= tapped).then(|| TappedPlace {
                number: number as u32,
                counted_from: counted_from as u32,
                share: ((tapped - from) / (to - from)) as f32,
                seconds: (to - from) as f32,
                length: length as f32,
            })
        };
        moments.map(place).collect()
    }

    /// Whether a moment lies between two taps that are not a usual bar apart, by a count of the beats.
    pub fn is_irregular_at(&self, moment: Seconds) -> bool {
        let interval = self.moments.partition_point(|&tap| tap <= moment).checked_sub(1);
        interval
            .and_then(|index| self.lengths.get(index))
            .is_some_and(|&length| length != Some(1.0))
    }

    /// The ends of the tapped bar that holds a moment. Each stretch reaches one usual bar further at
    /// either end.
    pub fn bar_at(&self, moment: Seconds) -> Option<(Seconds, Seconds)> {
        let next = self.moments.partition_point(|&tap| tap <= moment);
        let (before, after) = (self.moments[..next].last(), self.moments.get(next));
        match (before.copied(), after.copied()) {
            (Some(from), Some(to)) if !self.is_break(to - from) => Some((from, to)),
            (Some(from), _) if moment - from < self.usual => Some((from, from + self.usual)),
            (_, Some(to)) if to - moment < self.usual => Some((to - self.usual, to)),
            _ => None,
        }
    }
}

fn median_interval(moments: &[Seconds]) -> Option<Seconds> {
    median(moments.windows(2).map(|pair| pair[1] - pair[0]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bounces_go_and_a_long_wait_is_not_a_bar() {
        let taps = Taps::new(vec![4.0, 2.0, 4.1, 6.0, 10.0, 30.0, 32.0, 34.0]);
        assert_eq!(taps.moments(), [2.0, 4.0, 6.0, 10.0, 30.0, 32.0, 34.0]);
        let bars = [1.0, 7.0, 11.0, 20.0, 29.0, 37.0].map(|moment| taps.bar_at(moment));
        let expected = [
            Some((0.0, 2.0)),
            Some((6.0, 10.0)),
            Some((10.0, 12.0)),
            None,
            Some((28.0, 30.0)),
            None,
        ];
        assert_eq!(bars, expected);
        assert_eq!(Taps::new(vec![1.0]).bar_at(1.0), None);
    }
}
