//! What every policy knows of the take.

use super::meters::MeterCandidates;
use super::posterior::MeterPosterior;
use crate::listen::{Evidence, Head};
use crate::music::{Meter, Performance, Seconds};
use crate::rhythm::Request;
use crate::rhythm::model::{Constraints, Heed, MeterHypothesis, Timing, accents};

pub(crate) struct Context<'a> {
    pub performance: &'a Performance,
    pub evidence: Option<&'a Evidence>,
    pub request: &'a Request<'a>,
    pub(super) posterior: Option<MeterPosterior>,
}

impl<'a> Context<'a> {
    pub fn new(
        performance: &'a Performance,
        evidence: Option<&'a Evidence>,
        request: &'a Request<'a>,
    ) -> Context<'a> {
        let posterior =
            evidence.map(|evidence| MeterPosterior::of(evidence, performance.notes.len()));
        Context { performance, evidence, request, posterior }
    }

    pub(super) fn candidates(&self, tempo: Option<(f64, f64)>) -> MeterCandidates<'_> {
        MeterCandidates {
            posterior: self.posterior.as_ref(),
            tempo,
            swing: self.request.hints.swing,
        }
    }

    /// The meters that the user offers, or else those worth trying.
    pub fn meters(&self, tempo: Option<(f64, f64)>) -> Vec<Meter> {
        self.request.offer.meters().unwrap_or_else(|| self.candidates(tempo).meters())
    }

    /// A search among `meters`, at a tempo within `tempo` beats a minute.
    pub fn among(
        &self,
        meters: &[Meter],
        tempo: Option<(f64, f64)>,
        timing: Timing,
    ) -> Constraints {
        let (candidates, given) = (self.candidates(tempo), self.request.offer.meters().is_some());
        let hypotheses_of =
            |&meter| if given { candidates.given(meter) } else { candidates.chosen(meter) };
        let heard: Vec<_> = meters.iter().flat_map(hypotheses_of).collect();
        if heard.is_empty() {
            let unheard = meters.iter().map(|&meter| candidates.hypothesis(meter, meter));
            return self.constraints(timing, unheard.collect(), Heed::NoCounting);
        }
        self.constraints(timing, heard, Heed::All)
    }

    pub(super) fn constraints(
        &self,
        timing: Timing,
        meters: Vec<MeterHypothesis>,
        heed: Heed,
    ) -> Constraints {
        Constraints { timing, meters, heed, swing: self.request.hints.swing, strokes: Vec::new() }
    }

    /// For each stroke, its moment and a rough chance that it starts a bar.
    pub(super) fn downbeat_chances(&self) -> Vec<(Seconds, f64)> {
        let notes = &self.performance.notes;
        let strokes = Timing::Free.strokes(notes);
        let chances: Vec<f32> = match self.evidence {
            Some(evidence) => (strokes.iter())
                .map(|stroke| (-evidence.cost(stroke.notes.start, Head::Downbeat, 1)).exp())
                .collect(),
            None => accents(notes, &strokes).iter().map(|a| (a / 2.0).clamp(0.02, 1.0)).collect(),
        };
        let moments = strokes.iter().map(|stroke| stroke.moment.seconds());
        moments.zip(chances.into_iter().map(f64::from)).collect()
    }
}
