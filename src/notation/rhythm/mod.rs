//! Each voice's rhythm as drawn values.
//!
//! The parse placed the onsets of all voices together. `events` parses each voice again, alone and
//! with its rests. `values` turns the leaves of its tree into notes, dots, ties and tuplets, and
//! `pickup` trims the first bar.

pub(super) mod events;
pub(super) mod pickup;
pub(super) mod values;
