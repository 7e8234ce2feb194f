//! Standard MIDI files in and out.

mod read;

pub use read::{
    MAX_MIDI_BYTES, MidiError, MidiLimit, MidiSummary, MidiWarning, TrackRole, TrackSummary,
};
pub(crate) use read::{read, read_tracks};
