//! One way for the networks to hear a take.

use super::classes::TEMPO_STEP;
use super::ensemble::Member;
use super::features::Lens;
use crate::music::Note;

/// The mean pitch to which every window is moved, so that the key of a take changes no bar line.
const MIDDLE: i64 = 65;
/// That move is in whole parts of a semitone, so that it is exact.
const PARTS: i64 = 4;

/// The networks are not invariant to register or to speed, so two hearings go wrong in different places.
/// Their answers are always of the take as it was played.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hearing {
    pub member: Member,
    /// In semitones.
    pub lift: i8,
    /// How many classes of tempo slower the take is heard. Each is a tenth.
    pub slowing: i8,
    /// The strokes that one pass of a network answers for.
    pub window: usize,
}

impl Hearing {
    pub const PLAIN: Hearing = Hearing { member: Member::Latest, lift: 0, slowing: 0, window: 384 };

    /// For a window of at least one note.
    pub(super) fn lens(self, notes: &[Note]) -> Lens {
        /// A power of two, so that stretched moments are exact, and the same apart after any silence.
        const STRETCH_PARTS: f64 = 1024.0;
        let sum: i64 = notes.iter().map(|note| i64::from(note.pitch)).sum();
        let mean = PARTS * sum / notes.len() as i64;
        Lens {
            stretch: ((f64::from(self.slowing) * TEMPO_STEP).exp() * STRETCH_PARTS).round()
                / STRETCH_PARTS,
            lift: (PARTS * MIDDLE - mean) as f32 / PARTS as f32 + f32::from(self.lift),
        }
    }
}
