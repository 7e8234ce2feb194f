//! One way to count: a grammar, and how its bars line up with what the network counts.

use super::cues::Cues;
use super::pulse::{LogSteps, log_steps};
use crate::listen::classes;
use crate::music::{Meter, Time};

/// The cost of a sixteenth off the swung eighths, which would sound just like a triplet.
const FINE_UNDER_SWING: f32 = 4.0;

#[derive(Clone, Debug)]
pub(super) struct Lane {
    /// An index into the grammars on offer.
    pub grammar: u16,
    pub meter: Meter,
    /// The meter that the network is taken to count, in the score's note values: 2/2 where it
    /// counts a given 4/4 in two.
    pub heard: Meter,
    /// The classes of the network's meter head that speak for this lane.
    pub meter_classes: Vec<usize>,
    /// What each stroke pays to be in this lane.
    pub toll: f32,
    /// The fastest and the slowest quarter note allowed.
    pub tempos: (LogSteps, LogSteps),
    pub swing: bool,
    /// For a single bar of odd length, the lane that it interrupts.
    pub host: Option<usize>,
    /// The heard beat, in quarter notes.
    pub heard_beat: LogSteps,
}

/// A position in the bar, with the classes that the network has for it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot {
    pub position: Time,
    /// How much later than written it is played.
    pub delay: Time,
    /// Which of the written bar's beats holds it.
    pub beat: u8,
    phase: u8,
    /// Where the heard bar is two written ones, the position may be in either half of it.
    beats: [u8; 2],
    surcharge: f32,
}

/// The time from one onset to the next as it would be played, with its class.
#[derive(Clone, Copy, Debug)]
pub(super) struct Interval {
    pub log: LogSteps,
    pub class: u8,
}

impl Lane {
    /// `per_minute` bounds the tempo, in the meter's own beats.
    pub fn new(
        grammar: usize,
        meter: Meter,
        heard: Meter,
        per_minute: (f64, f64),
        swing: bool,
    ) -> Lane {
        let quarter =
            |per_minute: f64| log_steps(60.0 / per_minute / meter.beat_length().quarters());
        Lane {
            grammar: grammar as u16,
            meter,
            heard,
            meter_classes: vec![classes::meter(meter)],
            toll: 0.0,
            host: None,
            tempos: (quarter(per_minute.1), quarter(per_minute.0)),
            swing: swing && !meter.is_compound() && meter.denominator() <= 4,
            heard_beat: log_steps(heard.beat_length().quarters()),
        }
    }

    pub fn spot(&self, position: Time) -> Spot {
        let offset = (position % Time::QUARTER).units();
        let binary = (offset * 64) % Time::QUARTER.units() == 0;
        let swung = self.swing && binary;
        // The middle of the quarter note moves to its second third, and the rest in proportion.
        let delay = Time::from_units(if swung {
            offset.min(Time::QUARTER.units() - offset) / 3
        } else {
            0
        });
        let played = position + delay;
        let beat =
            |position: Time| classes::beat(position % self.heard.bar_length(), self.heard) as u8;
        Spot {
            position,
            delay,
            beat: (position.units() / self.meter.beat_length().units()) as u8,
            phase: classes::phase(played, self.heard) as u8,
            beats: [beat(played), beat(played + self.meter.bar_length())],
            surcharge: if swung && (offset * 2) % Time::QUARTER.units() != 0 {
                FINE_UNDER_SWING
            } else {
                0.0
            },
        }
    }

    /// `None` if swing leaves no time between the two onsets.
    pub fn interval(&self, written: Time, from: &Spot, to: &Spot) -> Option<Interval> {
        let played = written + to.delay - from.delay;
        (played > Time::ZERO).then(|| Interval {
            log: log_steps(played.quarters()),
            class: classes::span(played, self.heard) as u8,
        })
    }

    /// What a stroke pays for being in this lane, whatever it does there.
    pub fn fare(&self, cues: &Cues) -> f32 {
        self.toll
            + self
                .meter_classes
                .iter()
                .map(|&class| cues.meter[class])
                .fold(f32::INFINITY, f32::min)
    }
}

impl Spot {
    #[inline]
    pub fn cost(&self, cues: &Cues) -> f32 {
        let [first, second] = self.beats.map(|class| cues.beat[usize::from(class)]);
        cues.phase[usize::from(self.phase)]
            + first.min(second)
            + cues.downbeat[usize::from(self.position == Time::ZERO)]
            + self.surcharge
    }

    pub fn on_beat(&self) -> bool {
        self.phase == 0
    }
}
