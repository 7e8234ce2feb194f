//! Why there is no score.

use std::fmt;

use crate::corrections::CorrectionError;
use crate::midi::MidiError;
use crate::music::{Meter, Seconds};

/// Why a recording could not be transcribed, or a score not written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range, or two cannot both hold.
    #[error("{}: {reason}", Hint::list(hints))]
    #[non_exhaustive]
    Options {
        /// The one at fault, or those that contradict each other.
        hints: Vec<Hint>,
        /// What is wrong.
        reason: String,
    },
    /// The bytes are no usable MIDI file.
    #[error(transparent)]
    Midi(#[from] MidiError),
    /// The hints are sound, but this recording has no reading that obeys them.
    #[error("{}: {reason}", Hint::list(hints))]
    #[non_exhaustive]
    Unmet {
        /// Those that may be to blame.
        hints: Vec<Hint>,
        /// What stands in the way.
        reason: String,
    },
    /// No grammar on offer can write the recording.
    #[error("no grammar on offer can write this performance")]
    Unwritable,
    /// A search grew too large: the one without pruning, or any with a vast grammar.
    #[error("the search passed its limit of {limit} markings; try fewer bars or a smaller grammar")]
    #[non_exhaustive]
    TooManyMarkings {
        /// The most that it may hold.
        limit: usize,
    },
    /// The recording is too long for the search without pruning to be tried.
    #[error("the exact search is for a few bars: its limit is {limit} notes or chords")]
    #[non_exhaustive]
    TooLongForExact {
        /// The most notes, a chord counting as one.
        limit: usize,
    },
    /// The score does not fit the format.
    #[error("the score cannot be written in this format: {0}")]
    Format(String),
    /// The text of some corrections cannot be read.
    #[error(transparent)]
    Corrections(#[from] CorrectionError),
    /// An [`Edit`](crate::Edit) makes no sense on this score.
    #[error("{0}")]
    Edit(String),
    /// The caller stopped the work.
    #[error("cancelled")]
    Cancelled,
}

/// An option with its value, as an error names it.
///
/// It is shown in the form of the command's flag: `--meter 3/4`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    name: &'static str,
    value: String,
}

impl Hint {
    pub(super) fn new(name: &'static str, value: impl fmt::Display) -> Hint {
        Hint { name, value: value.to_string() }
    }

    pub(super) fn downbeat(moment: Seconds) -> Hint {
        Hint::new("downbeat", moment)
    }

    pub(super) fn meter_change(moment: Seconds, meter: Meter) -> Hint {
        Hint::new("meter", format!("{meter}@{moment}"))
    }

    /// The flag's name, such as `meter` or `no-tuplets`.
    pub fn name(&self) -> &str {
        self.name
    }

    fn list(hints: &[Hint]) -> String {
        let mut names: Vec<String> = hints.iter().map(Hint::to_string).collect();
        match names.pop() {
            Some(last) if !names.is_empty() => format!("{} and {last}", names.join(", ")),
            last => last.unwrap_or_default(),
        }
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let space = if self.value.is_empty() { "" } else { " " };
        write!(f, "--{}{space}{}", self.name, self.value)
    }
}
