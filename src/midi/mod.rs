//! Standard MIDI files in and out.

mod read;
mod standard;
mod write;

#[cfg(any(test, feature = "training"))]
pub(crate) use read::read;
pub(crate) use read::read_tracks;
pub use read::{
    MAX_MIDI_BYTES, MidiError, MidiLimit, MidiSummary, MidiWarning, TrackRole, TrackSummary,
};
pub(crate) use write::write;
