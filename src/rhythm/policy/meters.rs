//! Which hypotheses a search gets: the meters worth trying, and how the network may have counted each.

use super::posterior::MeterPosterior;
use crate::listen::classes::{LONGEST_BEAT, METERS, SHORTEST_BEAT};
use crate::music::{Meter, Time};
use crate::rhythm::model::MeterHypothesis;

/// The meters tried without the network, each with what a stroke pays for its rarity.
pub(super) const COMMON_METERS: [(Meter, f32); 8] = [
    (Meter::of(4, 4), 0.0),
    (Meter::of(3, 4), 0.0),
    (Meter::of(6, 8), 0.05),
    (Meter::of(2, 4), 0.1),
    (Meter::of(2, 2), 0.2),
    (Meter::of(12, 8), 0.2),
    (Meter::of(9, 8), 0.2),
    (Meter::of(3, 8), 0.2),
];
/// A meter is tried if it has this share of the likeliest one's probability over the piece,
const LEAST_SHARE: f32 = 0.12;
/// or this probability over one section.
const LEAST_PEAK: f32 = 0.7;
const MOST_METERS: usize = 4;
const MOST_HEARINGS: usize = 3;
/// How far playing strays from a hinted tempo, and from the ends of a hinted range, as factors.
const TEMPO_SLACK: f64 = 1.3;
const RANGE_SLACK: f64 = 1.1;
/// The nats that each stroke pays, by -ln of its meter's share over the whole piece,
const PIECE_METER: f32 = 0.3;
/// and for each way in which the network is taken to count otherwise than the score does.
const OTHER_HEARING: f32 = 0.3;
/// How far the network's tempo may lie outside those bounds and still be the same count.
const HEARD_SLACK: f64 = 1.1;

pub(super) struct MeterCandidates<'a> {
    pub posterior: Option<&'a MeterPosterior>,
    /// In beats of the meter a minute.
    pub tempo: Option<(f64, f64)>,
    pub swing: bool,
}

impl MeterCandidates<'_> {
    /// The meters to try when the user names none, likeliest first.
    pub fn meters(&self) -> Vec<Meter> {
        let swings =
            |meter: &Meter| !self.swing || (!meter.is_compound() && meter.denominator() <= 4);
        let common = COMMON_METERS.iter().map(|common| common.0);
        match self.posterior {
            // Under these hints the network's meter is often a relative of the right one.
            Some(_) if self.tempo.is_some() || self.swing => common.filter(swings).collect(),
            Some(posterior) => {
                let ranking = posterior.ranking();
                let likely = ranking.iter().filter(|(_, share, peak)| {
                    *share >= LEAST_SHARE * ranking[0].1 || *peak >= LEAST_PEAK
                });
                likely.take(MOST_METERS).map(|ranked| ranked.0).collect()
            }
            None => common.filter(swings).collect(),
        }
    }

    /// The hypotheses for a meter that the search chose to try.
    pub fn chosen(&self, meter: Meter) -> Vec<MeterHypothesis> {
        let rarity =
            COMMON_METERS.iter().find(|common| common.0 == meter).map_or(0.0, |common| common.1);
        match self.posterior {
            Some(_) if self.tempo.is_some() || self.swing => {
                self.given(meter).into_iter().map(|hypothesis| hypothesis.dearer(rarity)).collect()
            }
            Some(posterior) => {
                let hypothesis = self.hypothesis(meter, meter);
                vec![MeterHypothesis {
                    prior: -PIECE_METER * posterior.share(&hypothesis.meter_classes).ln(),
                    ..hypothesis
                }]
            }
            None => vec![MeterHypothesis { prior: rarity, ..self.hypothesis(meter, meter) }],
        }
    }

    /// The hypotheses for a meter that holds whatever the network thinks, likeliest first.
    /// None if the network's count cannot be squared with the hinted tempo in this meter.
    pub fn given(&self, meter: Meter) -> Vec<MeterHypothesis> {
        let Some(posterior) = self.posterior else { return vec![self.hypothesis(meter, meter)] };
        let (slowest, fastest) = self.bounds();
        let mut hypotheses = Vec::new();
        for heard in hearings(meter) {
            let per_minute = 60.0 / posterior.beat * heard.beat_length().quarters()
                / meter.beat_length().quarters();
            let possible = match self.tempo {
                Some(_) => (slowest / HEARD_SLACK..=fastest * HEARD_SLACK).contains(&per_minute),
                None => {
                    heard.bar_length() == meter.bar_length()
                        || heard.denominator() == meter.denominator()
                }
            };
            let meter_classes: Vec<usize> =
                (0..METERS.len()).filter(|&class| METERS[class].beats() == heard.beats()).collect();
            let meter_classes =
                if meter_classes.is_empty() { vec![METERS.len()] } else { meter_classes };
            let share = posterior.share(&meter_classes);
            if possible && (heard == meter || self.tempo.is_some() || share >= LEAST_SHARE) {
                let differences = u8::from(heard.bar_length() != meter.bar_length())
                    + u8::from(heard.beat_length() != meter.beat_length());
                let prior = OTHER_HEARING * f32::from(differences) - PIECE_METER * share.ln();
                hypotheses.push(MeterHypothesis {
                    meter_classes,
                    prior,
                    ..self.hypothesis(meter, heard)
                });
            }
        }
        hypotheses.sort_by(|a, b| a.prior.total_cmp(&b.prior));
        hypotheses.truncate(MOST_HEARINGS);
        hypotheses
    }

    pub fn hypothesis(&self, meter: Meter, heard: Meter) -> MeterHypothesis {
        MeterHypothesis::new(meter, heard, self.bounds(), self.swing)
    }

    fn bounds(&self) -> (f64, f64) {
        let Some((slowest, fastest)) = self.tempo else {
            return (60.0 / LONGEST_BEAT, 60.0 / SHORTEST_BEAT);
        };
        let middle = (slowest * fastest).sqrt();
        (
            (middle / TEMPO_SLACK).min(slowest / RANGE_SLACK),
            (middle * TEMPO_SLACK).max(fastest * RANGE_SLACK),
        )
    }
}

/// The meter itself, then the others that group the same pulses: 2/2, 2/4 and 4/8 for 4/4.
fn hearings(meter: Meter) -> impl Iterator<Item = Meter> {
    let others = [2, 3, 4, 6, 9, 12].into_iter().flat_map(|numerator| {
        [1, 2, 4, 8, 16, 32].map(|denominator| Meter::of(numerator, denominator))
    });
    let within = |a: Time, b: Time, times| a <= b * times && b <= a * times;
    let related = move |heard: &Meter| {
        let nested = pulses(*heard)
            .iter()
            .all(|&a| pulses(meter).iter().all(|&b| a.max(b) % a.min(b) == Time::ZERO));
        let (bar, beat) = (heard.bar_length(), heard.beat_length());
        *heard != meter
            && nested
            && bar <= meter.bar_length() * 4
            && within(beat, meter.beat_length(), 3)
    };
    std::iter::once(meter).chain(others.filter(related))
}

/// The bar, the beat, and the beat's first division.
fn pulses(meter: Meter) -> [Time; 3] {
    let division = meter.beat_length().units() / meter.beat_divisions();
    [meter.bar_length(), meter.beat_length(), Time::from_units(division)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hearings_never_cross_twos_with_threes() {
        let of = |meter| hearings(meter).map(|heard| heard.to_string()).collect::<Vec<_>>();
        assert_eq!(of(Meter::of(4, 4)), ["4/4", "2/2", "2/4", "2/8", "4/2", "4/8"]);
        let jig = of(Meter::of(6, 8));
        assert!(
            jig.contains(&"3/8".to_owned())
                && jig.contains(&"12/8".to_owned())
                && !jig.contains(&"3/4".to_owned())
        );
    }
}
