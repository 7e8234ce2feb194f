//! What the parse decides: bars, and the place of each played note.

use super::{BarPlace, Clock, Meter, Seconds, Time};
use crate::compute::statistics::median;

/// A bar that takes this many times as long or as short as its neighbours on both sides may have been
/// warped to fit, and one that takes so many times surely was.
const BENT: f64 = 1.12;
const WARPED: f64 = 1.45;
/// The bars on each side that it is held against.
const NEIGHBOURS: usize = 3;

/// Time zero is the first bar's downbeat, even where a pickup leaves that unwritten.
#[derive(Clone, Debug, PartialEq)]
pub struct Timeline {
    /// Full bars, end to end. The first holds the first onset and the last holds the last;
    /// notation adds bars for notes that sound on.
    pub bars: Vec<Bar>,
    /// One for each of `Performance::notes`, in the same order. Onsets never decrease.
    pub placements: Vec<Placement>,
    /// Passes through every onset as played, or is the file's own tempo map on a true grid.
    pub clock: Clock,
    /// Whether the file's own grid was followed, so that its tempo and key changes are true.
    pub on_file_grid: bool,
    /// Whether the onsets lie exactly on that grid, so that releases are written lengths too.
    pub sequenced: bool,
    /// If uneven pairs were read as straight eighths, the first one's share of the quarter note.
    pub swing: Option<f64>,
}

impl Timeline {
    /// The tempo given to a piece of one onset, in seconds a quarter note.
    pub const LONE_QUARTER: Seconds = 0.6;

    /// Of free playing, with no note placed.
    pub fn of_bars(bars: Vec<Bar>, clock: Clock) -> Timeline {
        let placements = Vec::new();
        Timeline { bars, placements, clock, on_file_grid: false, sequenced: false, swing: None }
    }

    /// The bar that holds a time, or the nearest.
    pub fn bar_at(&self, time: Time) -> &Bar {
        &self.bars[self.bars.partition_point(|bar| bar.start <= time).max(1) - 1]
    }

    pub fn place(&self, note: usize) -> BarPlace {
        let onset = self.placements[note].onset;
        let bar = self.bar_at(onset);
        (onset - bar.start, bar.meter)
    }

    /// The share of its notes on a beat that lie elsewhere in another timeline's bars.
    pub fn apart(&self, other: &Timeline) -> f64 {
        super::astray(self.some_places().zip(other.some_places()))
    }

    /// Those of some hundreds of its notes, which stand for all.
    pub fn some_places(&self) -> impl Iterator<Item = BarPlace> {
        let notes = self.placements.len();
        (0..notes).step_by(notes / 500 + 1).map(|note| self.place(note))
    }

    /// The meter of the most bars.
    pub fn main_meter(&self) -> Meter {
        let mut meters: Vec<Meter> = self.bars.iter().map(|bar| bar.meter).collect();
        meters.sort();
        meters
            .chunk_by(|a, b| a == b)
            .max_by_key(|run| run.len())
            .map_or(Meter::of(4, 4), |run| run[0])
    }

    /// For each bar, the log of its seconds a quarter note, between the first onset and the last.
    pub fn paces(&self) -> Vec<Option<f64>> {
        let Timeline { bars, placements, clock, .. } = self;
        let (first, last) = (placements[0].onset, placements[placements.len() - 1].onset);
        let pace = |bar: &Bar| {
            let end = bar.start + bar.meter.bar_length();
            let (from, to) =
                if first < last { (bar.start.max(first), end.min(last)) } else { (bar.start, end) };
            (from < to).then(|| {
                ((clock.seconds_at(to) - clock.seconds_at(from)) / (to - from).quarters()).ln()
            })
        };
        bars.iter().map(pace).collect()
    }

    /// The median tempo of the bars, in their own beats a minute.
    pub fn tempo(&self) -> f64 {
        let tempo = |(pace, bar): (Option<f64>, &Bar)| {
            Some(60.0 / pace?.exp() / bar.meter.beat_length().quarters())
        };
        median(self.paces().into_iter().zip(&self.bars).filter_map(tempo))
            .unwrap_or(60.0 / Timeline::LONE_QUARTER)
    }

    /// The median tempo of the beats. It is far from that of the bars if those are warped within.
    pub fn tempo_of_beats(&self) -> f64 {
        let tempos = self.bars.iter().flat_map(|bar| {
            let at = |beat: i64| self.clock.seconds_at(bar.start + bar.meter.beat_length() * beat);
            (0..bar.meter.beats().into()).map(move |beat| 60.0 / (at(beat + 1) - at(beat)))
        });
        median(tempos).unwrap_or_else(|| self.tempo())
    }

    /// For each bar, how much it looks warped: 0 for not at all, and 1 or more for surely. The last
    /// may slow as it likes.
    pub fn warps(&self) -> Vec<f32> {
        let paces = self.paces();
        let warp = |index: usize| {
            let sides = [
                &paces[index.saturating_sub(NEIGHBOURS)..index],
                &paces[index + 1..paces.len().min(index + 1 + NEIGHBOURS)],
            ];
            let [before, after] = sides.map(|side| median(side.iter().flatten().copied()));
            let (pace, after) = (paces[index]?, after?);
            let off = (pace - after).abs().min((pace - before.unwrap_or(after)).abs());
            Some(((off - BENT.ln()) / (WARPED / BENT).ln()).max(0.0) as f32)
        };
        (0..paces.len())
            .map(|index| warp(index).filter(|_| !self.on_file_grid).unwrap_or(0.0))
            .collect()
    }

    /// Where a moment is written, in quarter notes, among swung eighths on a file's grid.
    pub fn unswung(&self, moment: Seconds) -> f64 {
        let quarters = self.clock.quarters_at(moment);
        let (first, offset) =
            (self.swing.filter(|_| self.on_file_grid).unwrap_or(0.5), quarters.rem_euclid(1.0));
        quarters - offset
            + 0.5
                * if offset < first {
                    offset / first
                } else {
                    1.0 + (offset - first) / (1.0 - first)
                }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bar {
    pub start: Time,
    pub meter: Meter,
    /// Which of the grammars on offer parsed this bar. It can write the bar's merged onsets.
    pub grammar: usize,
    /// From 0 (doubtful) to 1.
    pub confidence: f32,
}

impl Bar {
    pub fn end(&self) -> Time {
        self.start + self.meter.bar_length()
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Placement {
    /// Always the onset of some `Role::Main` note.
    pub onset: Time,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Struck at its onset, alone or in a chord (which may be rolled).
    Main,
    /// A grace note that leads to its onset.
    Grace,
    /// Played between onsets and outside the rhythm: an inner note of an ornament, or a slip.
    /// Its onset is the one before it.
    Extra,
}
