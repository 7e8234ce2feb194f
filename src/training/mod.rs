//! Seeded, endlessly varied training data for the network. `examples/batches.rs` streams it to
//! the trainer, `training/train.py`.

mod arrange;
mod batch;
mod chance;
mod compose;
mod copyist;
mod figurate;
mod labels;
mod lesson;
mod perform;
mod rebar;
mod sources;
mod take;
#[cfg(test)]
mod tests;
mod vary;

pub use batch::{Batches, manifest};
pub use copyist::{COST_MODELS, fit_cost_models};
pub use sources::{Corpus, SourceError};
