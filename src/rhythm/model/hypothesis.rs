//! One way to count: a meter, and how its bars line up with what the network counts.

use super::emission::Emissions;
use super::pulse::{LogSteps, log_steps};
use crate::index::index_type;
use crate::listen::classes;
use crate::music::{Meter, Time};

/// In nats, the cost of a sixteenth off the swung eighths, which would sound just like a triplet.
const FINE_UNDER_SWING: f32 = 4.0;

index_type! {
    /// An index into `Transducer::hypotheses`.
    pub(crate) struct HypothesisId(u16);
}

#[derive(Clone, Debug)]
pub(crate) struct MeterHypothesis {
    pub meter: Meter,
    /// The meter that the network is taken to count, in the score's note values: 2/2 where it
    /// counts a given 4/4 in two.
    pub heard: Meter,
    /// The classes of the network's meter head that speak for it.
    pub meter_classes: Vec<usize>,
    /// The nats that each stroke pays for it, whatever the evidence.
    pub prior: f32,
    /// The fastest and the slowest quarter note allowed.
    pub tempos: (LogSteps, LogSteps),
    pub swing: bool,
    /// For a single bar of odd length, the meter around it.
    pub interrupts: Option<Meter>,
    /// The heard beat, in quarter notes.
    pub heard_beat: LogSteps,
}

/// A position in the bar, with the classes that the network has for it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spot {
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
pub(crate) struct Interval {
    pub log: LogSteps,
    pub class: u8,
}

impl MeterHypothesis {
    /// `per_minute` bounds the tempo, in the meter's own beats.
    pub fn new(meter: Meter, heard: Meter, per_minute: (f64, f64), swing: bool) -> MeterHypothesis {
        let quarter =
            |per_minute: f64| log_steps(60.0 / per_minute / meter.beat_length().quarters());
        MeterHypothesis {
            meter,
            heard,
            meter_classes: vec![classes::meter(meter)],
            prior: 0.0,
            interrupts: None,
            tempos: (quarter(per_minute.1), quarter(per_minute.0)),
            swing: swing && !meter.is_compound() && meter.denominator() <= 4,
            heard_beat: log_steps(heard.beat_length().quarters()),
        }
    }

    /// The same, with so many more nats on each stroke.
    pub fn dearer(self, nats: f32) -> MeterHypothesis {
        MeterHypothesis { prior: self.prior + nats, ..self }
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

    /// What a stroke pays under this hypothesis, whatever it does.
    pub fn prior_cost(&self, emissions: &Emissions) -> f32 {
        self.prior
            + self
                .meter_classes
                .iter()
                .map(|&class| emissions.meter[class])
                .fold(f32::INFINITY, f32::min)
    }
}

impl Spot {
    #[inline]
    pub fn cost(&self, emissions: &Emissions) -> f32 {
        let [first, second] = self.beats.map(|class| emissions.beat[usize::from(class)]);
        emissions.phase[usize::from(self.phase)]
            + first.min(second)
            + emissions.downbeat[usize::from(self.position == Time::ZERO)]
            + self.surcharge
    }

    pub fn on_beat(&self) -> bool {
        self.phase == 0
    }
}
