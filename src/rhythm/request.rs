//! What a caller asks of the parser.

use crate::grammar::Grammar;
use crate::music::{Meter, Seconds, Time};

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

/// What the user knows of the take.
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

/// The grammars that the search may use.
pub(crate) enum Offer<'a> {
    /// These alone.
    Given(Vec<Grammar>),
    /// One for any meter that the search cares to try.
    Any(&'a dyn Fn(Meter) -> Option<Grammar>),
}

impl Offer<'_> {
    pub fn grammars(&self, meter: Meter) -> Vec<Grammar> {
        match self {
            Offer::Given(given) => given.iter().filter(|g| g.meter() == meter).cloned().collect(),
            Offer::Any(make) => make(meter).into_iter().collect(),
        }
    }

    /// The meters of the given grammars, each once. `None` if any meter will do.
    pub fn meters(&self) -> Option<Vec<Meter>> {
        let Offer::Given(given) = self else { return None };
        let mut meters = Vec::new();
        for meter in given.iter().map(Grammar::meter) {
            if !meters.contains(&meter) {
                meters.push(meter);
            }
        }
        Some(meters)
    }
}

pub(crate) struct Request<'a> {
    pub offer: Offer<'a>,
    pub hints: &'a Hints,
    /// How many readings are wanted. There may be fewer that differ.
    pub readings: usize,
    /// Gets the share done, and cancels the search by returning false.
    pub keep_going: &'a dyn Fn(f32) -> bool,
}
