//! Rhythm-tree grammars: the `.vpa` format, and its compilation to a sw-VPA.
//!
//! Text is parsed into `Rules`, which know no lengths. Those are laid out over one bar as a
//! `Layout`, a weighted tree automaton, and `Bars` turns a choice of layouts into a sw-VPA.

mod bars;
mod builtin;
mod compile;
mod derive;
mod error;
mod layout;
mod limits;
mod parse;
pub(crate) mod rules;
mod source;
mod symbol;
mod voice;

pub(crate) use bars::{BarState, Bars};
pub(crate) use compile::{Restriction, is_tuplet};
pub use error::GrammarError;
pub(crate) use layout::{Division, Layout, Place, PlaceId};
pub use source::Grammar;
pub(crate) use symbol::{Leaf, Symbol};
pub(crate) use voice::{Change, VoiceWriter};

#[cfg(test)]
pub(crate) mod tests;
