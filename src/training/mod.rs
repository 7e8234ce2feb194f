//! Seeded, endlessly varied training data for the network. `examples/batches.rs` streams it to
//! the trainer, `training/train.py`.

mod arrange;
mod batch;
mod compose;
mod copyist;
mod draft;
mod figurate;
mod grammars;
mod keys;
mod knowledge;
mod labels;
mod likeness;
mod perform;
mod random;
mod rebar;
mod sample;
mod sources;
mod stage;
mod take;
#[cfg(test)]
mod tests;
mod tune;
mod vary;

pub use batch::{Batches, manifest};
pub use copyist::{COST_MODELS, fit_cost_models};
pub use grammars::fit_grammars;
pub use keys::fit_signatures;
pub use likeness::likeness;
pub use sources::{Corpus, Genre, SourceError};
pub use stage::DraftModel;
pub use tune::tune;
