//! From MIDI pitches to what is read: `keys`, then each note's name in its key (`spelling`), then
//! the `accidentals` that those names need in each bar.

pub(super) mod accidentals;
pub(super) mod keys;
pub(super) mod spelling;
