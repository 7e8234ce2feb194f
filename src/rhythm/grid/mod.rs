//! A file's own grid: whether the onsets lie on it, and how it pins the tempo when they do.

mod fit;
mod sections;

pub(super) use self::fit::Fit;
pub(super) use self::sections::Sections;
use super::lane::Spot;
use super::pulse::student;
use crate::music::{Clock, Meter, Seconds, Time};

/// How far from its written place a note is played to a click: on a beat, in seconds, and between
/// beats, as a further share of a quarter note.
const CLICK_SPREAD: (Seconds, f64) = (0.035, 0.07);
/// The same for a sequenced note, in quarter notes: a coarse file's rounding to ticks.
const SEQUENCED_SPREAD: f64 = 0.005;
/// What the distance from the grid counts for, to a click and sequenced.
const WEIGHTS: (f32, f32) = (3.0, 8.0);

/// The file's tempo map, as a constraint on the transducer.
#[derive(Clone)]
pub(super) struct Pin {
    /// Corrected for the lag, so that the notes lie on its beats.
    pub clock: Clock,
    pub sequenced: bool,
    /// The file's bars, if they are kept too. Otherwise the search draws its own.
    pub sections: Option<Sections>,
    /// In quarter notes.
    on_beat_spread: f64,
    off_beat_spread: f64,
}

impl Pin {
    /// No note is written further than this from where it was played.
    pub const REACH: Time = Time::from_units(2 * Time::QUARTER.units());

    pub fn new(clock: &Clock, fit: &Fit, sections: Option<Sections>) -> Pin {
        let lag = Time::nearest(fit.lag);
        let on_beat = CLICK_SPREAD.0 / fit.quarter;
        Pin {
            clock: clock.shifted(lag),
            sequenced: fit.sequenced,
            sections,
            on_beat_spread: if fit.sequenced { SEQUENCED_SPREAD } else { on_beat },
            off_beat_spread: if fit.sequenced {
                SEQUENCED_SPREAD
            } else {
                on_beat.hypot(CLICK_SPREAD.1)
            },
        }
    }

    /// The meter that a bar starting at `at` must have.
    pub fn meter_at(&self, at: Time) -> Option<Meter> {
        self.sections.as_ref().map(|sections| sections.at(at).1)
    }

    /// The time nearest to `played` that can be this far into a bar of this meter.
    pub fn nearest(&self, played: Time, position: Time, meter: Meter) -> Option<Time> {
        let sixteenth = Time::from_units(Time::QUARTER.units() / 4);
        let (origin, step) = match &self.sections {
            Some(sections) => (sections.at(played).0, meter.bar_length()),
            None => (Time::ZERO, sixteenth),
        };
        let bar = origin
            + step * ((played - position - origin).quarters() / step.quarters()).round() as i64;
        self.meter_at(bar).is_none_or(|there| there == meter).then_some(bar + position)
    }

    /// The price of writing at `at` what was played at `played`.
    #[inline]
    pub fn cost(&self, played: Time, at: Time, spot: &Spot) -> f32 {
        if played - at > Pin::REACH || at - played > Pin::REACH {
            return f32::INFINITY;
        }
        let spread = if spot.on_beat() { self.on_beat_spread } else { self.off_beat_spread };
        let weight = if self.sequenced { WEIGHTS.1 } else { WEIGHTS.0 };
        weight * student(((played - at - spot.delay).quarters() / spread) as f32)
    }
}
