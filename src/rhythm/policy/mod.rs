//! Turns hints, the file's grid and a draft parse into constraints. Nothing here starts a search.
//!
//! `context` sets up the draft. `votes` pools what the draft and the networks say of meter and
//! tempo, `sections` and `anchor` find where each holds, and `plan` makes of those the few ways of
//! counting the piece that are worth a final search.

pub(super) mod alternatives;
mod anchor;
mod context;
mod counts;
pub(super) mod grid;
pub(super) mod hints;
mod meters;
mod pieces;
pub(super) mod plan;
pub(super) mod rhythms;
mod sections;
pub(super) mod swing;
mod votes;

pub(super) use context::Context;
pub(super) use meters::respells;
pub(crate) use pieces::pieces;
pub(super) use plan::Plan;
