//! Where each note ends.

use super::take::{Take, Tone};

pub(super) fn choose(take: Take, tones: &mut [Tone]) {
    let mut next = [None; 2];
    for chord in tones.chunk_by_mut(|a, b| a.onset == b.onset).rev() {
        let bar = take.bar_at(chord[0].onset);
        for tone in chord.iter_mut() {
            tone.end = next[usize::from(tone.staff)].unwrap_or(bar.start + bar.meter.bar_length());
        }
        chord.iter().for_each(|tone| next[usize::from(tone.staff)] = Some(tone.onset));
    }
}
