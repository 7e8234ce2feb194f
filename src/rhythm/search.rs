//! The searches of one view in one round: propose, decode, rank.

use std::cell::Cell;
use std::sync::Arc;

use super::abreast::abreast;
use super::decode::{Decoder, Draft, Tables};
use super::error::Error;
use super::hints::Round;
use super::networks;
use super::policy::{
    Approach, Candidate, Context, HeardDraft, Parse, View, approach, candidates, feel, mending,
};
use super::rank::{Entry, Ranking};
use super::request::{Effort, KeepGoing};
use super::transducer::{Heard, Weighting};
use crate::listen::Evidence;

/// No more candidates are searched once the best has this confidence.
const SURE: f32 = 0.93;
/// Less will do for the bars that a sequenced file declares.
const SURE_OF_FILE: f32 = 0.8;
/// The share of the remaining work that each search is taken to be.
const SEARCH_SHARE: f32 = 0.5;

pub struct Search<'a> {
    context: Context<'a>,
    ranking: Ranking<'a>,
    tables: Tables,
    keep_going: KeepGoing<'a>,
    /// The share done.
    progress: Cell<f32>,
    /// Whether the first draft swung, though it was made as straight. Then all later ones are swung.
    is_swung: bool,
}

impl<'a> Search<'a> {
    pub fn new(
        context: Context<'a>,
        ranking: Ranking<'a>,
        keep_going: KeepGoing<'a>,
    ) -> Search<'a> {
        let is_swung = ranking.before.is_some_and(must_swing);
        let tables = Tables::default();
        Search { context, ranking, tables, keep_going, progress: Cell::new(0.0), is_swung }
    }

    /// One that swings if another view has found that the take does. Straight eighths may have the same
    /// bar lines, so the consensus cannot tell.
    pub fn swung_like(self, other: Option<&Entry>) -> Search<'a> {
        Search { is_swung: self.is_swung || other.is_some_and(must_swing), ..self }
    }

    /// Reports the progress of one more search as a part of the whole.
    fn watch(&self) -> impl Fn(f32) -> bool {
        let done = self.progress.get();
        move |share| {
            self.progress.update(|most| most.max(done + (1.0 - done) * share * SEARCH_SHARE));
            (self.keep_going)(self.progress.get())
        }
    }

    /// The readings that come of new drafts, until the ranker is sure of one. The best is first.
    pub fn afresh(mut self, view: View) -> Result<Vec<Entry>, Error> {
        let context = &{ self.context };
        let before = self.ranking.before.map(|before| &before.parse);
        let mut later = Vec::new();
        for approach in approach::approaches(context, view, before.map(|before| &*before.draft))? {
            let Some(drafted) = self.drafted(approach)? else { continue };
            if let Some(window) = context.window {
                self.enter(mending::candidates(window, context, &drafted))?;
                break;
            }
            if let Some(before) = before.filter(|_| self.ranking.leader().is_none()) {
                self.enter(candidates::respelled(context, &drafted, before))?;
            }
            let mut planned = candidates::planned(context, &drafted).into_iter();
            self.enter(planned.next())?;
            if self.ranking.leader().is_none() {
                self.enter(planned.by_ref().chain(candidates::forced(context, &drafted)))?;
            }
            later.extend(planned.enumerate());
        }
        later.sort_by_key(|(place, _)| *place);
        self.enter(later.into_iter().map(|(_, candidate)| candidate))?;
        let mut entries = self.ranking.entries;
        entries.sort_by(Entry::order);
        // The others are seldom written. A window's are small, and its confinement is gone.
        let others = entries.iter_mut().skip(1).filter(|_| context.window.is_none());
        others.for_each(|entry| entry.parse.lattice = None);
        Ok(entries)
    }

    /// Those that a musician would call different from the best.
    pub fn alternatives(mut self, best: &Entry) -> Result<Vec<Entry>, Error> {
        self.ranking.is_closed = true;
        self.enter(candidates::alternatives(&self.context, &best.parse))?;
        Ok(self.ranking.entries)
    }

    fn is_settled(&self) -> bool {
        let best = self.ranking.leader().filter(|best| best.is_sound && !self.ranking.is_closed);
        best.is_some_and(|best| match self.context.request.effort {
            Effort::Least => true,
            Effort::Most | Effort::MostOf(_) if self.context.is_last_round() => false,
            _ if best.parse.candidate.constraints.weighting == Weighting::File => {
                best.verdict.chance() >= SURE_OF_FILE
            }
            _ => best.verdict.chance() >= SURE,
        })
    }

    /// Makes a draft, if one is still wanted, and lets the bar network read it.
    fn drafted(&mut self, approach: Approach) -> Result<Option<Arc<HeardDraft>>, Error> {
        let context = &{ self.context };
        let swings = self.is_swung && context.hints.meters.iter().all(|meter| meter.can_swing());
        let approach = if swings { approach.swung() } else { approach };
        let leader = self.ranking.leader();
        if (approach.is_fallback || self.is_settled()) && leader.is_some_and(|best| best.is_sound) {
            return Ok(None);
        }
        let again = networks::listen_again(context, &approach);
        let first = again.as_ref().or(context.evidence);
        let found =
            draft(context, &approach, first, &Decoder::sharing(&self.tables, &self.watch()))?;
        let Some(draft) = found else { return Ok(None) };
        let is_first = context.round == Round::Unhinted && leader.is_none();
        let is_open = context.hints.swing.is_none() && approach.swing.is_none();
        if is_first && is_open && feel::is_swung(&draft) {
            self.is_swung = true;
            return self.drafted(approach);
        }
        let Some(approach) = approach.measured(&draft) else { return Ok(None) };
        let posterior =
            first.and_then(|first| networks::posterior(context, &approach, first, &draft));
        Ok(Some(Arc::new(HeardDraft { approach, again, draft, posterior })))
    }

    /// Decodes candidates and ranks them, until that is settled. One that was decoded beside the last
    /// is dropped, so the result is the same on any number of threads.
    fn enter(&mut self, candidates: impl IntoIterator<Item = Candidate>) -> Result<(), Error> {
        let context = &{ self.context };
        let mut candidates = candidates.into_iter().peekable();
        while !self.is_settled() && candidates.peek().is_some() {
            let batch = Vec::from_iter(candidates.by_ref().take(context.request.threads.count()));
            for Candidate { input, .. } in &batch {
                input.output.get_or_init(|| networks::answer(context, input));
            }
            let tables = &self.tables;
            let decode = |mut candidate: Candidate, keep_going: KeepGoing<'_>| {
                let found = Decoder::sharing(tables, keep_going)
                    .beam(&mut candidate.transducer(context))?;
                candidate.constraints.release();
                Ok(found.map(|(draft, lattice)| Parse {
                    candidate,
                    draft: draft.into(),
                    lattice: Some(lattice.into()),
                }))
            };
            let found: Vec<Result<_, Error>> =
                abreast(context.request.threads, batch, &self.watch(), decode);
            for parse in found {
                if let Some(parse) = parse?.filter(|_| !self.is_settled()) {
                    self.ranking.add(context, parse);
                }
            }
        }
        Ok(())
    }
}

fn must_swing(entry: &Entry) -> bool {
    entry.parse.candidate.input.approach.must_swing
}

/// The first search under an approach. `first` is the first network's evidence.
pub(super) fn draft(
    context: &Context<'_>,
    approach: &Approach,
    first: Option<&Evidence>,
    decoder: &Decoder<'_>,
) -> Result<Option<Draft>, Error> {
    let constraints = approach.draft_constraints(context, first);
    let found =
        decoder.beam(&mut context.transducer(&constraints, Heard { first, second: None }))?;
    Ok(found.map(|(draft, _)| draft))
}
