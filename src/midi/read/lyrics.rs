//! Sung words: from lyric events, or from the text events of a karaoke file.

use super::names;
use super::recording::Track;
use crate::music::{Seconds, Syllable};
use crate::text;

/// A syllable belongs to a note that starts this close to it.
const NEAR: Seconds = 0.12;
/// Text events are words only if so many of them, and this share, come with a note.
const FEWEST_SUNG: usize = 8;
const SUNG_SHARE: f64 = 0.6;
/// How much likelier a track is to be the sung one if its name says so.
const NAMED_ODDS: f64 = 1.5;

/// The events of one chunk, in order.
pub(super) struct Text<'a> {
    pub events: Vec<(Seconds, &'a [u8])>,
    /// Whether they are sure to be words: lyric events, or the text of a file that says it is karaoke.
    pub sung: bool,
}

/// Gives a text to the one of `tracks` that sings it, if it is words. Says whether it did.
pub(super) fn hand_out<'a>(text: &Text, tracks: impl Iterator<Item = &'a mut Track>) -> bool {
    let syllables = syllables(&text.events);
    if syllables.is_empty() {
        return false;
    }
    let with_a_note = |track: &Track| {
        let has_note = |syllable: &&Syllable| {
            let next = track.notes.partition_point(|note| note.onset < syllable.seconds - NEAR);
            track.notes.get(next).is_some_and(|note| note.onset <= syllable.seconds + NEAR)
        };
        syllables.iter().filter(has_note).count()
    };
    // The singer has a note for each syllable, and few others.
    let rated = tracks.map(|track| {
        let (count, named) = (with_a_note(track), track.name.as_deref().is_some_and(names::sings));
        let fit = (1 + count).pow(3) as f64 / (track.notes.len() + syllables.len()) as f64;
        (if named { NAMED_ODDS * fit } else { fit }, count, track)
    });
    let Some((_, count, singer)) =
        rated.reduce(|best, next| if next.0 > best.0 { next } else { best })
    else {
        return false;
    };
    let are_words =
        text.sung || (count >= FEWEST_SUNG && count as f64 >= SUNG_SHARE * syllables.len() as f64);
    if are_words {
        let verse = singer.lyrics.last().map_or(0, |last| last.verse.saturating_add(1));
        singer.lyrics.extend(syllables.into_iter().map(|syllable| Syllable { verse, ..syllable }));
    }
    are_words
}

/// Files mark the end of a word with a space or a line break, or else mark its other syllables with
/// hyphens.
fn syllables(events: &[(Seconds, &[u8])]) -> Vec<Syllable> {
    let is_tag = |bytes: &[u8]| matches!(bytes, [b'@' | b'%', ..] | [b'{', b'#' | b'@', ..]);
    let events: Vec<_> = events.iter().filter(|event| !is_tag(event.1)).collect();
    // One syllable is too short to show its encoding.
    let encoding =
        text::guess_encoding(&events.iter().map(|event| event.1).collect::<Vec<_>>().concat());
    let texts: Vec<_> =
        events.iter().map(|event| encoding.decode_without_bom_handling(event.1).0).collect();
    let is_break = |c: char| c.is_whitespace() || matches!(c, '/' | '\\' | '\0');
    let spaced = texts.iter().filter(|text| text.starts_with(' ') || text.ends_with(' ')).count();
    // Where every syllable has its space, a hyphen still joins two.
    let by_spaces = 4 * spaced >= texts.len();
    let mut syllables: Vec<(Syllable, bool)> = Vec::new();
    for (event, text) in events.iter().zip(&texts) {
        let bare = text.trim_matches(is_break);
        let word = text::plain(bare.trim_matches(['-', '_']));
        if let Some((last, hyphenated)) = syllables.last_mut() {
            *hyphenated |= bare.starts_with('-') && !word.is_empty();
            last.continues = *hyphenated || (last.continues && !text.starts_with(is_break));
        }
        if !word.is_empty() {
            let hyphenated = bare.ends_with('-');
            let continues = hyphenated || (by_spaces && !text.ends_with(is_break));
            let syllable =
                Syllable { seconds: event.0, text: word, continues, instrument: 0, verse: 0 };
            syllables.push((syllable, hyphenated));
        }
    }
    if let Some((last, _)) = syllables.last_mut() {
        last.continues = false;
    }
    syllables.into_iter().map(|(syllable, _)| syllable).collect()
}

#[cfg(test)]
mod tests {
    use encoding_rs::{SHIFT_JIS, UTF_8, WINDOWS_1252};

    use super::*;

    #[test]
    fn every_way_of_marking_words_gives_the_same_syllables() {
        for (encoding, events, expected) in [
            (UTF_8, "Schö|ne |Welt, |wo |bist |du", "Schö- ne Welt, wo bist du"),
            (UTF_8, "Schö-|ne|Welt,|wo|bist|du", "Schö- ne Welt, wo bist du"),
            (UTF_8, "Schö- |ne |Welt, |\r|wo |_|bist |du\n", "Schö- ne Welt, wo bist du"),
            (UTF_8, "{#Title=x}|Schö|-ne|Welt,|wo|bist|du", "Schö- ne Welt, wo bist du"),
            (WINDOWS_1252, "@TLied|\\Schö|ne| Welt,|/wo| bist| du", "Schö- ne Welt, wo bist du"),
            (SHIFT_JIS, "さ|く|ら|能|/や", "さ く ら 能 や"),
            (UTF_8, "a\u{1b}[2J |<b>", "a[2J <b>"),
        ] {
            let bytes: Vec<_> = events.split('|').map(|event| encoding.encode(event).0).collect();
            let timed: Vec<_> = bytes.iter().map(|bytes| (0.0, &**bytes)).collect();
            let show = |own: Syllable| own.text + if own.continues { "-" } else { "" };
            assert_eq!(
                syllables(&timed).into_iter().map(show).collect::<Vec<_>>().join(" "),
                expected
            );
        }
    }
}
