//! Proposes what is worth a search, as plain data. Nothing here starts one.
//!
//! `approach` lists the timings and feels that a draft is made under. `votes` pools what a draft and
//! the networks say of meter and tempo, `sections` and `anchor` find where each holds, and `counts`
//! and `plan` order the ways to count the piece. `candidates` makes searches of those; `respell` makes
//! them of an earlier round's best reading, and `mending` of a `window` of a corrected one.

mod anchor;
pub(super) mod approach;
mod candidate;
pub(super) mod candidates;
mod context;
mod counts;
pub(super) mod feel;
mod fit;
mod gathering;
mod heard_draft;
pub(super) mod mending;
mod meters;
pub(super) mod plan;
mod respell;
pub(super) mod rhythms;
mod sections;
mod tapped_bars;
mod tapping;
mod view;
mod votes;
mod window;

pub(super) use approach::Approach;
pub(super) use candidate::{Candidate, Kind, NetworkInput, NetworkOutput, Parse};
pub use context::Context;
pub(crate) use fit::has_certain_grid;
pub(super) use fit::{Fit, Start};
pub(super) use heard_draft::HeardDraft;
pub use view::View;
pub use window::{Shift, Window};
