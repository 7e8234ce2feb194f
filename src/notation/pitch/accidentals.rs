//! Which accidentals are printed: those the bar's rules call for, and reminders after a bar line.

use crate::music::score::{Event, NoteHead};
use crate::music::{Key, Spelling, Time};

/// What the reader of one staff has in mind.
#[derive(Default)]
pub(crate) struct Memory {
    /// The last alteration on each line or space in this bar; `None` after a foreign tie.
    bar: Vec<(i16, Option<i8>)>,
    bar_before: Vec<(i16, Option<i8>)>,
    /// (onset, whether it is no grace note, head).
    order: Vec<(Time, bool, u32)>,
}

impl Memory {
    pub fn mark_bar(&mut self, voices: &[&mut [Event]], heads: &mut [NoteHead], key: Key) {
        std::mem::swap(&mut self.bar, &mut self.bar_before);
        self.bar.clear();
        self.order.clear();
        for event in voices.iter().flat_map(|events| events.iter()) {
            self.order.extend(event.graces.clone().map(|head| (event.onset, false, head)));
            self.order.extend(event.heads.clone().map(|head| (event.onset, true, head)));
        }
        self.order.sort_unstable();
        for &(_, _, head) in &self.order {
            let head = &mut heads[head as usize];
            let (degree, alter) = (head.spelling.degree(head.pitch), head.spelling.alter());
            let in_key = Spelling(head.spelling.0 - key.fifths()).alter() == 0;
            match self.bar.iter_mut().find(|entry| entry.0 == degree) {
                Some(_) if head.tied_back => {}
                Some(entry) => head.accidental = entry.1.replace(alter) != Some(alter),
                None if head.tied_back => self.bar.extend((!in_key).then_some((degree, None))),
                None => {
                    let altered = |entry: &(i16, Option<i8>)| {
                        entry.0 == degree && entry.1.is_some_and(|before| before != alter)
                    };
                    head.accidental = !in_key || self.bar_before.iter().any(altered);
                    self.bar.push((degree, Some(alter)));
                }
            }
        }
    }
}
