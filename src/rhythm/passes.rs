//! The searches of a whole take.

use super::abreast::in_turn;
use super::consensus::Consensus;
use super::decode::Decoder;
use super::error::Error;
use super::hints::Round;
use super::policy::{Context, Fit, Parse, View};
use super::rank::{Entry, Judge, Ranking};
use super::reading::Reading;
use super::request::{KeepGoing, Request, Take};
use super::search::Search;
use super::trust;
use crate::compute::Threads;

/// The readings of a whole take, with no regard to any mark. There is at least one, and the best is first.
pub(super) fn search(
    take: Take<'_>,
    request: &Request<'_>,
    keep_going: KeepGoing<'_>,
) -> Result<Vec<Reading>, Error> {
    deliberate(take, request, keep_going, |context, consensus, best| {
        let finish =
            |entry| Ok(trust::judged(context, consensus, entry, word(context, entry, keep_going)?));
        best.iter().map(finish).collect()
    })
}

/// Reads the take without the hints on counting, and again with them unless that obeys. `finish` gets
/// the last consensus, and the readings that are asked for.
pub fn deliberate<T>(
    Take { performance, evidence }: Take<'_>,
    request: &Request<'_>,
    keep_going: KeepGoing<'_>,
    finish: impl FnOnce(&Context<'_>, &Consensus, &[Entry]) -> Result<T, Error>,
) -> Result<T, Error> {
    let unhinted = request.hints.without_counting();
    let fit = Fit::of(performance, request.hints);
    let judge = &Judge::new(&performance.notes);
    let hinted = Context {
        fit: fit.as_ref(),
        ..Context::of(Take { performance, evidence }, request, Round::Counted)
    };
    let mut context = Context { round: Round::Unhinted, hints: &unhinted, ..hinted };
    let mut consensus = Consensus::default();
    read_views(&context, judge, &mut consensus, keep_going)?;
    let obeys = |entry: &Entry| {
        let onsets = entry.parse.draft.onsets.iter().map(|onset| (onset.seconds, onset.meter));
        request.hints.are_obeyed_by(entry.timeline(), &Vec::from_iter(onsets))
    };
    let best = match consensus.best().cloned() {
        // To be told what it has found changes nothing, but that its rivals must obey too.
        Some(best) if obeys(&best) => {
            if request.hints.last_round() == Round::Counted {
                context = hinted;
                consensus = consensus.narrowed(obeys);
            }
            best
        }
        before => {
            context = hinted;
            consensus = Consensus::after(before);
            read_views(&context, judge, &mut consensus, keep_going)?;
            consensus.best().ok_or(Error::Unwritable)?.clone()
        }
    };
    let mut readings = vec![best.clone()];
    if request.readings > 1 {
        let ranking = Ranking::new(judge, consensus.before.as_ref());
        let further = Search::new(context, ranking, keep_going).alternatives(&best)?;
        readings
            .extend(consensus.rivals(&best, &further, request.readings - 1).into_iter().cloned());
    }
    finish(&context, &consensus, &readings)
}

/// Reads views until they agree. They are counted in order, and one that was read beside the last
/// is dropped, so the result is the same on any number of threads.
pub(super) fn read_views(
    context: &Context<'_>,
    judge: &Judge,
    consensus: &mut Consensus,
    keep_going: KeepGoing<'_>,
) -> Result<(), Error> {
    let Request { threads, effort, .. } = context.request;
    let views = View::all(context);
    let before = consensus.before.clone();
    // One view is often enough, so the first has all the threads.
    for (done, batch) in [(0, &views[..1]), (1, &views[1..])] {
        let request = Request {
            threads: if batch.len() == 1 { threads } else { Threads::ONE },
            ..context.request
        };
        let first = consensus.leaders().next().cloned();
        let read = |&view: &View, keep_going: KeepGoing<'_>| {
            let ranking = Ranking::new(judge, before.as_ref());
            let search = Search::new(Context { request, ..*context }, ranking, keep_going);
            search.swung_like(first.as_ref()).afresh(view)
        };
        let watched = |share: f32| {
            keep_going((done as f32 + share * batch.len() as f32) / views.len() as f32)
        };
        let is_enough = |entries| {
            consensus.add(entries);
            consensus.is_agreed(effort)
        };
        if in_turn(threads, batch, &watched, read, is_enough)? {
            break;
        }
    }
    Ok(())
}

/// The marking search finds an entry's word, on the product of its lattice and the grammars.
pub(super) fn word(
    context: &Context<'_>,
    entry: &Entry,
    keep_going: KeepGoing<'_>,
) -> Result<Reading, Error> {
    let Parse { candidate, draft, lattice } = &entry.parse;
    let (transducer, decoder) = (candidate.transducer(context), Decoder::new(keep_going));
    let path = match lattice {
        _ if context.request.hints.exact => decoder.exact_path(&transducer, draft.weight)?,
        Some(lattice) => lattice.best_path(&transducer)?,
        None => {
            let found = decoder.beam(&mut candidate.transducer(context))?;
            found.ok_or(Error::Unwritable)?.1.best_path(&transducer)?
        }
    };
    Ok(Reading::new(path.ok_or(Error::Unwritable)?, &transducer))
}
