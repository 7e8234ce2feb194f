//! Turns a freely played MIDI recording into a score, by symbolic weighted parsing.

pub mod automata;

mod grammar;
pub use grammar::{BarCounts, Grammar, GrammarError, Trainer};

mod listen;

mod music;

mod musicxml;

mod rhythm;

mod text;
