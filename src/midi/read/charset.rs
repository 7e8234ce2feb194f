//! The encoding of a file's names and words, which MIDI leaves open.

use encoding_rs::{Encoding, SHIFT_JIS, UTF_8, WINDOWS_1252};

use super::scan::Scan;
use crate::text;

#[derive(Clone, Copy)]
pub(super) struct Charset {
    /// The user's word.
    given: Option<&'static Encoding>,
    /// For text that is no Unicode.
    legacy: &'static Encoding,
}

impl Charset {
    /// One name is too short to show its encoding, so the whole file's text decides.
    pub fn of(scan: &Scan, given: Option<&'static Encoding>) -> Charset {
        let names = scan.tracks.iter().flat_map(|track| [track.name, track.instrument_name]);
        let markers = scan.markers.iter().map(|marker| marker.1);
        let names = names.chain([scan.karaoke_title]).flatten().chain(markers).map(<[u8]>::to_vec);
        let words = scan.tracks.iter().flat_map(|track| [&track.lyrics, &track.texts]);
        let words = words.map(|events| events.iter().flat_map(|event| event.1).copied().collect());
        let mut texts: Vec<Vec<u8>> = names.chain(words).collect();
        texts.retain(|own| str::from_utf8(own).is_err() && text::as_utf16(own).is_none());
        let mut all = texts.join(&b' ');
        all.retain(|&byte| byte != 0);
        // Some files end every syllable with a space, which no language does.
        let spaces = all.iter().filter(|&&byte| byte == b' ').count();
        if 4 * spaces > all.len()
            && 2 * all.iter().filter(|own| !own.is_ascii()).count() > all.len()
        {
            all.retain(|&byte| byte != b' ');
        }
        let is_tagged = |tag: &[u8]| {
            let mut events = scan.tracks.iter().flat_map(|track| &track.lyrics);
            events.any(|event| {
                event.1.get(..tag.len()).is_some_and(|own| own.eq_ignore_ascii_case(tag))
            })
        };
        let legacy = match text::guess_encoding(&all) {
            _ if is_tagged(b"{@JP}") => SHIFT_JIS,
            guess if guess == UTF_8 || is_tagged(b"{@LATIN}") => WINDOWS_1252,
            guess => guess,
        };
        Charset { given, legacy }
    }

    fn encoding_of(self, bytes: &[u8]) -> &'static Encoding {
        let unicode = || text::as_utf16(bytes).or(str::from_utf8(bytes).is_ok().then_some(UTF_8));
        self.given.or_else(unicode).unwrap_or(self.legacy)
    }

    /// As plain text.
    pub fn name(self, bytes: &[u8]) -> String {
        text::plain(&self.encoding_of(bytes).decode(bytes).0)
    }

    /// The events of one text, of which only the first may have a byte-order mark.
    pub fn events(self, events: &[&[u8]]) -> Vec<String> {
        let marked = events.iter().find_map(|event| Encoding::for_bom(event)).map(|found| found.0);
        let encoding = marked.unwrap_or_else(|| self.encoding_of(&events.concat()));
        events.iter().map(|event| encoding.decode(event).0.into_owned()).collect()
    }
}
