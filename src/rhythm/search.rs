//! The marking search on the product of the lattice and the grammars.

use super::Error;
use super::lattice::{Lattice, LatticeSwa, State};
use super::model::Model;
use super::reading::{Found, Landing};
use crate::automata::{Product, Search};
use crate::grammar::{BarState, Bars, Grammar};

/// Ten times what a built-in grammar needs for the longest file that is read.
const MOST_MARKINGS: usize = 100_000_000;

pub(super) fn on_lattice(
    lattice: &Lattice,
    model: &Model,
    grammars: &[Grammar],
) -> Result<Option<Found>, Error> {
    let (swa, bars) = (LatticeSwa { lattice, model }, Bars::new(grammars));
    let mut layer = |(state, _): (State, BarState)| lattice.layer(state.node);
    let mut search = Search::new(MOST_MARKINGS);
    let run = search.best(&Product::new(&swa, &bars), &mut layer).map_err(|_| Error::Unwritable)?;
    log::debug!("{} markings", search.markings());
    Ok(run.map(|run| {
        let mut nodes: Vec<u32> =
            std::iter::once(run.start).chain(run.states).map(|(state, _)| state.node).collect();
        nodes.dedup();
        let landing = |pair: &[u32]| {
            let onset = lattice.onset(pair[1]);
            let arc = lattice.arcs(pair[0]).iter().find(|arc| arc.to == pair[1])?;
            Some(Landing {
                stroke: onset.stroke as usize,
                graces: arc.graces as usize,
                at: onset.at,
                cost: arc.cost,
            })
        };
        let landings = nodes.windows(2).filter_map(landing).collect();
        Found {
            word: run.word,
            weight: run.weight.0,
            landings,
            meters: grammars.iter().map(Grammar::meter).collect(),
        }
    }))
}
