//! Which voice each note is in.

use super::take::{Take, Tone};

pub(super) fn assign(_take: Take, tones: &mut [Tone], _max_voices: usize) {
    tones.iter_mut().for_each(|tone| tone.voice = 0);
}
