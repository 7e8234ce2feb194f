//! What every policy knows of the take, and the constraints of the draft.

use super::meters::COMMON_METERS;
use crate::listen::classes::{self, LONGEST_BEAT, METERS, SHORTEST_BEAT};
use crate::listen::{Evidence, Head};
use crate::music::{Meter, Performance, Seconds};
use crate::rhythm::Request;
use crate::rhythm::model::{Constraints, Heed, MeterHypothesis, Timing, accents};

/// A meter is tried in the draft if it has this share of the likeliest one's probability over the
/// piece,
const LEAST_SHARE: f32 = 0.6;
/// or this probability over one run of so many notes.
const LEAST_PEAK: f32 = 0.7;
const RUN: usize = 128;
const MOST_METERS: usize = 2;
/// The nats that each stroke of the draft pays, by -ln of its meter's share over the piece.
const PIECE_METER: f32 = 0.5;
/// How far playing strays from a hinted tempo, and from the ends of a hinted range, as factors.
const TEMPO_SLACK: f64 = 1.45;
const RANGE_SLACK: f64 = 1.2;
/// Every tempo that the networks know, in beats a minute.
pub(super) const ANY_TEMPO: (f64, f64) = (60.0 / LONGEST_BEAT, 60.0 / SHORTEST_BEAT);

#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub performance: &'a Performance,
    pub evidence: Option<&'a Evidence>,
    pub request: &'a Request<'a>,
    /// The share of a quarter note that the first of two swung eighths takes.
    pub swing: Option<f64>,
}

impl Context<'_> {
    /// Whether the search may choose a meter.
    pub(super) fn allows(&self, meter: Meter) -> bool {
        self.request.offer.has(meter) && (self.swing.is_none() || meter.can_swing())
    }

    /// The meters worth a draft, each with the nats that a stroke pays for it.
    fn draft_meters(&self) -> Vec<(Meter, f32)> {
        let given = self.request.offer.meters();
        let Some(evidence) = self.evidence else {
            let common =
                || COMMON_METERS.into_iter().filter(|&(meter, _)| self.allows(meter)).collect();
            return given
                .map_or_else(common, |given| given.into_iter().map(|m| (m, 0.0)).collect());
        };
        let notes = self.performance.notes.len();
        let runs = notes.div_ceil(RUN);
        let (mut shares, mut peaks) = ([1e-4; METERS.len() + 1], [0.0; METERS.len() + 1]);
        for run in (0..runs).map(|run| (run * notes / runs..(run + 1) * notes / runs).step_by(3)) {
            let (mut means, count) = ([0.0; METERS.len() + 1], run.len() as f32);
            for note in run {
                let chances = evidence.strokes.probabilities(note, Head::Meter);
                means.iter_mut().zip(chances).for_each(|(mean, chance)| *mean += chance / count);
            }
            for (class, mean) in means.into_iter().enumerate() {
                shares[class] += mean / runs as f32;
                peaks[class] = mean.max(peaks[class]);
            }
        }
        let share = |meter: &Meter| shares[classes::meter(*meter)];
        let meters = given.unwrap_or_else(|| {
            let mut ranked: Vec<Meter> =
                METERS.into_iter().filter(|&meter| self.allows(meter)).collect();
            ranked.sort_by(|a, b| share(b).total_cmp(&share(a)));
            let least = LEAST_SHARE * ranked.first().map_or(0.0, share);
            ranked.retain(|meter| {
                share(meter) >= least || peaks[classes::meter(*meter)] >= LEAST_PEAK
            });
            ranked.truncate(MOST_METERS);
            ranked
        });
        meters.into_iter().map(|meter| (meter, -PIECE_METER * share(&meter).ln())).collect()
    }

    /// The constraints of a draft of free playing.
    pub fn free(&self) -> Constraints {
        let hints = self.request.hints;
        let tempos = hints.tempo.map_or(ANY_TEMPO, |(slowest, fastest)| {
            let middle = (slowest * fastest).sqrt();
            (
                (middle / TEMPO_SLACK).min(slowest / RANGE_SLACK),
                (middle * TEMPO_SLACK).max(fastest * RANGE_SLACK),
            )
        });
        let mut meters = self.draft_meters();
        for &(_, meter) in &hints.meter_changes {
            if meters.iter().all(|known| known.0 != meter) {
                meters.push((meter, 0.0));
            }
        }
        let hypothesis = |(meter, prior)| MeterHypothesis {
            prior,
            ..MeterHypothesis::new(meter, tempos, self.swing)
        };
        let meters = meters.into_iter().map(hypothesis).collect();
        let mut constraints =
            Constraints { timing: Timing::Free, meters, heed: Heed::All, strokes: Vec::new() };
        if !hints.meter_changes.is_empty() {
            for (index, stroke) in Timing::Free.strokes(&self.performance.notes).iter().enumerate()
            {
                constraints.stroke_mut(index).meter = hints.meter_at(stroke.seconds);
            }
        }
        constraints
    }

    /// For each stroke, its moment and a rough chance that it starts a bar.
    pub(super) fn downbeat_chances(&self) -> Vec<(Seconds, f64)> {
        let notes = &self.performance.notes;
        let strokes = Timing::Free.strokes(notes);
        let chances: Vec<f32> = match self.evidence {
            Some(evidence) => (strokes.iter())
                .map(|stroke| evidence.strokes.probability(stroke.notes.start, Head::Downbeat, 1))
                .collect(),
            None => accents(notes, &strokes).iter().map(|a| (a / 2.0).clamp(0.02, 1.0)).collect(),
        };
        strokes
            .iter()
            .map(|stroke| stroke.seconds)
            .zip(chances.into_iter().map(f64::from))
            .collect()
    }
}
