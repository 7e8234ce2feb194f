//! The causes for which a note is left out.

/// Why a played note is not in the score.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Omission {
    /// It is a faint overtone of another.
    Overtone,
    /// It is a scoop into the next.
    Scoop,
    /// It was joined to the note before it.
    Split,
    /// The user called it a slip.
    Slip,
    /// The player tapped the bars with its key.
    Tap,
    /// It is likely a key that was brushed by mistake.
    Brushed,
    /// It is no part of a lead sheet's tune.
    Accompaniment,
    /// It is a grace note, which a simple score does without.
    Ornament,
    /// The file has the same note twice.
    Duplicate,
    /// It lies far below its instrument, and chooses a sample library's way of playing.
    KeySwitch,
}

impl Omission {
    pub(crate) const GHOSTS: [Omission; 3] = [Omission::Overtone, Omission::Scoop, Omission::Split];

    /// As in the JSON: `overtone`, `slip`, `key-switch`.
    pub fn name(self) -> &'static str {
        match self {
            Omission::Overtone => "overtone",
            Omission::Scoop => "scoop",
            Omission::Split => "split",
            Omission::Slip => "slip",
            Omission::Tap => "tap",
            Omission::Brushed => "brushed",
            Omission::Accompaniment => "accompaniment",
            Omission::Ornament => "ornament",
            Omission::Duplicate => "duplicate",
            Omission::KeySwitch => "key-switch",
        }
    }
}
