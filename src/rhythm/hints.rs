//! What the user knows of a take.

use std::ops::Range;

use super::kept::{KeptReading, Pace};
use super::marks::{CLICK_SLACK, Mark};
use crate::listen::Known;
use crate::music::{Meter, Performance, Seconds, Style, Taps, Time, Timeline};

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
pub struct Hints {
    /// The meters that may be written. If there are none, any may.
    pub meters: Vec<Meter>,
    /// Whether those are of the user's grammars. Then not even a tapped bar may have another.
    pub has_grammars: bool,
    /// The opening meter, and each moment at which a bar of another starts, in order.
    pub meter: Option<Meter>,
    pub meter_changes: Vec<(Seconds, Meter)>,
    /// The slowest and the fastest tempo, in beats of the meter a minute. They may be equal.
    pub tempo: Option<(f64, f64)>,
    /// Moments at which someone tapped each bar, or each beat.
    pub taps: Vec<Seconds>,
    /// What is said of single places, in the order in which it was said.
    pub marks: Vec<Mark>,
    /// The readings that the user has kept, one for each piece.
    pub kept: Vec<KeptReading>,
    /// `None` leaves each to the playing.
    pub swing: Option<bool>,
    pub style: Option<Style>,
    pub grid: Grid,
    /// Whether the notes are known to lie exactly on their header's clock, which has no bars.
    pub on_clock: bool,
    pub exact: bool,
}

/// Hints are taken in by kinds. Each round starts from the best reading of the one before, so that a
/// hint changes no more than it must.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Round {
    Unhinted,
    /// Meter, tempo and taps.
    Counted,
    /// A mark, in a window of the reading.
    Barred,
}

/// In octaves: a kept reading is in tempo within this, since its edits may have moved it.
const KEPT_TEMPO_SLACK: f64 = 0.15;
/// The factors by which the usual tempo may miss a hinted one, and the ends of a hinted range.
const TEMPO_SLACK: [f64; 2] = [1.25, 1.03];
/// A range of tempo tells the networks something if its ends are closer than this ratio.
const NARROW_TEMPOS: f64 = 1.6;

impl Hints {
    /// Those that concern a piece which takes up these seconds of the recording.
    pub fn within(&self, seconds: Range<Seconds>) -> Hints {
        let changes = self.meter_changes.iter().filter(|change| seconds.contains(&change.0));
        let moments =
            |all: &[Seconds]| all.iter().copied().filter(|at| seconds.contains(at)).collect();
        Hints {
            meter: self.meter_at(seconds.start),
            meter_changes: changes.copied().collect(),
            taps: moments(&self.taps),
            marks: self
                .marks
                .iter()
                .filter(|mark| seconds.contains(&mark.moment()))
                .cloned()
                .collect(),
            ..self.clone()
        }
    }

    /// Those that hold in the first round.
    pub(super) fn without_counting(&self) -> Hints {
        let Hints { swing, style, grid, on_clock, .. } = *self;
        Hints { swing, style, grid, on_clock, ..Hints::default() }
    }

    /// Whether a reading has the meters and the tempo, follows every tap, and has room for the pickup.
    /// `onsets` has the moment of each, and the meter that it is counted in.
    pub(super) fn are_obeyed_by(&self, timeline: &Timeline, onsets: &[(Seconds, Meter)]) -> bool {
        let hinted = self.meters_of(onsets.iter().map(|&(seconds, _)| seconds));
        let in_meter = onsets.iter().zip(hinted).all(|(&(_, meter), hinted)| {
            self.allows(meter) && hinted.is_none_or(|hinted| hinted == meter)
        });
        in_meter
            && timeline.bars.iter().all(|bar| self.has_grammar_for(bar.meter))
            && self.off_tempo(timeline.tempo()) == 0.0
            && self.pickup().is_none_or(|lead| lead < timeline.bars[0].meter.bar_length())
            && Taps::new(self.taps.clone()).are_met_by(timeline)
    }

    pub(super) fn last_round(&self) -> Round {
        let counts =
            !(self.meters.is_empty() && self.meter_changes.is_empty() && self.taps.is_empty());
        if counts || self.tempo.is_some() { Round::Counted } else { Round::Unhinted }
    }

    /// Whether a kept reading has the opening meter, the tempo, the feel and the grid that they ask for.
    pub(super) fn are_met_by(&self, kept: &KeptReading, performance: &Performance) -> bool {
        let timeline = kept.timeline(performance);
        let is_free = kept.head.pace == Pace::Free;
        self.has_section(0, kept)
            && (self.allows(timeline.main_meter()) || !self.meter_changes.is_empty())
            && self.is_in_tempo(&timeline)
            && self.swing.is_none_or(|swing| swing == timeline.swing.is_some())
            && self.grid != if is_free { Grid::File } else { Grid::Free }
            && Taps::new(self.taps.clone()).are_followed_by(&timeline)
    }

    pub(super) fn is_in_tempo(&self, edited: &Timeline) -> bool {
        self.off_tempo(edited.tempo()) < KEPT_TEMPO_SLACK
    }

    /// Whether a reading is counted in the meter that is given after so many changes.
    pub(super) fn has_section(&self, changes: usize, kept: &KeptReading) -> bool {
        let opening = changes.checked_sub(1).map(|change| self.meter_changes[change]);
        let Some(meter) = opening.map(|change| change.1).or(self.meter) else { return true };
        let from = opening.map_or(f64::NEG_INFINITY, |change| change.0);
        let to = self.meter_changes.get(changes).map_or(f64::INFINITY, |change| change.0);
        let bars = kept.bars.iter().filter(|bar| (from..to).contains(&(bar.start + CLICK_SLACK)));
        let fits = Vec::from_iter(bars.map(|bar| bar.meter == meter));
        2 * fits.iter().filter(|&&fits| fits).count() >= fits.len()
    }

    /// That of the first bar line, if it is given.
    pub(super) fn pickup(&self) -> Option<Time> {
        self.marks.iter().find_map(|mark| match *mark {
            Mark::Pickup(lead) => Some(lead),
            _ => None,
        })
    }

    pub(super) fn meter_at(&self, moment: Seconds) -> Option<Meter> {
        let mut changes = self.meter_changes.iter().rev();
        changes
            .find(|change| change.0 - CLICK_SLACK <= moment)
            .map(|change| change.1)
            .or(self.meter)
    }

    /// The meter that each of some strokes must be in. One just before the stroke that a change means has
    /// none, since it may end the old bar or belong to the first chord of the new one.
    pub(super) fn meters_of(&self, strokes: impl Iterator<Item = Seconds>) -> Vec<Option<Meter>> {
        let strokes = Vec::from_iter(strokes);
        let meter = |(index, &moment): (usize, &Seconds)| {
            let middle = strokes.get(index + 1).map_or(f64::INFINITY, |next| next.midpoint(moment));
            let is_just_before =
                |&(change, _): &(Seconds, Meter)| change - CLICK_SLACK <= moment && middle < change;
            self.meter_at(moment).filter(|_| !self.meter_changes.iter().any(is_just_before))
        };
        strokes.iter().enumerate().map(meter).collect()
    }

    pub(super) fn allows(&self, meter: Meter) -> bool {
        self.meters.is_empty() || self.meters.contains(&meter)
    }

    pub(super) fn has_grammar_for(&self, meter: Meter) -> bool {
        !self.has_grammars || self.allows(meter)
    }

    /// The range that the piece's usual tempo must lie in.
    pub(super) fn usual_tempos(&self) -> Option<(f64, f64)> {
        let (slowest, fastest) = self.tempo?;
        let slack = TEMPO_SLACK[usize::from(slowest < fastest)];
        Some((slowest / slack, fastest * slack))
    }

    /// By how many octaves a usual tempo misses that.
    pub(super) fn off_tempo(&self, usual: f64) -> f64 {
        let off = |(slowest, fastest): (f64, f64)| (slowest / usual).max(usual / fastest).max(1.0);
        self.usual_tempos().map_or(1.0, off).log2()
    }

    /// What they tell the networks of a moment. A wide range of tempo tells them nothing.
    pub(super) fn known_at(&self, moment: Seconds) -> Known {
        let narrow = self.tempo.filter(|(slowest, fastest)| fastest / slowest < NARROW_TEMPOS);
        let beat = narrow.map(|(slowest, fastest)| 60.0 / (slowest * fastest).sqrt());
        Known { meter: self.meter_at(moment), beat, swing: self.swing, ..Known::default() }
    }
}
