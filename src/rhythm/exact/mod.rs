//! `--exact`: the best word of the whole product of the applied swT and the grammars.
//!
//! With a tempo in each state, that product has millions of states for each note. Nothing is
//! guessed away here, but most of it is ruled out by proof: `onsets` flattens the product to steps
//! from onset to onset, and `bounds` finds the cheapest way through those. The marking search then
//! runs on the product itself, through the onsets of that way.

mod bounds;
mod onsets;
#[cfg(test)]
mod tests;

use self::bounds::Visit;
use self::onsets::Onsets;
use super::Error;
use super::planner::Plan;
use super::reading::{Found, Landing};
use super::table::Table;
use super::tracker::{self, State, Tracker};
use crate::automata::{Applied, EpsilonFree, Guide, Product, Search, Tropical};
use crate::grammar::{BarState, Bars, Grammar};
use crate::listen::Evidence;

/// The work grows with the square of their number, and more where the playing is unclear.
const MOST_STROKES: usize = 100;
/// About half a gigabyte.
const MOST_MARKINGS: usize = 6_000_000;
/// More than sums in single precision can be off by, in nats.
const ROUNDING: f32 = 0.02;

type ProductState = ((usize, State), BarState);

/// Lets through the runs whose onsets are those of a cheapest way.
struct Corridor<'a> {
    onsets: &'a Onsets<'a>,
    way: &'a [Visit],
    total: f32,
}

impl Guide<ProductState, Tropical> for Corridor<'_> {
    fn layer(&self, ((read, _), _): ProductState) -> usize {
        read
    }

    fn admits(&mut self, ((read, state), _): ProductState, weight: Tropical) -> bool {
        let (past, ahead) = self.way.split_at(self.way.partition_point(|v| v.onset.stroke < read));
        // The divisions that lead to an onset's leaf are counted with the onset after it.
        let ceiling = ahead.get(1).map_or(self.total, |next| next.from_start);
        let last = past.last().map(|visit| self.onsets.remembered(visit.onset, visit.pulse));
        weight.0 <= f64::from(ceiling + ROUNDING) && state.last == last
    }
}

/// `tables` has one for each grammar. `known` is the cost of some word, such as the pruned one.
pub(super) fn search(
    plan: &Plan,
    evidence: Option<&Evidence>,
    (grammars, tables): (&[Grammar], &[Table]),
    known: f64,
    keep_going: &dyn Fn() -> bool,
) -> Result<Option<Found>, Error> {
    if plan.strokes.len() > MOST_STROKES {
        return Err(Error::TooLongForExact { limit: MOST_STROKES });
    }
    let inputs = tracker::inputs(&plan.strokes, evidence, &plan.model);
    let mut onsets = Onsets::new(&plan.model, tables, &inputs)?;
    let Some((way, total)) = bounds::cheapest_way(&mut onsets, known as f32, keep_going)? else {
        return Ok(None);
    };

    let (tracker, bars) = (Tracker { model: &plan.model }, Bars::new(grammars));
    let applied = Applied::new(&tracker, &inputs);
    let swa = EpsilonFree::new(&applied);
    let mut corridor = Corridor { onsets: &onsets, way: &way, total };
    let run = Search::new(MOST_MARKINGS).best(&Product::new(&swa, &bars), &mut corridor);
    let run = run.map_err(|error| Error::TooManyMarkings { limit: error.limit })?;
    let landing = |visit: &Visit| Landing {
        stroke: visit.onset.stroke,
        graces: visit.graces,
        at: visit.onset.at,
        cost: visit.heard,
    };
    Ok(run.map(|run| Found {
        word: run.word,
        weight: run.weight.0,
        landings: way.iter().map(landing).collect(),
        meters: grammars.iter().map(Grammar::meter).collect(),
    }))
}
