//! From played onsets to bars and positions.
//!
//! The merged onsets of all notes are the input word of a tempo-tracking swT (`tracker`). Applied
//! to them it is a swA over nested words, and the marking search finds the best word in its product
//! with the grammars' sw-VPA (`search`). The whole swA is far too large for a piece, so a beam
//! first cuts it down to a lattice (`beam`, `lattice`).

mod alternatives;
mod beam;
mod counting;
mod cues;
mod exact;
mod grid;
mod lane;
mod lattice;
mod level;
mod model;
mod planner;
mod pulse;
mod reading;
mod search;
mod steering;
mod stroke;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod tracker;
mod true_grid;
mod weights;

use self::planner::Planner;
pub(crate) use self::reading::Reading;
pub(crate) use self::weights::Weights;
use crate::grammar::Grammar;
use crate::listen::Evidence;
use crate::music::{Meter, Performance, Seconds, Time};

/// Whether to follow the tempo and bars that a MIDI file declares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Grid {
    /// Follow them if the onsets fit them.
    #[default]
    Auto,
    /// Follow them.
    File,
    /// Ignore them.
    Free,
}

/// Constraints on the search.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hints {
    /// The slowest and the fastest tempo, in beats of the meter a minute. They may be equal.
    pub tempo: Option<(f64, f64)>,
    /// The time from the first onset to the first bar line; zero for no pickup.
    pub pickup: Option<Time>,
    /// Moments at which a bar starts.
    pub downbeats: Vec<Seconds>,
    pub swing: bool,
    pub grid: Grid,
    pub exact: bool,
}

/// The grammars that the search may use.
pub(crate) enum Offer<'a> {
    /// These alone.
    Given(Vec<Grammar>),
    /// One for any meter that the search cares to try.
    Any(&'a dyn Fn(Meter) -> Option<Grammar>),
}

pub(crate) struct Request<'a> {
    pub offer: Offer<'a>,
    pub hints: &'a Hints,
    /// How many readings are wanted. There may be fewer that differ.
    pub readings: usize,
    /// Gets the share done, and cancels the search by returning false.
    pub keep_going: &'a dyn Fn(f32) -> bool,
}

pub(crate) struct Parsed {
    /// What `Bar::grammar` and `Symbol::Bar` index.
    pub grammars: Vec<Grammar>,
    /// At least one, best first.
    pub readings: Vec<Reading>,
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Error {
    #[error("cancelled")]
    Cancelled,
    #[error("the grammar cannot write this performance")]
    Unwritable,
    #[error("no reading in this meter has the pickup and the downbeats that were asked for")]
    HintsUnmet,
    #[error(
        "the file has no grid to follow: it counts in SMPTE frames, or its tempo or meters are absurd"
    )]
    NoGrid,
    #[error("the exact search passed its limit of {limit} markings; it is meant for a few bars")]
    TooManyMarkings { limit: usize },
    #[error("the exact search is for a few bars: its limit is {limit} notes or chords")]
    TooLongForExact { limit: usize },
}

/// Finds the bars and the place of every note. The performance has at least one.
pub(crate) fn parse(
    performance: &Performance,
    evidence: Option<&Evidence>,
    request: &Request<'_>,
) -> Result<Parsed, Error> {
    let weights = if evidence.is_some() { Weights::WITH_NETWORK } else { Weights::ALONE };
    parse_with(performance, evidence, request, weights)
}

/// Finds the bars of notes that lie exactly on their header's clock.
pub(crate) fn draw_bars(
    performance: &Performance,
    evidence: Option<&Evidence>,
    request: &Request<'_>,
) -> Result<Parsed, Error> {
    let weights = if evidence.is_some() { Weights::WITH_NETWORK } else { Weights::ALONE };
    let mut planner = Planner::new(performance, evidence, request, weights);
    let clock = performance.header.clock.as_ref().ok_or(Error::NoGrid)?;
    let fit = grid::Fit::of(&performance.notes, clock, &grid::Sections::new(&[]));
    let fit = grid::Fit { lag: 0.0, sequenced: true, ..fit };
    let (plan, best) = true_grid::own_bars(&mut planner, clock, &fit)?.ok_or(Error::Unwritable)?;
    let (_, best) = steering::obey_hints(&planner, plan, best)?;
    Ok(Parsed { grammars: planner.into_grammars(), readings: vec![best] })
}

pub(crate) fn parse_with(
    performance: &Performance,
    evidence: Option<&Evidence>,
    request: &Request<'_>,
    weights: Weights,
) -> Result<Parsed, Error> {
    let mut planner = Planner::new(performance, evidence, request, weights);
    let (plan, best) = true_grid::choose(&mut planner)?;
    let (plan, best) = level::steady(&planner, plan, best)?;
    let (plan, best) = steering::obey_hints(&planner, plan, best)?;
    let best = if request.hints.exact { planner.search_exactly(&plan, &best)? } else { best };
    let readings = alternatives::after(&mut planner, &plan, best)?;
    Ok(Parsed { grammars: planner.into_grammars(), readings })
}
