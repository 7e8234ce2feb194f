//! Each note's name.

use super::keys::Tonality;
use super::take::{Take, Tone};
use crate::music::Spelling;

/// One for each played note.
pub(super) fn name(take: Take, _tones: &[Tone], tonality: &Tonality) -> Vec<Spelling> {
    let notes = take.performance.notes.iter().zip(&take.timeline.placements);
    let name = |(note, placement): (&crate::music::Note, &crate::music::Placement)| {
        let passage = tonality.local.partition_point(|local| local.0 <= placement.onset);
        let key = tonality.local[passage.saturating_sub(1)].1;
        let lowest = (key.fifths() - if key.is_minor() { 2 } else { 3 }).clamp(-13, 6);
        Spelling(lowest + ((note.pitch % 12 * 7) as i8 - lowest).rem_euclid(12))
    };
    notes.map(name).collect()
}
