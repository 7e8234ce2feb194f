//! The readings of one view in one round, each with the ranker's verdict.

use super::entry::Entry;
use super::judge::Judge;
use crate::music::SAME_BARRING;
use crate::rhythm::hints::Round;
use crate::rhythm::policy::{Candidate, Context, Parse};
use crate::rhythm::transducer::Weighting;

/// In octaves: how far the usual beat may be from a given tempo that the bars keep.
const UNEVEN_BEATS: f64 = 0.2;

pub struct Ranking<'a> {
    judge: &'a Judge,
    /// The best of the round before.
    pub before: Option<&'a Entry>,
    pub entries: Vec<Entry>,
    /// Whether a reading is chosen already, so that these are only alternatives.
    pub is_closed: bool,
}

impl<'a> Ranking<'a> {
    pub fn new(judge: &'a Judge, before: Option<&'a Entry>) -> Ranking<'a> {
        Ranking { judge, before, entries: Vec::new(), is_closed: false }
    }

    pub fn leader(&self) -> Option<&Entry> {
        self.entries.iter().min_by(|a, b| a.order(b))
    }

    pub fn add(&mut self, context: &Context<'_>, parse: Parse) {
        let entry = self.judge.entry(context, parse, self.before);
        let new = entry.timeline();
        let Candidate { kind, constraints, .. } = &entry.parse.candidate;
        let weighting = constraints.weighting;
        let is_bound = (context.round <= Round::Counted || self.is_closed)
            && !new.on_file_grid
            && weighting != Weighting::Forced;
        // A search that comes back to the file's own bars has found nothing new.
        let is_known = |known: &Entry| {
            known.parse.candidate.constraints.timing.has_bars()
                && known.timeline().swing.is_some() == new.swing.is_some()
                && known.timeline().apart(new) <= SAME_BARRING
        };
        let is_new = !new.on_file_grid || !self.entries.iter().any(is_known);
        let pickup = context.hints.pickup();
        let holds_pickup = pickup.is_none_or(|lead| lead < new.bars[0].meter.bar_length());
        let hints = context.hints;
        let is_off_tempo = is_bound
            && hints.tempo.is_some()
            && (hints.off_tempo(entry.tempo) > 0.0
                || hints.off_tempo(new.tempo_of_beats()) > UNEVEN_BEATS);
        if is_new && holds_pickup && !is_off_tempo {
            log::debug!(
                "{:?} {kind:?} {weighting:?}: {} at {:.0}, {:.2?}",
                context.round,
                entry.meter,
                entry.tempo,
                entry.verdict
            );
            self.entries.push(entry);
        }
    }
}
