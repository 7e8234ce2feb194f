//! Chooses among the readings of several views, by least expected error.
//!
//! This is the principle of Mohri's paper. The readings, weighted by the ranker, stand for what the
//! player may have meant, and the one that is written lies nearest to them on the whole.

use super::rank::Entry;
use super::request::Effort;
use crate::music::{BarPlace, SAME_BARRING, WELL_BARRED, astray};

/// A view weighs the chance of its best reading, and this much more.
const LEAST_WEIGHT: f32 = 0.1;
/// The error of another meter or level, where all notes astray are an error of one.
pub(super) const RESPELLING: f32 = 0.08;
/// What a nat of the ranker's standing is worth, in the same unit.
pub(super) const STANDING: f32 = 0.005;
/// One view is enough if its reading has this chance, and its plan that.
const SURE: f32 = 0.93;
const SURE_OF_PLAN: f32 = 0.6;
/// Otherwise the views for the best must outweigh those against it by so much.
const USUAL_LEAD: f32 = 1.6;
const THOROUGH_LEAD: f32 = 4.0;

/// A reading, with its share of its view's weight.
pub struct Vote {
    pub entry: Entry,
    pub(super) weight: f32,
    /// For each vote, the share of this one's beats that are astray there.
    apart: Vec<f32>,
    /// Its timeline's, which are slow to find.
    places: Vec<BarPlace>,
}

/// The readings of one round.
#[derive(Default)]
pub struct Consensus {
    /// The best of the round before.
    pub before: Option<Entry>,
    pub votes: Vec<Vote>,
    /// The best vote of each view that has any.
    leaders: Vec<usize>,
}

fn apart(meant: &Entry, written: &Entry) -> f32 {
    meant.timeline().apart(written.timeline()) as f32
}

impl Consensus {
    pub(super) fn after(before: Option<Entry>) -> Consensus {
        Consensus { before, ..Consensus::default() }
    }

    /// The readings of one more view.
    pub(super) fn add(&mut self, mut entries: Vec<Entry>) {
        entries.sort_by(Entry::order);
        let Some(Entry { verdict, is_sound, .. }) = entries.first().cloned() else { return };
        entries.retain(|entry| entry.is_sound == is_sound);
        let odds = |entry: &Entry| (entry.verdict.standing() - verdict.standing()).exp();
        let weight = LEAST_WEIGHT + if is_sound { verdict.chance() } else { 0.0 };
        let scale = weight / entries.iter().map(odds).sum::<f32>();
        self.leaders.push(self.votes.len());
        for entry in entries {
            let places = Vec::from_iter(entry.timeline().some_places());
            let apart = |meant: &[BarPlace], written: &[BarPlace]| {
                astray(meant.iter().copied().zip(written.iter().copied())) as f32
            };
            let to_earlier = self.votes.iter().map(|vote| apart(&places, &vote.places));
            let to_all = to_earlier.chain([0.0]).collect();
            self.votes.iter_mut().for_each(|vote| vote.apart.push(apart(&vote.places, &places)));
            self.votes.push(Vote { weight: scale * odds(&entry), entry, apart: to_all, places });
        }
    }

    /// With only the readings that are `wanted`.
    pub(super) fn narrowed(&self, wanted: impl Fn(&Entry) -> bool) -> Consensus {
        let mut narrowed = Consensus::default();
        let ends = self.leaders.iter().skip(1).copied().chain([self.votes.len()]);
        for (&start, end) in self.leaders.iter().zip(ends) {
            let entries = self.votes[start..end].iter().map(|vote| &vote.entry);
            narrowed.add(entries.filter(|entry| wanted(entry)).cloned().collect());
        }
        narrowed
    }

    /// The weighted mean of some figure over all votes.
    fn expected(&self, figure: impl Fn(&Vote) -> f32) -> f32 {
        let total: f32 = self.votes.iter().map(|vote| vote.weight).sum();
        self.votes.iter().map(|vote| vote.weight * figure(vote)).sum::<f32>() / total
    }

    fn best_index(&self) -> Option<usize> {
        let risk = |index: usize| {
            let entry = &self.votes[index].entry;
            let respelled =
                |vote: &Vote| RESPELLING * f32::from(!vote.entry.is_counted_like(entry));
            self.expected(|vote| vote.apart[index] + respelled(vote))
                - STANDING * entry.verdict.standing()
        };
        let risks = (0..self.votes.len())
            .map(|index| (!self.votes[index].entry.is_sound, risk(index), index));
        Some(risks.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?.2)
    }

    pub fn best(&self) -> Option<&Entry> {
        Some(&self.votes[self.best_index()?].entry)
    }

    /// The best reading of each view.
    pub(super) fn leaders(&self) -> impl ExactSizeIterator<Item = &Entry> {
        self.leaders.iter().map(|&index| &self.votes[index].entry)
    }

    /// Whether further views are unlikely to change the best.
    pub(super) fn is_agreed(&self, effort: Effort) -> bool {
        let Some(index) = self.best_index() else { return false };
        let best = &self.votes[index].entry;
        if effort != Effort::Thorough && self.leaders.len() == 1 {
            let plan = &best.parse.candidate.input.plan;
            let is_counted = best.parse.candidate.constraints.timing.has_bars()
                || plan.merit.exp() >= SURE_OF_PLAN;
            return best.is_sound && best.verdict.chance() >= SURE && is_counted;
        }
        let side = |vote: &Vote| {
            let agrees =
                vote.apart[index] <= SAME_BARRING as f32 && vote.entry.is_counted_like(best);
            if agrees { vote.weight } else { -vote.weight }
        };
        let lead: f32 = self.votes.iter().map(side).sum();
        lead >= if effort == Effort::Thorough { THOROUGH_LEAD } else { USUAL_LEAD }
    }

    /// The share of the beats that are expected to be astray in a reading, and the share of the votes by
    /// which it needs no barring again.
    pub(super) fn support(&self, entry: &Entry) -> (f32, f32) {
        let is_barred = |vote: &Vote| f32::from(apart(&vote.entry, entry) <= WELL_BARRED as f32);
        (self.expected(|vote| apart(&vote.entry, entry)), self.expected(is_barred))
    }

    /// Up to `count` readings that differ from the best and from each other. Each is the one that is
    /// likeliest to be right if those before it are not; at the end come mere respellings. `further`
    /// has readings that no view has voted for.
    pub(super) fn rivals<'a>(
        &'a self,
        best: &'a Entry,
        further: &'a [Entry],
        count: usize,
    ) -> Vec<&'a Entry> {
        let mut all = Vec::from_iter(self.votes.iter().map(|vote| &vote.entry).chain(further));
        all.sort_by(|a, b| a.order(b));
        let mut chosen = vec![best];
        while chosen.len() <= count {
            let is_near = |a: &Entry, b: &Entry, limit: f64| apart(a, b) <= limit as f32;
            let is_open =
                |entry: &&&Entry| !chosen.iter().any(|known| is_near(known, entry, SAME_BARRING));
            let open = Vec::from_iter(all.iter().filter(is_open).copied());
            let worth = |entry: &Entry| {
                let covered = open.iter().filter(|other| is_near(other, entry, WELL_BARRED));
                entry.verdict.odds + covered.map(|other| other.verdict.chance()).sum::<f32>().ln()
            };
            let scored = open.iter().map(|&entry| (entry.is_sound, worth(entry), entry)).rev();
            let rebarred =
                scored.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|found| found.2);
            let is_respelled = |entry: &&Entry| {
                !chosen.iter().any(|known| {
                    known.is_counted_like(entry) && is_near(known, entry, SAME_BARRING)
                })
            };
            let Some(next) = rebarred.or_else(|| all.iter().copied().find(is_respelled)) else {
                break;
            };
            chosen.push(next);
        }
        chosen.split_off(1)
    }
}
