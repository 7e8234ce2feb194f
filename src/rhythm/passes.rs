//! Every search that a transcription makes.

use std::rc::Rc;

use super::decode::{Decoder, Draft};
use super::informant::{Informant, Informed};
use super::model::{Constraints, Heard, Pin, Timing, Transducer};
use super::policy::grid::{self, Candidates};
use super::policy::rhythms::BarChoice;
use super::policy::{Context, Plan, alternatives, hints, plan, swing};
use super::{Error, Reading, Request};
use crate::listen::Evidence;
use crate::music::{Performance, Seconds};

/// Finds the bars and the place of every note. The performance has at least one, and so has the
/// result, which is in order of merit.
pub(crate) fn parse(
    performance: &Performance,
    evidence: Option<&Evidence>,
    request: &Request<'_>,
) -> Result<Vec<Reading>, Error> {
    let passes = Passes::new(performance, evidence, request);
    passes.readings(grid::candidates(&passes.context)?)
}

/// Finds the bars of notes that lie exactly on their header's clock.
pub(crate) fn draw_bars(
    performance: &Performance,
    evidence: Option<&Evidence>,
    request: &Request<'_>,
) -> Result<Reading, Error> {
    let passes = Passes::new(performance, evidence, request);
    Ok(passes.readings(grid::on_exact_clock(&passes.context)?)?.swap_remove(0))
}

/// Up to `count` other rhythms for the bar of the best reading that holds a moment, best first.
pub(crate) fn rhythms(
    performance: &Performance,
    evidence: Option<&Evidence>,
    request: &Request<'_>,
    (moment, count): (Seconds, usize),
) -> Result<Vec<Vec<(Seconds, Pin)>>, Error> {
    let passes = Passes::new(performance, evidence, request);
    passes.with_best(grid::candidates(&passes.context)?, |best| {
        let (passes, (constraints, reading)) = (best.passes, &best.parse);
        let Some(bar) = BarChoice::new(&passes.context, constraints, reading, moment) else {
            return Ok(Vec::new());
        };
        let mut transducer = passes.transducer(&bar.constraints, best.informed.heard());
        transducer.narrow(bar.excerpt.clone());
        passes.decoder.runners_up(&transducer, count, |way| bar.rhythm(way))
    })
}

/// The final search's result, with all that led to it.
struct Best<'a> {
    passes: &'a Passes<'a>,
    informant: &'a Informant<'a>,
    plans: &'a [Plan],
    informed: &'a Informed<'a>,
    parse: Parse,
}

/// A reading, with the constraints that it was found under.
type Parse = (Constraints, Reading);

#[derive(Clone)]
pub(super) struct Passes<'a> {
    pub context: Context<'a>,
    decoder: Rc<Decoder<'a>>,
}

impl<'a> Passes<'a> {
    pub fn new(
        performance: &'a Performance,
        evidence: Option<&'a Evidence>,
        request: &'a Request<'a>,
    ) -> Passes<'a> {
        let swing = swing::guess(request.hints, evidence, performance.notes.len());
        Passes {
            context: Context { performance, evidence, request, swing },
            decoder: Rc::new(Decoder::new(request.keep_going)),
        }
    }

    fn readings(&self, timings: Candidates) -> Result<Vec<Reading>, Error> {
        self.with_best(timings, |best| match self.context.request.readings {
            1 => Ok(vec![best.parse.1]),
            count => {
                let rivals =
                    best.passes.rivals(&best.parse, best.informed, best.informant, best.plans)?;
                Ok(alternatives::ranked(best.parse.1, rivals, count))
            }
        })
    }

    /// Makes a draft, lets the bar network look at it, and parses again under the best plan.
    fn with_best<T>(
        &self,
        timings: Candidates,
        finish: impl FnOnce(Best<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let request = self.context.request;
        let (timing, draft) = self.draft(timings)?;
        let swing = self.context.swing.and_then(|_| swing::measure(request.hints, &draft));
        let passes = Passes { context: Context { swing, ..self.context }, ..self.clone() };
        let informant = Informant::new(passes.context, &draft);
        let opinion = informant.opinion.as_ref();
        let (timing, overruled) = grid::confirm(&passes.context, timing, &draft, opinion);
        let plans = plan::plans(&passes.context, &timing, &draft, opinion);
        let mut informed = informant.inform(&plans[0], &timing);
        let mut found = passes.under_plan(&informed, &timing)?;
        if request.hints.has_bar_lines() && informed.heard().second.is_some() {
            // The bar network counts on from a hint along the draft, whose slip the hint has now mended.
            informed = informant.inform_again(&plans[0], &timing, &found.1);
            found = passes.under_plan(&informed, &timing)?;
        }
        grid::announce(&found.0);
        let reading = Reading { overruled, ..informant.judged(&found, &informed, &plans) };
        let (informant, informed, parse) = (&informant, &informed, (found.0, reading));
        finish(Best { passes: &passes, informant, plans: &plans, informed, parse })
    }

    /// The draft of the first candidate that has one, unless the next contests it and is much cheaper.
    fn draft(&self, candidates: Candidates) -> Result<(Timing, Draft), Error> {
        let heard = Heard { first: self.context.evidence, second: None };
        let draft = |constraints: &Constraints| {
            self.decoder.draft(&mut self.transducer(constraints, heard))
        };
        let mut in_order = candidates.in_order.into_iter().peekable();
        while let Some(constraints) = in_order.next() {
            let Some(own) = draft(&constraints)? else { continue };
            if let Some((benefit, rival)) = candidates.benefit_of_doubt.zip(in_order.peek()) {
                let rival = draft(&Constraints { heed: constraints.heed, ..rival.clone() })?;
                log::debug!(
                    "the file's grid costs {:.0}, and free playing {:.0?}",
                    own.weight,
                    rival.as_ref().map(|r| r.weight)
                );
                if rival.is_some_and(|rival| own.weight - rival.weight > benefit) {
                    continue;
                }
            }
            return Ok((constraints.timing, own));
        }
        Err(Error::Unwritable)
    }

    /// The readings that contend with the best: those of its plan under other evidence, some with their
    /// bar lines moved, and those of other plans.
    fn rivals(
        &self,
        best: &Parse,
        informed: &Informed,
        informant: &Informant,
        plans: &[Plan],
    ) -> Result<Vec<Reading>, Error> {
        let (request, heard) = (self.context.request, informed.heard());
        let mut others = Vec::new();
        for (heed, heard) in alternatives::ears(heard, informant.opinion.as_ref()) {
            others.extend(self.obeying_hints(Constraints { heed, ..best.0.clone() }, heard)?);
        }
        let mut moved = Vec::new();
        for (constraints, reading) in std::iter::once(best).chain(others.first()) {
            for shifted in alternatives::shifted(&self.context, constraints, reading) {
                moved.extend(self.search(shifted, heard)?);
            }
        }
        let mut rivals: Vec<_> =
            others.iter().chain(&moved).map(|own| informant.judged(own, informed, plans)).collect();
        // Each is also a draft with other slips than the first, which the bar network may read better.
        for (_, draft) in others.iter().filter(|_| heard.second.is_some()) {
            let informed = informant.inform_again(informed.plan, &best.0.timing, draft);
            let other = self.obeying_hints(best.0.clone(), informed.heard())?;
            rivals.extend(other.map(|other| informant.judged(&other, &informed, plans)));
        }
        let timing = best.0.timing.without_bars();
        for plan in alternatives::plans(plans, request.readings) {
            let informed = informant.inform(plan, &timing);
            let other =
                self.obeying_hints(plan.constraints(&self.context, &timing), informed.heard())?;
            rivals.extend(other.map(|other| informant.judged(&other, &informed, plans)));
        }
        rivals.retain(|rival| request.hints.allows_tempo(rival.tempo()));
        Ok(rivals)
    }

    /// The best reading under a plan, which obeys every hint.
    fn under_plan(&self, informed: &Informed, timing: &Timing) -> Result<Parse, Error> {
        let (hints, heard) = (self.context.request.hints, informed.heard());
        let constraints = grid::with_file_bars(&self.context, timing)
            .unwrap_or_else(|| informed.plan.constraints(&self.context, timing));
        let mut found =
            self.obeying_hints(constraints, heard)?.ok_or(match hints.has_bar_lines() {
                true => Error::HintsUnmet,
                false => Error::Unwritable,
            })?;
        if timing.is_free() && !hints.allows_tempo(found.1.tempo()) {
            let forced = hints::held_to_tempo(&self.context, informed.plan);
            let played = found.1.tempo();
            found = self.obeying_hints(forced, heard)?.ok_or(Error::HintsUnmet)?;
            found.1.forced_from = Some(played);
        }
        if hints.exact {
            let transducer = self.transducer(&found.0, heard);
            let path = self.decoder.exact_path(&transducer, found.1.weight)?;
            found.1 = Reading::new(path.ok_or(Error::Unwritable)?, &transducer);
        }
        Ok(found)
    }

    /// Where a reading has hinted bar lines elsewhere, it is searched again: once with only the hints
    /// demanded, and once with its own bar lines moved to them.
    fn obeying_hints(
        &self,
        constraints: Constraints,
        heard: Heard<'_>,
    ) -> Result<Option<Parse>, Error> {
        let Some((constraints, unhinted)) = self.search(constraints, heard)? else {
            return Ok(None);
        };
        let hints = hints::BarLineHints::new(&self.context, &constraints, &unhinted);
        if hints.hold_in(&unhinted) {
            return Ok(Some((hints.demanded(constraints), unhinted)));
        }
        let mended = self.search(hints.demanded(constraints.clone()), heard)?;
        let moved = self.search(hints.guided(constraints, &unhinted), heard)?;
        Ok(match mended.as_ref().zip(moved.as_ref()) {
            Some((own, other)) if hints::prefers_moved(&own.1, &other.1) => moved,
            _ => mended.or(moved),
        })
    }

    /// `None` if no word fits the constraints.
    pub fn search(
        &self,
        constraints: Constraints,
        heard: Heard<'_>,
    ) -> Result<Option<Parse>, Error> {
        let mut transducer = self.transducer(&constraints, heard);
        let path = self.decoder.best_path(&mut transducer)?;
        let reading = path.map(|path| Reading::new(path, &transducer));
        Ok(reading.map(|reading| (constraints, reading)))
    }

    pub fn transducer<'b>(
        &'b self,
        constraints: &'b Constraints,
        heard: Heard<'b>,
    ) -> Transducer<'b> {
        let grammars = |meter| self.context.request.offer.grammars(meter);
        Transducer::new(&self.context.performance.notes, heard, constraints, grammars)
    }
}
