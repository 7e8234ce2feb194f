//! `--exact`: the best word of the whole product of the applied swT and the grammars.
//!
//! With a tempo in each state, that product has millions of states for each note. Nothing is
//! guessed away here, but most of it is ruled out by proof: `steps` lists the product's steps from
//! onset to onset, and `bounds` finds the cheapest way through those. The marking search then runs
//! on the product itself, through the onsets of that way.

mod bounds;
mod search;
mod steps;
#[cfg(test)]
mod tests;

pub(super) use search::search;
