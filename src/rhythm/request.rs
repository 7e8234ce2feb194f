//! What a caller asks of the parser.

use std::ops::Range;

use super::Pin;
use crate::grammar::Grammar;
use crate::listen::Known;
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
    /// The opening meter, and each moment at which a bar of another starts, in order.
    pub meter: Option<Meter>,
    pub meter_changes: Vec<(Seconds, Meter)>,
    /// The slowest and the fastest tempo, in beats of the meter a minute. They may be equal.
    pub tempo: Option<(f64, f64)>,
    /// The time from the first onset to the first bar line; zero for no pickup.
    pub pickup: Option<Time>,
    /// Moments at which a bar starts.
    pub downbeats: Vec<Seconds>,
    /// Moments of strokes, with the part that each plays in the rhythm.
    pub pins: Vec<(Seconds, Pin)>,
    /// `None` leaves it to the playing.
    pub swing: Option<bool>,
    pub grid: Grid,
    pub exact: bool,
}

/// A hinted moment this near a stroke means that stroke.
pub(super) const CLICK_SLACK: Seconds = 0.12;
/// The factors by which the usual tempo may miss a hinted one, and the ends of a hinted range.
const TEMPO_SLACK: f64 = 1.25;
const RANGE_SLACK: f64 = 1.03;

impl Hints {
    /// Those that concern a piece which takes up these seconds of the recording.
    pub fn within(&self, seconds: Range<Seconds>) -> Hints {
        let changes = self.meter_changes.iter().filter(|change| seconds.contains(&change.0));
        Hints {
            meter: self.meter_at(seconds.start),
            meter_changes: changes.copied().collect(),
            pickup: self.pickup.filter(|_| seconds.start == f64::NEG_INFINITY),
            downbeats: self
                .downbeats
                .iter()
                .filter(|moment| seconds.contains(moment))
                .copied()
                .collect(),
            pins: self.pins.iter().filter(|pin| seconds.contains(&pin.0)).copied().collect(),
            ..self.clone()
        }
    }

    pub(super) fn meter_at(&self, moment: Seconds) -> Option<Meter> {
        let mut changes = self.meter_changes.iter().rev();
        changes
            .find(|change| change.0 - CLICK_SLACK <= moment)
            .map(|change| change.1)
            .or(self.meter)
    }

    /// The moments at which a bar starts, in order.
    pub(super) fn bar_lines(&self) -> Vec<Seconds> {
        let changes = self.meter_changes.iter().map(|change| change.0);
        let mut moments: Vec<Seconds> = self.downbeats.iter().copied().chain(changes).collect();
        moments.sort_by(f64::total_cmp);
        moments.dedup_by(|next, kept| *next - *kept < CLICK_SLACK);
        moments
    }

    pub(super) fn has_bar_lines(&self) -> bool {
        self.pickup.is_some() || !self.bar_lines().is_empty() || !self.pins.is_empty()
    }

    /// The range that the piece's usual tempo must lie in.
    pub(super) fn usual_tempos(&self) -> Option<(f64, f64)> {
        let (slowest, fastest) = self.tempo?;
        let slack = if slowest == fastest { TEMPO_SLACK } else { RANGE_SLACK };
        Some((slowest / slack, fastest * slack))
    }

    pub(super) fn allows_tempo(&self, usual: f64) -> bool {
        self.usual_tempos().is_none_or(|(slowest, fastest)| (slowest..=fastest).contains(&usual))
    }

    /// What they tell the networks of a moment. A wide range of tempo tells them nothing.
    pub(super) fn known_at(&self, moment: Seconds) -> Known {
        let narrow = self.tempo.filter(|(slowest, fastest)| fastest / slowest < 1.6);
        let beat = narrow.map(|(slowest, fastest)| 60.0 / (slowest * fastest).sqrt());
        Known { meter: self.meter_at(moment), beat, swing: self.swing, ..Known::default() }
    }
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

    /// Whether it is worth asking for a meter's grammars.
    pub fn has(&self, meter: Meter) -> bool {
        match self {
            Offer::Given(given) => given.iter().any(|grammar| grammar.meter() == meter),
            Offer::Any(_) => true,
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
    /// The most that the networks may use.
    pub threads: usize,
    /// Gets the share done, and cancels the search by returning false.
    pub keep_going: &'a dyn Fn(f32) -> bool,
}
