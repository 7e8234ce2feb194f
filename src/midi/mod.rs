//! Standard MIDI files in and out.

mod read;
mod write;

#[cfg(any(test, feature = "training"))]
pub(crate) use read::read;
pub(crate) use read::read_tracks;
pub use read::{
    MAX_MIDI_BYTES, MidiError, MidiLimit, MidiSummary, MidiWarning, TrackRole, TrackSummary,
};
pub(crate) use write::write;

/// Channel 10, counted from 0.
const DRUM_CHANNEL: u8 = 9;
/// The controller of the sustain pedal.
const SUSTAIN: u8 = 64;
