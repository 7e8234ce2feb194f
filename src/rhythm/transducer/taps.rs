//! What taps on the bars demand: a bar line at each, and none between.

use super::costs::Costs;
use super::hypothesis::MeterHypothesis;
use super::pulse::student;
use crate::music::{TappedPlace, Time};

/// In nats, for going against a tap. No evidence outweighs it, but a path is left if there is no other.
const DISOBEYED: f32 = 60.0;
/// In seconds: a stroke this near to a tap may be on either side of its bar line.
const REACH: f32 = 0.24;
/// A rolled chord may open the bar so long before.
const ROLL: f32 = 0.6;
/// In usual bars.
const SAME_LENGTH: f32 = 0.01;

/// An onset among the taps.
#[derive(Clone, Copy)]
pub(super) struct Tapped {
    /// The tap that opens the bar in which it is written, and the one that this is counted from.
    number: i64,
    counted_from: u32,
    position: Time,
    bar: Time,
}

impl Tapped {
    pub fn new(place: TappedPlace, hypothesis: &MeterHypothesis, position: Time) -> Tapped {
        let bar = hypothesis.meter.bar_length();
        let number = i64::from(place.number) + i64::from(side(place, position, bar));
        Tapped { number, counted_from: place.counted_from, position, bar }
    }

    /// The price of the bar lines between two onsets. `hypothesis` is the later one's.
    pub fn step_cost(self, next: Tapped, written: Time, hypothesis: &MeterHypothesis) -> f32 {
        let crossed = self.position + written - next.position;
        let lines = match crossed - self.bar {
            _ if crossed == Time::ZERO => 0,
            empty => 1 + empty.units() / hypothesis.counted().bar_length().units(),
        };
        let is_miscounted =
            self.counted_from == next.counted_from && lines != next.number - self.number;
        if is_miscounted { DISOBEYED } else { 0.0 }
    }
}

fn share(part: Time, whole: Time) -> f32 {
    part.units() as f32 / whole.units() as f32
}

/// How many bars after its tapped one a position puts a stroke.
fn side(place: TappedPlace, position: Time, bar: Time) -> i8 {
    let [since, until] = [place.share, 1.0 - place.share].map(|share| share * place.seconds);
    match place.share - share(position, bar) {
        off if off > 0.5 && until < if position == Time::ZERO { ROLL } else { REACH } => 1,
        off if off < -0.5 && since < REACH => -1,
        _ => 0,
    }
}

/// The price of a position, for a stroke in a tapped bar.
pub(super) fn place_cost(
    place: TappedPlace,
    hypothesis: &MeterHypothesis,
    position: Time,
    costs: &Costs,
) -> f32 {
    let bar = hypothesis.meter.bar_length();
    let side = side(place, position, bar);
    let off = place.share - share(position, bar) - f32::from(side);
    let spread = costs.tap_spread / place.seconds
        + costs.tap_rubato * 4.0 * place.share * (1.0 - place.share);
    let is_late = position == Time::ZERO && off * place.seconds > REACH;
    let is_other_length =
        (share(bar, hypothesis.counted().bar_length()) - place.length).abs() > SAME_LENGTH;
    let disobeys = side == 0 && (is_late || is_other_length);
    costs.off_tap * student(off / spread) + if disobeys { DISOBEYED } else { 0.0 }
}
