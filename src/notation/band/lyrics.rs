//! Sets each syllable under the note that starts nearest to it.

use crate::music::score::{Event, Lyric, Part, Staff};
use crate::music::{Seconds, Syllable};
use crate::notation::context::Context;

/// More notes than this with no words are an interlude, and no melisma.
const LONGEST_MELISMA: usize = 12;

/// An event that a syllable can stand under.
struct Slot {
    struck: Seconds,
    voice: usize,
    event: usize,
}

pub(crate) fn set(context: Context, part: &mut Part) {
    let all = context.performance.lyrics.iter();
    let syllables: Vec<&Syllable> = all.filter(|own| own.instrument == part.instrument).collect();
    let staff = part.staves.iter_mut().find(|staff| !staff.heads.is_empty());
    let Some(staff) = staff.filter(|_| !syllables.is_empty()) else { return };
    let slots = slots(context, staff);
    for verse in syllables.chunk_by(|a, b| a.verse == b.verse) {
        let mut inside_word = false;
        for syllable in verse {
            let next = slots.partition_point(|slot| slot.struck < syllable.seconds);
            let near = &slots[next.saturating_sub(1)..slots.len().min(next + 1)];
            let away = |slot: &&Slot| (slot.struck - syllable.seconds).abs();
            let Some(slot) = near.iter().min_by(|a, b| away(a).total_cmp(&away(b))) else {
                continue;
            };
            add(&mut staff.voices[slot.voice][slot.event], syllable, inside_word);
            inside_word = syllable.continues;
        }
    }
    extend_melismas(staff);
}

/// In order. Where several voices strike together, the first has the words.
fn slots(context: Context, staff: &Staff) -> Vec<Slot> {
    let mut slots = Vec::new();
    for (voice, events) in staff.voices.iter().enumerate() {
        for (index, event) in events.iter().enumerate().filter(|(_, own)| staff.strikes(own)) {
            let note = staff.heads[event.heads.end as usize - 1].note as usize;
            let struck = context.performance.notes[note].onset;
            slots.push((event.onset, Slot { struck, voice, event: index }));
        }
    }
    slots.sort_by_key(|slot| slot.0);
    slots.dedup_by_key(|slot| slot.0);
    slots.into_iter().map(|slot| slot.1).collect()
}

/// Syllables that share a note are run together.
fn add(event: &mut Event, syllable: &Syllable, inside_word: bool) {
    match event.lyrics.last_mut().filter(|last| last.verse == syllable.verse) {
        Some(last) => {
            last.text.extend((!last.continues).then_some(' '));
            last.text += &syllable.text;
            last.continues = syllable.continues;
        }
        None => event.lyrics.push(Lyric {
            verse: syllable.verse,
            text: syllable.text.clone(),
            continued: inside_word,
            continues: syllable.continues,
            extends: false,
        }),
    }
}

/// A word's last syllable gets a line under the further notes that it is sung to.
fn extend_melismas(staff: &mut Staff) {
    for voice in 0..staff.voices.len() {
        for index in 0..staff.voices[voice].len() {
            let later = staff.voices[voice][index + 1..].iter();
            let unsung =
                later.take_while(|event| !event.heads.is_empty() && event.lyrics.is_empty());
            let struck =
                unsung.filter(|event| staff.strikes(event)).take(LONGEST_MELISMA + 1).count();
            for lyric in &mut staff.voices[voice][index].lyrics {
                lyric.extends = !lyric.continues && (1..=LONGEST_MELISMA).contains(&struck);
            }
        }
    }
}
