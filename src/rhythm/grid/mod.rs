//! A file's own grid: whether the onsets lie on it, and how it pins the tempo when they do.

mod fit;
mod sections;
mod stress;

pub(super) use self::fit::Fit;
pub(super) use self::sections::Sections;
pub(super) use self::stress::Stress;
use super::lane::Spot;
use super::pulse::student;
use super::weights::Weights;
use crate::music::{Clock, Meter, Time};

/// How far from its written place a sequenced note is, in quarter notes: a coarse file's rounding.
const SEQUENCED_SPREAD: f64 = 0.005;
/// No note is written further from where it was played than so many spreads, or a sixteenth.
const REACH: (f64, f64) = (8.0, 0.25);

/// The file's tempo map, as a constraint on the transducer.
#[derive(Clone)]
pub(super) struct Pin {
    /// Corrected for the lag, so that the notes lie on its beats.
    pub clock: Clock,
    pub sequenced: bool,
    /// The file's bars, if they are kept too. Otherwise the search draws its own.
    pub sections: Option<Sections>,
    /// How far from where it was played a note may be written.
    pub reach: Time,
    /// In quarter notes.
    on_beat_spread: f64,
    off_beat_spread: f64,
}

impl Pin {
    pub fn new(clock: &Clock, fit: &Fit, sections: Option<Sections>, weights: &Weights) -> Pin {
        let on_beat = f64::from(weights.click_spread) / fit.quarter;
        let (on_beat_spread, off_beat_spread) = match fit.sequenced {
            true => (SEQUENCED_SPREAD, SEQUENCED_SPREAD),
            false => (on_beat, on_beat.hypot(f64::from(weights.click_rubato))),
        };
        Pin {
            clock: clock.shifted(Time::nearest(fit.lag)),
            sequenced: fit.sequenced,
            sections,
            reach: Time::nearest((REACH.0 * off_beat_spread).max(REACH.1)),
            on_beat_spread,
            off_beat_spread,
        }
    }

    /// The meter that a bar starting at `at` must have.
    pub fn meter_at(&self, at: Time) -> Option<Meter> {
        self.sections.as_ref().map(|sections| sections.at(at).1)
    }

    /// The time nearest to `played` that can be this far into a bar of this meter.
    pub fn nearest(&self, played: Time, position: Time, meter: Meter) -> Option<Time> {
        let (origin, step) = match &self.sections {
            Some(sections) => (sections.at(played).0, meter.bar_length()),
            None => (
                Time::ZERO,
                Time::from_units(Time::WHOLE.units() / i64::from(meter.denominator().max(4))),
            ),
        };
        let bar = origin
            + step * ((played - position - origin).quarters() / step.quarters()).round() as i64;
        self.meter_at(bar).is_none_or(|there| there == meter).then_some(bar + position)
    }

    /// The price of writing at `at` what was played at `played`.
    #[inline]
    pub fn cost(&self, played: Time, at: Time, spot: &Spot) -> f32 {
        if played - at > self.reach || at - played > self.reach {
            return f32::INFINITY;
        }
        let spread = if spot.on_beat() { self.on_beat_spread } else { self.off_beat_spread };
        student(((played - at - spot.delay).quarters() / spread) as f32)
    }
}
