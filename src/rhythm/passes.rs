//! Every search that a transcription makes.

use super::decode::Decoder;
use super::model::{Constraints, Transducer};
use super::policy::{Candidates, Context, alternatives, grid, hints, level};
use super::{Error, Reading, Request};
use crate::listen::Evidence;
use crate::music::Performance;

/// A reading, with the constraints that it was found under.
type Parse = (Constraints, Reading);

/// Finds the bars and the place of every note. The performance has at least one, and so has the
/// result, which is in order of merit.
pub(crate) fn parse(
    performance: &Performance,
    evidence: Option<&Evidence>,
    request: &Request<'_>,
) -> Result<Vec<Reading>, Error> {
    let passes = Passes::new(performance, evidence, request);
    let mut best = passes.first_of(grid::candidates(&passes.context)?)?;
    grid::announce(&best.0);
    if let Some(steady) = level::steadied(&passes.context, &best.0, &best.1) {
        best = (steady.clone(), passes.search(steady)?.map_or(best.1, |found| found.1));
    }
    let (constraints, mut best) = passes.obeying_hints(best)?.ok_or(Error::HintsUnmet)?;
    if request.hints.exact {
        best = passes.search_exactly(&constraints, &best)?;
    }
    let mut others = Vec::new();
    for constraints in alternatives::constraints(&passes.context, &constraints, &best) {
        if let Some(other) = passes.search(constraints)? {
            others.extend(passes.obeying_hints(other)?.map(|found| found.1));
        }
    }
    Ok(alternatives::ranked(best, others, request.readings))
}

/// Finds the bars of notes that lie exactly on their header's clock.
pub(crate) fn draw_bars(
    performance: &Performance,
    evidence: Option<&Evidence>,
    request: &Request<'_>,
) -> Result<Reading, Error> {
    let passes = Passes::new(performance, evidence, request);
    let found = passes.first_of(grid::on_exact_clock(&passes.context)?)?;
    Ok(passes.obeying_hints(found)?.ok_or(Error::HintsUnmet)?.1)
}

pub(super) struct Passes<'a> {
    pub context: Context<'a>,
    decoder: Decoder<'a>,
}

impl<'a> Passes<'a> {
    pub fn new(
        performance: &'a Performance,
        evidence: Option<&'a Evidence>,
        request: &'a Request<'a>,
    ) -> Passes<'a> {
        let context = Context::new(performance, evidence, request);
        Passes { context, decoder: Decoder::new(request.keep_going) }
    }

    /// The first candidate that has a reading, unless the last contests it and is much cheaper.
    fn first_of(&self, candidates: Candidates) -> Result<Parse, Error> {
        let Candidates { in_order, benefit_of_doubt } = candidates;
        let mut found = in_order.into_iter().filter_map(|next| self.search(next).transpose());
        let first = found.next().ok_or(Error::Unwritable)??;
        let Some(benefit) = benefit_of_doubt else { return Ok(first) };
        let cheaper = |rival: &Parse| first.1.weight - rival.1.weight > benefit;
        Ok(found.next().transpose()?.filter(cheaper).unwrap_or(first))
    }

    /// Where a reading has hinted bar lines elsewhere, each meter is searched without the hints,
    /// and then with its bar lines moved to them.
    fn obeying_hints(&self, (constraints, reading): Parse) -> Result<Option<Parse>, Error> {
        let hints = hints::BarLineHints::new(&self.context, &constraints, &reading);
        if hints.hold_in(&reading) {
            return Ok(Some((hints.demanded(constraints), reading)));
        }
        let mut best: Option<(f64, Parse)> = None;
        for constraints in hints::each_meter(&self.context, &constraints) {
            let Some((constraints, unhinted)) = self.search(constraints)? else { continue };
            let (rank, guided) = hints.guided(constraints, &unhinted);
            if best.as_ref().is_none_or(|best| rank < best.0) {
                best = self.search(guided)?.map(|found| (rank, found)).or(best);
            }
        }
        Ok(best.map(|best| best.1))
    }

    pub fn transducer<'b>(&'b self, constraints: &'b Constraints) -> Transducer<'b> {
        let Context { performance, evidence, request, .. } = self.context;
        let grammars = |meter| request.offer.grammars(meter);
        Transducer::new(&performance.notes, evidence, constraints, grammars)
    }

    /// `None` if no word fits the constraints.
    pub fn search(&self, constraints: Constraints) -> Result<Option<Parse>, Error> {
        let mut transducer = self.transducer(&constraints);
        let path = self.decoder.best_path(&mut transducer)?;
        let reading = path.map(|path| Reading::new(path, &transducer));
        Ok(reading.map(|reading| (constraints, reading)))
    }

    /// With no beam. `pruned` is the beam's reading under the same constraints, which bounds it.
    fn search_exactly(
        &self,
        constraints: &Constraints,
        pruned: &Reading,
    ) -> Result<Reading, Error> {
        let transducer = self.transducer(constraints);
        let path = self.decoder.exact_path(&transducer, pruned.weight)?;
        Ok(Reading::new(path.ok_or(Error::Unwritable)?, &transducer))
    }
}
