//! Tells this library's files from everyone else's, so that a program can replace the one and spare
//! the other.

use std::io::{Cursor, Read};

use super::Format;
use crate::{midi, musicxml};

const SEAL: &str = "<!-- Written by transcribe. Checksum of the text above: ";
/// How every release names itself in a score. An editor that saves the score writes another.
const ENCODING: &[u8] =
    b"<encoding> <software>transcribe</software> <supports element=\"accidental\" \
    type=\"yes\"/> <supports element=\"beam\" type=\"yes\"/> </encoding>";

fn seal(text: &[u8]) -> String {
    let mut crc = flate2::Crc::new();
    crc.update(text);
    format!("{SEAL}{:08x} -->\n", crc.sum())
}

/// A score with a last line by which any change to it shows.
pub(super) fn sealed(mut score: Vec<u8>) -> Vec<u8> {
    score.extend(seal(&score).into_bytes());
    score
}

fn find(text: &[u8], part: &[u8]) -> Option<usize> {
    text.windows(part.len()).position(|window| window == part)
}

/// The first release sealed nothing, so its scores are known by their heading alone.
fn is_own_score(text: &[u8]) -> bool {
    match find(text, SEAL.as_bytes()).map(|at| text.split_at(at)) {
        Some((body, last)) => last == seal(body).as_bytes(),
        None => find(text, ENCODING).is_some(),
    }
}

fn is_own_archive(bytes: &[u8]) -> Option<bool> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
    let (members, mut text) = (archive.len(), Vec::new());
    let score = archive.by_name("score.musicxml").ok()?;
    score.take(musicxml::MAX_BYTES as u64).read_to_end(&mut text).ok()?;
    Some(members == 3 && is_own_score(&text))
}

impl Format {
    /// Whether some release of this library wrote these bytes in this format. A MusicXML score that
    /// has been edited since is not its own.
    pub fn is_own(self, bytes: &[u8]) -> bool {
        match self {
            Format::MusicXml => is_own_score(bytes),
            Format::Mxl => is_own_archive(bytes) == Some(true),
            Format::Midi => midi::is_own(bytes),
            Format::AlignedMidi => midi::is_aligned(bytes),
            Format::Json => {
                bytes.starts_with(b"{\"version\":1,\"title\":")
                    && find(bytes, b"],\"beats\":[").is_some()
            }
            Format::Word => bytes.starts_with(b"word 1\n["),
        }
    }
}
