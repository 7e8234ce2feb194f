//! Which hand plays each note.

use super::take::{Take, Tone};
use crate::listen::Head;
use crate::music::Hand;

pub(super) fn assign(take: Take, tones: &mut [Tone]) {
    for tone in tones {
        let heard = take.probability(tone.note, Head::Staff, 1);
        tone.staff = u8::from(match take.performance.notes[tone.note].hand {
            Some(hand) => hand == Hand::Left,
            None => heard.map_or(tone.pitch < 60, |left| left > 0.5),
        });
    }
}
