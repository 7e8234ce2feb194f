//! What the parse decides: bars, and the place of each played note.

use super::{BarPlace, Clock, Meter, Time};

/// Time zero is the first bar's downbeat, even where a pickup leaves that unwritten.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Timeline {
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
    /// Whether uneven pairs were read as straight eighths.
    pub swing: bool,
}

impl Timeline {
    /// The bar that holds a time, or the nearest.
    pub fn bar_at(&self, time: Time) -> &Bar {
        &self.bars[self.bars.partition_point(|bar| bar.start <= time).max(1) - 1]
    }

    pub fn place(&self, note: usize) -> BarPlace {
        let onset = self.placements[note].onset;
        let bar = self.bar_at(onset);
        (onset - bar.start, bar.meter)
    }

    /// Whether two notes have one onset.
    pub fn together(&self, note: usize, other: usize) -> bool {
        self.placements[note].onset == self.placements[other].onset
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bar {
    pub start: Time,
    pub meter: Meter,
    /// Which of the grammars on offer parsed this bar. It can write the bar's merged onsets.
    pub grammar: usize,
    /// From 0 (doubtful) to 1.
    pub confidence: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    /// Always the onset of some `Role::Main` note.
    pub onset: Time,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Struck at its onset, alone or in a chord (which may be rolled).
    Main,
    /// A grace note that leads to its onset.
    Grace,
    /// Played between onsets and outside the rhythm: an inner note of an ornament, or a slip.
    /// Its onset is the one before it.
    Extra,
}
