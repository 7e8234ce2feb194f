//! What a user has put right in a score, as constraints on the next search.
//!
//! They name moments and pitches of the recording, and never a bar or a note of some score. So they
//! keep their meaning when the score around them changes, and in later releases.

mod file;
mod syntax;
mod taps;
#[cfg(test)]
mod tests;

pub(crate) use file::HintsFile;
pub use syntax::CorrectionError;
pub use taps::Tapper;

use crate::music::{Hand, Key, Meter, Scale, Seconds, Style, Transpose};
use crate::rhythm::Pin;

/// One thing that a user says of a recording. It displays as its line in a `.hints` file, and parses
/// from that.
///
/// ```
/// use swparse::{Correction, Options};
///
/// # fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let mut options = Options::default();
/// options.corrections = Correction::read_all(b"hints 1\nmeter 3/4\ndownbeat 2.42\n")?;
/// options.corrections.push(Correction::Key("D".parse()?));
/// let midi = std::fs::read("fixtures/basics/waltz-pickup-steady.mid")?;
/// assert_eq!(swparse::transcribe(&midi, options)?.meter().to_string(), "3/4");
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Correction {
    /// The opening time signature.
    Meter(Meter),
    /// A bar of another time signature starts at this moment.
    MeterChange(Seconds, Meter),
    /// About so many beats a minute.
    Tempo(f64),
    /// A factor on all note values. The other corrections speak of the score before it.
    Scale(Scale),
    /// A bar starts at this moment.
    Downbeat(Seconds),
    /// The opening key.
    Key(Key),
    /// The key from the bar that holds this moment.
    KeyChange(Seconds, Key),
    /// The note that is struck at this moment, on this MIDI pitch, is this hand's.
    Hand(Seconds, u8, Hand),
    /// The note that is struck at this moment, on this MIDI pitch, is a slip, and is left out.
    Slip(Seconds, u8),
    /// One of [`Transcriber::rhythms`](crate::Transcriber::rhythms).
    Rhythm(Rhythm),
    /// Moments at which each bar, or each beat, was tapped. They add to any others.
    Taps(Vec<Seconds>),
    /// What the player tapped with, in the recording itself.
    Tapper(Tapper),
    /// The style, which also says whether it swings.
    Style(Style),
    /// The slowest and the fastest usual tempo, in beats a minute.
    Tempos(f64, f64),
    /// The shortest note value: 16 for a sixteenth.
    Shortest(u8),
    /// Whether tuplets may be written.
    Tuplets(bool),
    /// The most voices on a staff.
    Voices(u8),
    /// Whether marks of expression are written.
    Marks(bool),
    /// The title.
    Title(String),
    /// The composer's name.
    Composer(String),
    /// The notes that start before this moment are left out.
    From(Seconds),
    /// The notes that start at this moment or later are left out.
    To(Seconds),
    /// A new piece starts with the note at this moment.
    Piece(Seconds),
    /// Whether chord symbols are written.
    Chords(bool),
    /// Whether it is a lead sheet.
    LeadSheet(bool),
    /// Whether it is a simple score.
    Simple(bool),
    /// Whether repeats are folded.
    Repeats(bool),
    /// Whether likely slips and ghost notes are left out.
    Clean(bool),
    /// A transposition of the whole score. The other corrections speak of the score before it.
    Transpose(Transpose),
    /// A built-in model, by its name.
    Model(&'static str),
    /// The checksum of the notes that the corrections were made for. Any other recording gets a warning.
    Recording(u32),
}

/// The place of each note or chord in one bar.
#[derive(Clone, Debug, PartialEq)]
pub struct Rhythm {
    /// In order, and never empty.
    pub(crate) pins: Vec<(Seconds, Pin)>,
}

impl Rhythm {
    /// From the first note that it places to the last, which opens the next bar if there is one.
    pub fn seconds(&self) -> std::ops::RangeInclusive<Seconds> {
        self.pins[0].0..=self.pins[self.pins.len() - 1].0
    }
}
