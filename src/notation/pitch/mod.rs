//! From MIDI pitches to what is read: local `keys` and the `signatures` that serve them, then each
//! note's name in its key (`spelling`), then the `accidentals` that those names need in each bar.

pub(super) mod accidentals;
mod homes;
pub(crate) mod keys;
pub(crate) mod signatures;
pub(super) mod spelling;
