//! Which recording a score was made from.
//!
//! A score's bytes do not depend on where its recording lies, and should not give away a user's folders.
//! So this is kept in an extended attribute, or in a hidden folder where the file system has none.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use swparse::MAX_MIDI_BYTES;

use super::{Destination, Naming};
use crate::failure::Outcome;
use crate::files::{self, folder_of, real_path};

#[cfg(unix)]
const ATTRIBUTE: &str = "user.transcribe.origin";
const FOLDER: &str = ".transcribe";
const MAX_BYTES: usize = 1 << 16;

/// A length and a checksum.
type Digest = (usize, u32);

#[derive(Serialize, Deserialize)]
pub(super) struct Origin {
    /// From the score's folder, so that the two may move together.
    recording: String,
    /// Of the recording, unless the score is another reading or one piece.
    played: Option<Digest>,
    written: Digest,
}

fn digest(bytes: &[u8]) -> Digest {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    (bytes.len(), crc.sum())
}

fn way_to_recording(destination: &Destination<'_>) -> String {
    let Destination { path, recording, .. } = destination;
    let recording = real_path(folder_of(recording)).join(recording.file_name().unwrap_or_default());
    let way = pathdiff::diff_paths(&recording, real_path(folder_of(path)));
    way.unwrap_or(recording).to_string_lossy().into_owned()
}

fn played(destination: &Destination<'_>) -> Option<Digest> {
    let whole = Some(destination.recording).filter(|_| destination.naming != Naming::Suffixed);
    Some(digest(&files::read(whole?, MAX_MIDI_BYTES).ok()?))
}

fn note_beside(score: &Path) -> PathBuf {
    folder_of(score).join(FOLDER).join(score.file_name().unwrap_or_default())
}

impl Origin {
    pub fn of(destination: &Destination<'_>, score: &[u8]) -> Origin {
        let (recording, played) = (way_to_recording(destination), played(destination));
        Origin { recording, played, written: digest(score) }
    }

    pub fn read(score: &Path) -> Option<Origin> {
        #[cfg(unix)]
        if let Ok(Some(attached)) = xattr::get_deref(score, ATTRIBUTE) {
            return serde_json::from_slice(&attached).ok();
        }
        let note = Some(note_beside(score)).filter(|note| note.is_file())?;
        serde_json::from_slice(&files::read(&note, MAX_BYTES).ok()?).ok()
    }

    /// Whether the score is still as it was written.
    pub fn describes(&self, score: &[u8]) -> bool {
        self.written == digest(score)
    }

    /// The recording's path, unless it is the destination's own: under the same name, or moved.
    pub fn other_recording(&self, destination: &Destination<'_>) -> Option<String> {
        let same = self.recording == way_to_recording(destination)
            || (self.played.is_some() && self.played == played(destination));
        let path = real_path(&folder_of(destination.path).join(&self.recording));
        (!same).then(|| path.display().to_string())
    }

    fn to_bytes(&self) -> Vec<u8> {
        serde_json::to_vec(self).expect("it holds only text and numbers")
    }

    /// Says whether the file system took it.
    #[cfg(unix)]
    pub fn attach(&self, score: &File) -> bool {
        xattr::FileExt::set_xattr(score, ATTRIBUTE, &self.to_bytes()).is_ok()
    }

    #[cfg(not(unix))]
    pub fn attach(&self, _: &File) -> bool {
        false
    }

    pub fn file_beside(&self, score: &Path) -> Outcome {
        let note = note_beside(score);
        fs::create_dir_all(folder_of(&note)).map_err(|error| files::unwritable(&note, &error))?;
        files::write(&note, &self.to_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_origin_is_found_in_the_hidden_folder_where_none_is_attached() {
        let folder = tempfile::tempdir().unwrap();
        let [score, own, other] = ["a.musicxml", "own.mid", "other.mid"].map(|name| {
            fs::write(folder.path().join(name), name).unwrap();
            folder.path().join(name)
        });
        let to = |recording| Destination {
            path: &score,
            target: Default::default(),
            naming: Naming::Plain,
            recording,
        };
        Origin::of(&to(&own), b"score").file_beside(&score).unwrap();
        let origin = Origin::read(&score).unwrap();
        assert!(origin.describes(b"score") && !origin.describes(b"scorn"));
        assert_eq!(origin.other_recording(&to(&own)), None);
        assert!(origin.other_recording(&to(&other)).unwrap().ends_with("own.mid"));
    }
}
