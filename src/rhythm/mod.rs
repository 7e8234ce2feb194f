//! From played onsets to bars and positions.

use crate::grammar::Symbol;
use crate::music::{Seconds, Time, Timeline};

/// Whether to follow the tempo and bars that a MIDI file declares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grid {
    /// Follow them if the onsets fit them.
    #[default]
    Auto,
    /// Follow them.
    File,
    /// Ignore them.
    Free,
}

/// Constraints on the search.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    /// The slowest and the fastest tempo, in beats of the meter a minute. They may be equal.
    pub tempo: Option<(f64, f64)>,
    /// The time from the first onset to the first bar line; zero for no pickup.
    pub pickup: Option<Time>,
    /// Moments at which a bar starts.
    pub downbeats: Vec<Seconds>,
    pub swing: bool,
    pub grid: Grid,
    pub exact: bool,
}

/// One way to hear a performance.
#[derive(Clone, Debug)]
pub(crate) struct Reading {
    pub timeline: Timeline,
    /// The best nested word, over the merged onsets of all notes.
    pub word: Vec<Symbol>,
    /// Its cost in nats.
    pub weight: f64,
}
