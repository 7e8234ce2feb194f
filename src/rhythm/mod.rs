//! From played onsets to bars and positions.
//!
//! A performance says when notes were struck, but not how fast the beat went. The same gaps may be
//! eighths at one tempo, or a triplet in a slowing. So the tempo and the rhythm are found together,
//! as the cheapest word of one automaton:
//!
//! ```text
//! strokes -> tempo-tracking swT -> swA over nested words  x  the grammars' sw-VPA  ->  best word
//! ```
//!
//! | folder | its job |
//! | --- | --- |
//! | `model` | the swT: what each step from one onset to the next costs, under some `Constraints` |
//! | `decode` | finds the best word. The whole swA has millions of states a note, so a beam cuts it to a lattice first |
//! | `policy` | turns hints, the file's grid and the draft into `Constraints`. It starts no search |
//! | `confidence` | how far to trust the result |
//!
//! A take is parsed twice. The *draft* has the intervals mostly right, but follows the first
//! network's every change of mind about the bar. From the draft comes a *plan*, a meter and a tempo
//! for each section, and the final search is held to that.
//!
//! `passes` joins all this, and is the one place where searches are started. `docs/method.md` has a
//! glossary.

mod confidence;
mod decode;
#[cfg(feature = "training")]
mod drafter;
mod error;
mod informant;
mod model;
mod passes;
mod policy;
mod reading;
mod request;
#[cfg(test)]
mod tests;

pub use confidence::Doubt;
#[cfg(feature = "training")]
pub(crate) use confidence::SIGNS;
#[cfg(feature = "training")]
pub(crate) use drafter::Drafter;
pub(crate) use error::Error;
pub(crate) use informant::listen;
pub(crate) use model::Pin;
pub(crate) use passes::{draw_bars, parse, rhythms};
pub(crate) use policy::pieces;
pub(crate) use reading::Reading;
pub use request::Grid;
pub(crate) use request::{Hints, Offer, Request};
