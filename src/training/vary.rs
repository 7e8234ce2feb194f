//! Changes to a finished take that leave its score alone.

use super::chance::{Chance, Drift};
use super::take::{Played, Take};
use crate::music::Seconds;

/// Plays a real performance again: at another tempo, with other rubato, and a little less neatly.
pub(super) fn retime(take: Take, chance: &mut Chance) -> Take {
    const STEP: Seconds = 0.5;
    let start = take.notes.first().map_or(0.0, |played| played.note.onset);
    let end = take.notes.last().map_or(0.0, |played| played.note.onset);
    // Most players are slower than these pianists.
    let scale = chance.factor(0.11) * chance.sometimes(0.25, 0.45).exp();
    let mut rubato = Drift::new(chance.sometimes(0.6, 0.1), 4.0, chance);
    let mut times = vec![0.0];
    for step in 0..=((end - start) / STEP) as usize + 1 {
        times.push(times[step] + STEP * scale * rubato.advance(STEP, chance).exp());
    }
    let warp = |time: Seconds| {
        let place = (time - start) / STEP;
        let step = (place as usize).min(times.len() - 2);
        times[step] + (times[step + 1] - times[step]) * (place - step as f64)
    };
    let Take { mut notes, mut pedal } = take;
    let (jitter, looseness) = (chance.sometimes(0.6, 0.01), chance.between(0.0, 0.2));
    let (touch, roughness) = (chance.factor(0.12), chance.between(0.0, 5.0));
    for Played { note, .. } in &mut notes {
        let held = (warp(note.release) - warp(note.onset)) * touch * chance.factor(looseness);
        note.onset = warp(note.onset) + chance.normal(jitter);
        note.release = note.onset + held;
        note.velocity = (f64::from(note.velocity) + chance.normal(roughness)).round() as u8;
    }
    let missed = chance.sometimes(0.4, 0.06);
    notes.retain(|_| !chance.happens(missed));
    for press in &mut pedal {
        (press.down, press.up) = (warp(press.down), warp(press.up));
    }
    Take::of(notes, pedal)
}

/// Transposes a take, and records it as another keyboard or an audio transcriber might.
pub(super) fn record(take: &mut Take, is_line: bool, chance: &mut Chance) {
    let reach = if is_line { 12 } else { 5 };
    let shift = chance.below(2 * reach + 1) as i8 - reach as i8;
    let flat = chance.happens(0.18);
    let range = if flat { 0.0 } else { chance.factor(0.25) };
    if chance.happens(0.05) {
        fold_pedal(take);
    } else if chance.happens(if flat || is_line { 0.7 } else { 0.15 }) {
        take.pedal.clear();
    }
    for Played { note, .. } in &mut take.notes {
        note.pitch = note.pitch.saturating_add_signed(shift).min(127);
        note.velocity = (64.0 + range * (f64::from(note.velocity) - 64.0)).clamp(1.0, 127.0) as u8;
    }
}

/// Ends each note where it stops sounding, and forgets the pedal.
fn fold_pedal(take: &mut Take) {
    const DECAY: Seconds = 3.0;
    let pedal = std::mem::take(&mut take.pedal);
    let mut next_strike = [f64::INFINITY; 256];
    for Played { note, .. } in take.notes.iter_mut().rev() {
        let next = std::mem::replace(&mut next_strike[usize::from(note.pitch)], note.onset);
        if let Some(press) =
            pedal.iter().find(|press| (press.down..press.up).contains(&note.release))
        {
            note.release = note.release.max(press.up.min(next).min(note.onset + DECAY));
        }
    }
}
