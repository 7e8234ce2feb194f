//! Numbers that the MIDI standards fix.

/// Channel 10, counted from 0.
pub(super) const DRUM_CHANNEL: u8 = 9;
/// The controller of the sustain pedal.
pub(super) const SUSTAIN: u8 = 64;
/// The length of a quarter note until a tempo is set: 120 a minute.
pub(super) const DEFAULT_MICROSECONDS: u32 = 500_000;
