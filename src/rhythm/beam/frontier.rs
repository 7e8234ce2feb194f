//! The hypotheses that one stroke leads to: merged, then cut to the beam.
//!
//! Evidence on which beat is the first, or on half or double time, is faint in each note and adds up
//! over many bars. One beam would fill with small variants of the leader and lose the other counts
//! before that. So hypotheses fall into families, by lane, beat of the bar and band of tempo. A
//! family is narrow, but may lag far behind the best.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::routes::Routes;
use super::trail::{Link, Node, RIVAL_MARGIN, Trail};
use crate::grammar::Leaf;
use crate::music::Time;
use crate::rhythm::lattice::Onset;
use crate::rhythm::model::Model;
use crate::rhythm::pulse::{LogSteps, OCTAVE, Pulse};
use crate::rhythm::weights::Weights;

/// Hypotheses whose tempos fall in one bin of this many `LogSteps` (about 8%) are merged.
const TEMPO_BIN: LogSteps = 32;
/// The width of a family's band of tempo.
const TEMPO_BAND: LogSteps = OCTAVE * 3 / 4;

/// A state of the product, in the shadow of its last onset.
#[derive(Clone, Copy)]
pub(super) struct Hypothesis {
    /// From the start of the piece, less `Trail::base`.
    pub cost: f32,
    /// The transducer's cost since the last onset.
    pub carried: f32,
    /// The last onset: its node in the trail, its stroke, and where and how it is written.
    pub node: u32,
    pub onset: u32,
    pub slot: u32,
    pub lane: u16,
    pub leaf: Leaf,
    pub at: Time,
    /// Strokes held back as grace notes to the next onset.
    pub graces: u32,
    pub pulse: Pulse,
    /// Families are numbered afresh at each stroke, best first.
    pub family: u16,
}

#[derive(Clone, Copy)]
pub(super) enum Step {
    Passed,
    Arrived(Link),
}

struct Candidate {
    hypothesis: Hypothesis,
    step: Step,
    /// The second best way here, with its cost.
    rival: Option<(Link, f32)>,
}

struct Family {
    lane: u16,
    beat: u8,
    band: LogSteps,
    best: f32,
    members: usize,
    /// The cost past which none of its successors is kept.
    limit: f32,
}

pub(super) struct Frontier {
    candidates: Vec<Candidate>,
    by_state: FxHashMap<(u64, i64), u32>,
    order: Vec<(f32, u32)>,
    /// Those of the hypotheses in hand.
    families: Vec<Family>,
    /// For each lane, the cost past which nothing is kept.
    limits: Vec<f32>,
    best: f32,
    weights: Weights,
    pinned: bool,
}

impl Frontier {
    pub fn new(model: &Model) -> Frontier {
        Frontier {
            candidates: Vec::new(),
            by_state: FxHashMap::default(),
            order: Vec::new(),
            families: Vec::new(),
            limits: vec![f32::MAX; model.lanes.len()],
            best: f32::MAX,
            weights: model.weights,
            pinned: model.pin.is_some(),
        }
    }

    /// The most that a successor of `from` may cost in `lane`.
    #[inline]
    pub fn limit(&self, from: &Hypothesis, lane: u16) -> f32 {
        let change = if lane == from.lane { 0.0 } else { self.weights.meter_change };
        let family = self.families.get(usize::from(from.family));
        self.limits[usize::from(lane)].min(family.map_or(f32::MAX, |family| family.limit + change))
    }

    /// `hypothesis` still has the family that it comes from, or none if it opens the piece.
    #[inline]
    pub fn offer(&mut self, hypothesis: Hypothesis, step: Step) {
        let Hypothesis { cost, lane, slot, onset, leaf, graces, pulse, at, family, .. } =
            hypothesis;
        let limit = &mut self.limits[usize::from(lane)];
        if cost > *limit {
            return;
        }
        *limit = limit.min(cost + self.weights.family_lag);
        if let Some(family) = self.families.get_mut(usize::from(family)) {
            family.limit = family.limit.min(cost + self.weights.beam);
        }
        if cost < self.best {
            self.best = cost;
            // Further behind than this, a change of meter would catch up more cheaply.
            let hopeless = cost + self.weights.meter_change + self.weights.beam / 2.0;
            self.limits.iter_mut().for_each(|limit| *limit = limit.min(hopeless));
        }
        let kinds = u64::from(leaf == Leaf::Grace) << 1 | u64::from(graces > 0);
        let place = u64::from(onset) << 34 | u64::from(lane) << 24 | u64::from(slot) << 2 | kinds;
        let motion =
            if self.pinned { at.units() } else { i64::from(pulse.tempo.div_euclid(TEMPO_BIN)) };
        match self.by_state.entry((place, motion)) {
            Entry::Vacant(entry) => {
                entry.insert(self.candidates.len() as u32);
                self.candidates.push(Candidate { hypothesis, step, rival: None });
            }
            Entry::Occupied(entry) => {
                let known = &mut self.candidates[*entry.get() as usize];
                let mut loser = (step, cost);
                if cost < known.hypothesis.cost {
                    loser = (known.step, known.hypothesis.cost);
                    (known.hypothesis, known.step) = (hypothesis, step);
                }
                if let (Step::Arrived(link), cost) = loser
                    && known.rival.is_none_or(|(_, rival)| cost < rival)
                {
                    known.rival = Some((link, cost));
                }
            }
        }
    }

    /// Moves the survivors to `hypotheses`, with their new onsets in the trail, and makes ready for
    /// the next stroke. Returns the best cost, which is taken off them all to keep `f32` precise.
    pub fn settle(
        &mut self,
        stroke: usize,
        routes: &[Routes<'_>],
        trail: &mut Trail,
        hypotheses: &mut Vec<Hypothesis>,
    ) -> f32 {
        let mut order = std::mem::take(&mut self.order);
        let costs = self
            .candidates
            .iter()
            .zip(0..)
            .map(|(candidate, index)| (&candidate.hypothesis, index));
        order.clear();
        order.extend(
            costs
                .filter(|(new, _)| new.cost <= self.limits[usize::from(new.lane)])
                .map(|(new, index)| (new.cost, index)),
        );
        order.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        hypotheses.clear();
        self.families.clear();
        for &(cost, index) in &order {
            let Candidate { mut hypothesis, step, rival } = self.candidates[index as usize];
            let spot = &routes[usize::from(hypothesis.lane)].spots[hypothesis.slot as usize];
            let Some(family) = self.admit(&hypothesis, spot.beat) else { continue };
            if let Step::Arrived(link) = step {
                let rival = rival
                    .map(|(link, rival)| (link, rival - cost))
                    .filter(|(_, slack)| *slack <= RIVAL_MARGIN);
                let onset = Onset {
                    stroke: stroke as u32,
                    lane: hypothesis.lane,
                    position: spot.position,
                    at: hypothesis.at,
                };
                hypothesis.node = trail.push(Node { onset, link, rival });
            }
            hypotheses.push(Hypothesis { cost: cost - self.best, family, ..hypothesis });
        }
        self.order = order;
        self.candidates.clear();
        self.by_state.clear();
        self.limits.fill(f32::MAX);
        let best = std::mem::replace(&mut self.best, f32::MAX);
        if hypotheses.is_empty() { 0.0 } else { best }
    }

    /// The family of a hypothesis, if there is room in it. Hypotheses come best first.
    fn admit(&mut self, hypothesis: &Hypothesis, beat: u8) -> Option<u16> {
        let (lane, band) = (hypothesis.lane, hypothesis.pulse.tempo.div_euclid(TEMPO_BAND));
        let (mut in_lane, weights) = (0, &self.weights);
        for (number, family) in
            self.families.iter_mut().enumerate().filter(|(_, family)| family.lane == lane)
        {
            if (family.beat, family.band) == (beat, band) {
                let room = if in_lane == 0 { weights.leaders } else { weights.members };
                family.members += 1;
                return (family.members <= room as usize
                    && hypothesis.cost <= family.best + weights.beam)
                    .then_some(number as u16);
            }
            in_lane += 1;
        }
        (in_lane < weights.families as usize).then(|| {
            self.families.push(Family {
                lane,
                beat,
                band,
                best: hypothesis.cost,
                members: 1,
                limit: f32::MAX,
            });
            self.families.len() as u16 - 1
        })
    }
}
