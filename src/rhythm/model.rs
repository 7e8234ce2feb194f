//! The transducer's weight functions. The transducer and its pruning both take them from here.

use super::cues::Cues;
use super::grid::Pin;
use super::lane::{Interval, Lane, Spot};
use super::pulse::{Expectation, Gap, OCTAVE, Pulse, STEPS_PER_NAT};
use super::stroke::{Demand, Moment, Stroke};
use super::weights::Weights;
use crate::music::{Seconds, Time};

/// A piece does not open with a tie, unless its grammar has no rest for the pickup bar.
pub(super) const OPENING_TIE: f32 = 10.0;
/// The most empty bars between two onsets of free playing; any more silence is a pause.
const EMPTY_BARS: i64 = 8;
/// What an onset pays for leaving the place that a hint implies.
const OFF_GUIDE: f32 = 6.0;
/// How far from its hinted moment a bar line in a silence may fall: in seconds, and as a share of the silence.
const SILENT_BAR_LINE: (Seconds, f64) = (0.15, 0.15);

#[derive(Clone)]
pub(super) struct Model {
    pub weights: Weights,
    pub lanes: Vec<Lane>,
    /// The file's grid, if the tempo is pinned to it.
    pub pin: Option<Pin>,
}

/// A stroke as the start of a leaf.
pub(super) struct Arrival<'a> {
    pub lane: &'a Lane,
    pub spot: &'a Spot,
    /// Its time in the piece, or on the file's grid.
    pub at: Time,
    /// From the previous onset, as written.
    pub written: Time,
    pub interval: Interval,
}

impl Model {
    pub fn gap(&self, from: Moment, to: Moment) -> Gap {
        let on_grid = to.on_grid.zip(from.on_grid).map(|(to, from)| to - from);
        Gap::new(to.seconds() - from.seconds(), on_grid, &self.weights)
    }

    /// What a stroke pays to start a leaf at a spot, whatever came before.
    #[inline]
    pub fn spot_cost(&self, stroke: &Stroke, cues: &Cues, lane: &Lane, spot: &Spot) -> f32 {
        let allowed = match stroke.demand {
            Demand::Nothing | Demand::AfterBarLine(_) => true,
            Demand::Before(lead) => (spot.position + lead) % lane.meter.bar_length() == Time::ZERO,
            Demand::NoDownbeat => spot.position != Time::ZERO,
        };
        let astray = stroke.guide.is_some_and(|guide| guide != spot.position);
        if allowed {
            stroke.start + spot.cost(cues) + if astray { OFF_GUIDE } else { 0.0 }
        } else {
            f32::INFINITY
        }
    }

    /// The time of the first onset, and its price for being the first and for lying off the file's grid.
    pub fn opening(&self, stroke: &Stroke, lane: &Lane, spot: &Spot) -> Option<(Time, f32)> {
        if lane.host.is_some() {
            return None;
        }
        let start = if spot.position == Time::ZERO { self.weights.no_pickup } else { 0.0 };
        let Some((pin, played)) = self.pin.as_ref().zip(stroke.moment.on_grid) else {
            return Some((spot.position, start));
        };
        let at = pin.nearest(played, spot.position, lane.meter)?;
        Some((at, start + self.weights.off_grid * pin.cost(played, at, spot)))
    }

    /// The longest written interval from the onset at `at` to a stroke.
    pub fn longest(&self, expectation: &Expectation, at: Time, to: Moment, lane: &Lane) -> Time {
        self.longest_of(expectation.longest(lane.tempos.0), at, to, lane)
    }

    /// The same, given the logarithm of the longest that the tempo allows.
    pub fn longest_of(&self, by_tempo: i32, at: Time, to: Moment, lane: &Lane) -> Time {
        let by_tempo =
            Time::nearest(f64::from(((by_tempo + 1) as f32 / STEPS_PER_NAT).exp()).min(1e7));
        // Swing writes the second eighth of a pair half as long again as it sounds.
        let by_tempo = if lane.swing { by_tempo * 2 } else { by_tempo };
        by_tempo.min(to.on_grid.map_or(lane.meter.bar_length() * (EMPTY_BARS + 1), |played| {
            played + self.reach() - at
        }))
    }

    /// How far from its place on a true grid a stroke may be written.
    pub fn reach(&self) -> Time {
        self.pin.as_ref().map_or(Time::ZERO, |pin| pin.reach)
    }

    /// The price of starting a bar at `at` in lane `to` after one in lane `from`, if that may be.
    pub fn bar_line(&self, from: usize, to: usize, at: Time) -> Option<f32> {
        let (old, new) = (&self.lanes[from], &self.lanes[to]);
        match self.pin.as_ref().and_then(|pin| pin.meter_at(at)) {
            Some(meter) => {
                (new.meter == meter && (from == to || old.meter != meter)).then_some(0.0)
            }
            None if old.host.is_some() => (old.host == Some(to)).then_some(0.0),
            None if new.host.is_some() => (new.host == Some(from)).then_some(self.weights.odd_bar),
            None if from == to => Some(0.0),
            None => (old.grammar != new.grammar).then_some(self.weights.meter_change),
        }
    }

    /// The lane of a bar at `at` that holds no onset.
    pub fn empty_bar(&self, from: usize, at: Time) -> usize {
        match self.pin.as_ref().and_then(|pin| pin.meter_at(at)) {
            Some(meter) if meter != self.lanes[from].meter => {
                self.lanes.iter().position(|lane| lane.meter == meter).unwrap_or(from)
            }
            _ => self.lanes[from].host.unwrap_or(from),
        }
    }

    /// The rest of an arrival's cost, beyond its spot's and its interval's, with each pulse that may follow.
    #[inline]
    #[expect(
        clippy::too_many_arguments,
        reason = "the search works each of them out at a different depth of its loops"
    )]
    pub fn timing(
        &self,
        stroke: &Stroke,
        cues: &Cues,
        since: Moment,
        pulse: Pulse,
        expectation: &Expectation,
        arrival: &Arrival<'_>,
        mut each: impl FnMut(f32, Pulse),
    ) {
        let Arrival { lane, spot, at, written, interval } = *arrival;
        if i32::from(interval.log) > expectation.longest(lane.tempos.0) {
            return;
        }
        if let Demand::AfterBarLine(ago) = stroke.demand {
            let silence = stroke.moment.seconds() - since.seconds();
            let quarter = silence / written.quarters();
            let bar = lane.meter.bar_length();
            let bars_back = ((ago / quarter - spot.position.quarters()) / bar.quarters())
                .round()
                .max(0.0) as i64;
            let back = spot.position + bar * bars_back;
            let slack = SILENT_BAR_LINE.0.max(SILENT_BAR_LINE.1 * silence);
            if back == Time::ZERO
                || back >= written
                || (back.quarters() * quarter - ago).abs() > slack
            {
                return;
            }
        }
        let mut fixed =
            if pulse.settled > 0 { cues.ratio(interval.log, pulse.interval) } else { 0.0 };
        let halvings =
            f32::from((lane.heard_beat - interval.log).clamp(0, 2 * OCTAVE)) / f32::from(OCTAVE);
        fixed += self.weights.brevity * halvings;
        if let Some((pin, played)) = self.pin.as_ref().zip(stroke.moment.on_grid) {
            fixed += self.weights.off_grid * pin.cost(played, at, spot);
        }
        expectation.meet(interval.log, lane.tempos, |cost, next| {
            let octaves_off =
                stroke.tempo.map_or(0.0, |tempo| f32::from(next.tempo - tempo) / f32::from(OCTAVE));
            let tempo = cues.tempo(next.tempo + lane.heard_beat)
                + self.weights.steady * octaves_off * octaves_off;
            each(fixed + cost + tempo, next);
        });
    }
}
