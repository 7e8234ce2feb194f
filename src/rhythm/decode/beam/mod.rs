//! The pruning: a beam over the flattened grammars, which leaves a narrow lattice of the swA.
//!
//! Tokens move from stroke to stroke. Each meter hypothesis keeps its own beam, so that a meter
//! which starts badly can still win on the whole piece.

mod frontier;
mod routes;
mod search;
mod size;
mod token;
mod trail;

pub(super) use search::{Pruned, prune};
pub(super) use size::BeamSize;
