//! Numbers that the MIDI standards fix.

/// Channel 10, counted from 0.
pub(super) const DRUM_CHANNEL: u8 = 9;
/// The controllers of the sustain pedal, the sostenuto and the soft pedal.
pub(super) const PEDALS: [u8; 3] = [64, 66, 67];
/// The length of a quarter note until a tempo is set: 120 a minute.
pub(super) const DEFAULT_MICROSECONDS: u32 = 500_000;
