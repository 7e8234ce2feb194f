//! Turns hints, the file's grid and earlier readings into constraints. Nothing here starts a search.

pub(super) mod alternatives;
mod context;
pub(super) mod grid;
pub(super) mod hints;
pub(super) mod level;
mod meters;
mod posterior;

pub(super) use context::Context;
pub(super) use grid::Candidates;
