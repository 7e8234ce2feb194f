//! What a user should know about a score.

use std::fmt;

use crate::ghosts::{Ghosts, Omission};
use crate::midi::MidiWarning;
use crate::music::Seconds;

/// Something that was odd about a recording, or left out of its score. It displays as a sentence.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Warning {
    /// The file is damaged or unusual.
    Midi(MidiWarning),
    /// The take has an audio transcriber's ghost notes.
    #[non_exhaustive]
    Ghosts {
        /// Faint notes above a louder one.
        overtones: usize,
        /// Brief notes that slide into the next.
        scoops: usize,
        /// Second halves of long notes.
        splits: usize,
        /// Whether they were left out.
        cleaned: bool,
    },
    /// The file's tempo is kept, but its bar lines contradict the music.
    BarsOverruled,
    /// The rhythms were bent to fit the hinted tempo.
    #[non_exhaustive]
    TempoForced {
        /// The beats a minute that the playing suggests.
        played: f64,
    },
    /// The bar lines do not follow all the taps.
    #[non_exhaustive]
    TapsMissed {
        /// How many they miss,
        missed: usize,
        /// of how many.
        taps: usize,
    },
    /// The shortest value that is allowed is too long to keep all notes apart.
    #[non_exhaustive]
    OnsetsMerged {
        /// How many notes or chords are written with the one before.
        merged: usize,
    },
    /// The score holds several pieces.
    #[non_exhaustive]
    SeveralPieces {
        /// How many.
        count: usize,
        /// The silence between the first two.
        silence: std::ops::Range<Seconds>,
    },
    /// A warning about one take of a merge, numbered from 0.
    OfTake(usize, Box<Warning>),
}

impl Warning {
    pub(super) fn of_ghosts(ghosts: &Ghosts, cleaned: bool) -> Warning {
        let [overtones, scoops, splits] = Omission::GHOSTS.map(|kind| ghosts.count(kind));
        Warning::Ghosts { overtones, scoops, splits, cleaned }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Warning::Midi(warning) => warning.fmt(f),
            &Warning::Ghosts { overtones, scoops, splits, cleaned } => {
                let s = |count: usize| if count == 1 { "" } else { "s" };
                let verdict = match cleaned {
                    true => "left out",
                    false => "this looks transcribed from audio; --clean would leave out",
                };
                write!(f, "{verdict} {overtones} overtone{}, ", s(overtones))?;
                write!(f, "{scoops} scoop{} and {splits} split note{}", s(scoops), s(splits))
            }
            Warning::BarsOverruled => f.write_str(
                "the file's bar lines contradict the music, so only its tempo is kept; --grid file keeps both",
            ),
            Warning::TempoForced { played } => write!(
                f,
                "the playing suggests {played:.0} beats a minute, and its rhythms were bent to fit --tempo"
            ),
            Warning::TapsMissed { missed, taps } => {
                write!(f, "the bar lines miss {missed} of the {taps} taps; check those, and the meter")
            }
            Warning::OnsetsMerged { merged } => write!(
                f,
                "--shortest leaves no place for {merged} of the notes or chords, so each is written with its neighbour"
            ),
            Warning::SeveralPieces { count, silence } => write!(
                f,
                "found {count} pieces, the first two parted by a silence of {} at {:.1} s; --split writes a score for each",
                duration(silence.end - silence.start),
                silence.start,
            ),
            Warning::OfTake(take, warning) => write!(f, "take {}: {warning}", take + 1),
        }
    }
}

fn duration(seconds: Seconds) -> String {
    match seconds {
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} minutes", seconds / 60.0),
        _ => format!("{:.0} hours", seconds / 3600.0),
    }
}
