//! The letters in which a bar is compared.

use std::fmt;

use crate::music::Time;

/// The start of a note or of a silence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Event {
    /// From the bar line.
    pub at: Time,
    pub rest: bool,
}

impl Event {
    pub fn gap(self, other: Event) -> Time {
        self.at.max(other.at) - self.at.min(other.at)
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} at {}", if self.rest { "rest" } else { "note" }, self.at)
    }
}
