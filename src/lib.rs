//! Turns a freely played MIDI recording into a score, by symbolic weighted parsing.

pub mod automata;

mod grammar;
pub use grammar::{BarCounts, Grammar, GrammarError, Trainer};

mod listen;

mod midi;
pub use midi::{
    MAX_MIDI_BYTES, MidiError, MidiLimit, MidiSummary, MidiWarning, TrackRole, TrackSummary,
};

mod music;

mod musicxml;

#[cfg(test)]
mod mutation;

mod notation;

mod rhythm;

mod text;
