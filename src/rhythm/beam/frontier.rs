//! The hypotheses that one stroke leads to: merged, then cut to the beam.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::routes::Routes;
use super::trail::{Link, Node, RIVAL_MARGIN, Trail};
use crate::grammar::Leaf;
use crate::music::Time;
use crate::rhythm::lattice::Onset;
use crate::rhythm::model::Model;
use crate::rhythm::pulse::Pulse;

/// Hypotheses whose tempos fall in one bin of this many `LogSteps` (about 8%) are merged.
const TEMPO_BIN: i16 = 32;
/// The share of the beam left to a lane that has just been entered by a change of meter.
const CHANGE_MARGIN: f32 = 0.3;

/// The share of the beam that a narrowed lane gets back at each stroke.
const BEAM_RECOVERY: f32 = 0.08;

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

pub(super) struct Frontier {
    candidates: Vec<Candidate>,
    by_state: FxHashMap<(u64, i64), u32>,
    /// For each lane, the cost past which nothing is kept.
    limits: Vec<f32>,
    best: f32,
    order: Vec<(u16, f32, u32)>,
    /// For each lane, narrowed while it overflows, so that less is made only to be dropped.
    beams: Vec<f32>,
    widest: f32,
    /// How far a lane's best may fall behind before a change of meter would catch up cheaper.
    lag: f32,
    capacity: usize,
    pinned: bool,
}

impl Frontier {
    pub fn new(model: &Model) -> Frontier {
        let weights = &model.weights;
        Frontier {
            candidates: Vec::new(),
            by_state: FxHashMap::default(),
            limits: vec![f32::MAX; model.lanes.len()],
            best: f32::MAX,
            order: Vec::new(),
            beams: vec![weights.beam; model.lanes.len()],
            widest: weights.beam,
            lag: (weights.meter_change + CHANGE_MARGIN * weights.beam).max(weights.beam),
            capacity: weights.hypotheses as usize,
            pinned: model.pin.is_some(),
        }
    }

    #[inline]
    pub fn limit(&self, lane: u16) -> f32 {
        self.limits[usize::from(lane)]
    }

    #[inline]
    pub fn offer(&mut self, hypothesis: Hypothesis, step: Step) {
        let Hypothesis { cost, lane, slot, onset, leaf, graces, pulse, at, .. } = hypothesis;
        if cost > self.limit(lane) {
            return;
        }
        self.limits[usize::from(lane)] = self.limit(lane).min(cost + self.beams[usize::from(lane)]);
        if cost < self.best {
            self.best = cost;
            self.limits.iter_mut().for_each(|limit| *limit = limit.min(cost + self.lag));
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
        self.order.clear();
        for (index, Candidate { hypothesis, .. }) in self.candidates.iter().enumerate() {
            if hypothesis.cost <= self.limits[usize::from(hypothesis.lane)] {
                self.order.push((hypothesis.lane, hypothesis.cost, index as u32));
            }
        }
        self.order
            .sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)).then(a.2.cmp(&b.2)));
        for lane in self.order.chunk_by(|a, b| a.0 == b.0) {
            let beam = &mut self.beams[usize::from(lane[0].0)];
            let filled = lane.get(self.capacity).map_or(*beam, |dropped| dropped.1 - lane[0].1);
            *beam = (filled + BEAM_RECOVERY * self.widest).min(self.widest);
        }
        hypotheses.clear();
        for &(lane, cost, index) in
            self.order.chunk_by(|a, b| a.0 == b.0).flat_map(|lane| lane.iter().take(self.capacity))
        {
            let Candidate { mut hypothesis, step, rival } = self.candidates[index as usize];
            if let Step::Arrived(link) = step {
                let position = routes[usize::from(lane)].spots[hypothesis.slot as usize].position;
                let rival = rival
                    .map(|(link, rival)| (link, rival - cost))
                    .filter(|(_, slack)| *slack <= RIVAL_MARGIN);
                let onset = Onset { stroke: stroke as u32, lane, position, at: hypothesis.at };
                hypothesis.node = trail.push(Node { onset, link, rival });
            }
            hypothesis.cost -= self.best;
            hypotheses.push(hypothesis);
        }
        self.candidates.clear();
        self.by_state.clear();
        self.limits.fill(f32::MAX);
        let best = std::mem::replace(&mut self.best, f32::MAX);
        if hypotheses.is_empty() { 0.0 } else { best }
    }
}
