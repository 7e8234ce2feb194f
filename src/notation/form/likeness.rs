//! How alike any two bars are, by their harmony and their top line.
//!
//! A verse returns with other words and another accompaniment, and a last chorus in another key. So this
//! forgives far more than the edit distance by which repeats are folded.

use std::array::from_fn;
use std::ops::Range;

use crate::compute::statistics::{mean, median};
use crate::notation::context::Context;
use crate::notation::tone::Tone;

/// The places in a bar at which its top note is taken. A lower note than middle C is no tune's.
const PLACES: usize = 16;
const MIDDLE_C: u8 = 60;
/// The semitones, modulo the octave, by which a return may be moved, and what it then counts for.
const MOVES: [(usize, f32); 5] = [(0, 1.0), (1, 0.9), (2, 0.9), (10, 0.9), (11, 0.9)];
/// What it counts for half a bar out of step, as it is after a short bar that the file's bars ignore.
const OUT_OF_STEP: f32 = 0.9;
/// A change of texture by so many steps of velocity, or semitones, counts as one unit.
const VELOCITY_UNIT: f32 = 12.0;
const REGISTER_UNIT: f32 = 10.0;

/// A bar, by pitch class.
#[derive(Default)]
struct Profile {
    /// For each half of the bar, the root of that class's share of the notes.
    harmony: [[f32; 2]; 12],
    /// A bit for each place at which it is on top.
    top: [u16; 12],
    tops: u32,
    /// The log of the number of notes, their loudness and their height.
    texture: [f32; 3],
}

impl Profile {
    fn of(context: Context, bar: usize, tones: &[Tone]) -> Profile {
        let mut profile = Profile::default();
        let bar = context.bar(bar);
        let mut tops = [0; PLACES];
        for tone in tones {
            let share = (tone.onset - bar.start).quarters() / bar.meter.bar_length().quarters();
            let place = ((share * PLACES as f64) as usize).min(PLACES - 1);
            profile.harmony[usize::from(tone.pitch % 12)][2 * place / PLACES] += 1.0;
            tops[place] = tops[place].max(tone.pitch);
        }
        let count = tones.len().max(1) as f32;
        profile.harmony.iter_mut().flatten().for_each(|notes| *notes = (*notes / count).sqrt());
        for (place, pitch) in tops.into_iter().enumerate().filter(|&(_, pitch)| pitch >= MIDDLE_C) {
            profile.top[usize::from(pitch % 12)] |= 1 << place;
            profile.tops += 1;
        }
        let velocities = tones.iter().map(|tone| context.performance.notes[tone.note].velocity);
        let loudness = velocities.map(f32::from).sum::<f32>() / count;
        let height = f32::from(tops.into_iter().max().unwrap_or_default());
        profile.texture = [count.ln(), loudness / VELOCITY_UNIT, height / REGISTER_UNIT];
        profile
    }

    /// That of its second half and the first half of the next bar.
    fn straddling(&self, next: &Profile) -> Profile {
        let mut harmony: [_; 12] =
            from_fn(|class| [self.harmony[class][1], next.harmony[class][0]]);
        let norm = harmony.as_flattened().iter().map(|root| root * root).sum::<f32>().sqrt();
        harmony.as_flattened_mut().iter_mut().for_each(|root| *root /= norm.max(f32::EPSILON));
        let top =
            from_fn(|class| self.top[class] >> (PLACES / 2) | next.top[class] << (PLACES / 2));
        let tops = top.iter().map(|places: &u16| places.count_ones()).sum();
        Profile { harmony, top, tops, ..*self }
    }

    /// The mean of two cosines.
    fn likeness(&self, other: &Profile) -> f32 {
        let moved = |(semitones, weight): (usize, f32)| {
            let mut harmony = 0.0;
            let mut shared = 0;
            for class in 0..12 {
                let moved = (class + semitones) % 12;
                let halves = self.harmony[class].iter().zip(other.harmony[moved]);
                harmony += halves.map(|(a, b)| a * b).sum::<f32>();
                shared += (self.top[class] & other.top[moved]).count_ones();
            }
            let top = shared as f32 / ((self.tops * other.tops).max(1) as f32).sqrt();
            weight * f32::midpoint(harmony, top)
        };
        MOVES.into_iter().map(moved).fold(0.0, f32::max)
    }
}

/// For any two bar lines, the sum over the pairs of bars that lie equally far before both.
struct Diagonals(Vec<Vec<f32>>);

impl Diagonals {
    /// `pair` is given an earlier bar and a later one.
    fn of(bars: usize, pair: impl Fn(usize, usize) -> f32) -> Diagonals {
        let mut sums = vec![vec![0.0; bars + 1]; bars + 1];
        for later in 0..bars {
            for earlier in 0..later {
                sums[later + 1][earlier + 1] = sums[later][earlier] + pair(earlier, later);
            }
        }
        Diagonals(sums)
    }

    /// Over so many bars from two bar lines.
    fn sum(&self, first: usize, second: usize, bars: usize) -> f32 {
        let (earlier, later) = (first.min(second), first.max(second));
        self.0[later + bars][earlier + bars] - self.0[later][earlier]
    }
}

/// Of some bars, which it counts from 0.
pub(super) struct Likeness {
    profiles: Vec<Profile>,
    /// As they are barred, and with the later of any two taken half a bar sooner.
    in_step: Diagonals,
    out_of_step: Diagonals,
}

impl Likeness {
    /// Two bars get 0 if they are no more alike than most, and 1 if they are as alike as a bar and its
    /// return usually are. There are at least two.
    pub fn of(context: Context, bars: Range<usize>, tones: &[Tone]) -> Likeness {
        let profile = |bar| Profile::of(context, bar, context.within(bar, tones));
        let profiles = Vec::from_iter(bars.map(profile));
        let row = |(index, bar): (usize, &Profile)| {
            let mut row = Vec::from_iter(profiles.iter().map(|other| bar.likeness(other)));
            row[index] = 0.0;
            row
        };
        let table = Vec::from_iter(profiles.iter().enumerate().map(row));
        let best = table.iter().map(|row| row.iter().copied().fold(0.0, f32::max));
        let usual = median(table.iter().flatten().copied().map(f64::from)).unwrap_or(0.0) as f32;
        let returning = median(best.map(f64::from)).unwrap_or(1.0) as f32;
        let scaled = |likeness: f32| {
            ((likeness - usual) / (returning - usual).max(f32::EPSILON)).clamp(0.0, 1.0).powi(2)
        };
        let in_step = Diagonals::of(table.len(), |earlier, later| scaled(table[earlier][later]));
        let straddling = Vec::from_iter(profiles.windows(2).map(|two| two[0].straddling(&two[1])));
        let out_of_step = Diagonals::of(table.len(), |earlier, later| {
            scaled(OUT_OF_STEP * straddling[later - 1].likeness(&profiles[earlier]))
        });
        Likeness { profiles, in_step, out_of_step }
    }

    /// A whole passage is in step or out of it.
    fn sum(&self, first: usize, second: usize, bars: usize) -> f32 {
        self.in_step.sum(first, second, bars).max(self.out_of_step.sum(first, second, bars))
    }

    pub fn bars(&self) -> usize {
        self.profiles.len()
    }

    /// The mean over so many bars after two bar lines. Those that are not there count for nothing.
    pub fn after(&self, first: usize, second: usize, bars: usize) -> f32 {
        let there = bars.min(self.bars() - first.max(second));
        self.sum(first, second, there) / bars as f32
    }

    /// The same before them.
    pub fn before(&self, first: usize, second: usize, bars: usize) -> f32 {
        let there = bars.min(first).min(second);
        self.sum(first - there, second - there, there) / bars as f32
    }

    /// How much the texture differs between so many bars on either side of a bar line within them.
    pub fn contrast(&self, line: usize, bars: usize) -> f32 {
        let sides = [line.saturating_sub(bars)..line, line..self.bars().min(line + bars)];
        let change = |feature: usize| {
            let level =
                |side: Range<usize>| mean(self.profiles[side].iter().map(|it| it.texture[feature]));
            let [before, after] = sides.clone().map(level);
            (after - before).abs()
        };
        (0..self.profiles[line].texture.len()).map(change).sum()
    }
}
