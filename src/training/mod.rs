//! Makes a model from a corpus. `examples/train.rs` is the command.
//!
//! `recipe` runs the steps. The networks are fitted by the Python in `networks`, to batches of seeded and
//! endlessly varied takes that `serve` streams to it. All else is fitted here.

mod arrange;
mod batch;
mod chords;
mod compose;
mod copyist;
mod draft;
mod figurate;
mod grammars;
mod keys;
mod knowledge;
mod labels;
mod likeness;
mod melody;
mod perform;
mod random;
mod rebar;
mod recipe;
mod sample;
mod serve;
mod sources;
mod stage;
mod take;
#[cfg(test)]
mod tests;
mod tune;
mod vary;

pub use likeness::likeness;
pub use recipe::{Recipe, STEPS};
pub use serve::serve;
pub use sources::SourceError;
pub use sources::folder::{SETS, Selection};
