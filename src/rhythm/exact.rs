//! `--exact`: the marking search on the whole product of the applied swT and the grammars.

use super::Error;
use super::planner::Plan;
use super::reading::{Found, Landing};
use super::tracker::{self, State, Tracker};
use crate::automata::{Applied, EpsilonFree, Product, Search};
use crate::grammar::{BarState, Bars, Grammar, Symbol};
use crate::listen::Evidence;

const MOST_MARKINGS: usize = 4_000_000;

pub(super) fn search(
    plan: &Plan,
    evidence: Option<&Evidence>,
    grammars: &[Grammar],
) -> Result<Option<Found>, Error> {
    let (tracker, bars) = (Tracker { model: &plan.model }, Bars::new(grammars));
    let inputs = tracker::inputs(&plan.strokes, evidence, &plan.model);
    let applied = Applied::new(&tracker, &inputs);
    let swa = EpsilonFree::new(&applied);
    let mut layer = |((read, _), _): ((usize, State), BarState)| read;
    let run = Search::new(MOST_MARKINGS).best(&Product::new(&swa, &bars), &mut layer);
    let run = run.map_err(|error| Error::TooManyMarkings { limit: error.limit })?;
    Ok(run.map(|run| {
        let before = std::iter::once(&run.start).chain(&run.states);
        let mut landings: Vec<Landing> = Vec::new();
        for (symbol, (&((stroke, _), _), &((_, after), _))) in
            run.word.iter().zip(before.zip(&run.states))
        {
            if let (Symbol::Leaf { kind, .. }, Some(last)) = (symbol, after.last)
                && kind.is_onset()
            {
                landings.push(Landing { stroke, graces: 0, at: last.at, cost: 0.0 });
            }
        }
        Found {
            word: run.word,
            weight: run.weight.0,
            landings,
            meters: grammars.iter().map(Grammar::meter).collect(),
        }
    }))
}
