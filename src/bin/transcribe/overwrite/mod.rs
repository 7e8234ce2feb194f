//! The one rule for replacing a file.
//!
//! A file is never replaced by one of another kind, nor is a MIDI file that the program did not write. A name
//! that the program chose replaces only a score that the program wrote, that is unchanged since, and that
//! is not another recording's.

mod origin;

use std::fs;
use std::path::Path;

use swparse::{Format, MAX_MIDI_BYTES, ScoreNotes};

use self::origin::Origin;
use crate::failure::{Failure, Outcome};
use crate::kind::Kind;
use crate::output::Target;
use crate::{corrections, files};

/// Who chose an output's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    User,
    /// The program, after the recording.
    Plain,
    /// The program, for another reading or for one piece.
    Suffixed,
}

/// Where one of a recording's scores is to go.
#[derive(Clone, Copy)]
pub struct Destination<'a> {
    pub path: &'a Path,
    pub target: Target,
    pub naming: Naming,
    pub recording: &'a Path,
    /// A checksum of the flags, the corrections and the program's version.
    pub settings: Option<u32>,
}

/// What is known of a score that is there already.
enum Earlier {
    /// Someone else wrote it, or changed it.
    Foreign,
    /// It is another recording's, which is named if it is known.
    Anothers(Option<String>),
    /// The program wrote it, and nothing says that it is not this recording's.
    Own,
}

fn refuse(path: &Path, obstacle: Option<String>) -> Outcome {
    let advice = "choose another name, or give --force to replace it";
    obstacle.map_or(Ok(()), |cause| Err(Failure::of_file(path, format!("{cause}; {advice}"))))
}

fn other_kind(path: &Path, kind: Kind) -> Option<String> {
    let is_own =
        |bytes: Vec<u8>| [Format::Midi, Format::AlignedMidi].iter().any(|own| own.is_own(&bytes));
    match Kind::of_file(path)? {
        found if found != kind => Some(format!("it holds {found}, not {kind}")),
        Kind::Midi if !files::read(path, MAX_MIDI_BYTES).is_ok_and(is_own) => {
            Some("it was made or edited in another program, and may be a recording".to_owned())
        }
        _ => None,
    }
}

/// The `--force` flag of every command that writes.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Force {
    /// Replace a recording, a file of another kind, a score that was edited, or another recording's score
    #[arg(long)]
    force: bool,
}

impl Force {
    /// For a name that the user gave. Call it before the work, as the next.
    pub fn check_kind(self, path: &Path, kind: Kind) -> Outcome {
        if self.force { Ok(()) } else { refuse(path, other_kind(path, kind)) }
    }

    pub fn check(self, destination: &Destination<'_>) -> Outcome {
        if self.force { Ok(()) } else { refuse(destination.path, destination.obstacle()) }
    }
}

impl Destination<'_> {
    /// Why what is there should stay.
    pub fn obstacle(&self) -> Option<String> {
        let other_kind = other_kind(self.path, self.target.kind());
        if other_kind.is_some() || self.naming == Naming::User || Kind::of_file(self.path).is_none()
        {
            return other_kind;
        }
        match self.earlier() {
            Earlier::Own => None,
            Earlier::Foreign => Some("it was made or edited in another program".to_owned()),
            Earlier::Anothers(None) if self.is_beside() => None,
            Earlier::Anothers(name) => Some(format!(
                "it is the score of {}",
                name.as_deref().unwrap_or("another recording")
            )),
        }
    }

    /// Whether the score was made from the same recording under the same settings. Only its age can tell of
    /// one that was edited, or has lost its origin. Scores are written whole, so one that is there is finished.
    pub fn is_done(&self) -> bool {
        match (self.earlier(), Origin::read(self.path)) {
            (Earlier::Anothers(_), _) => false,
            (Earlier::Own, Some(origin)) => origin.has_inputs_of(self),
            _ => {
                self.is_newer_than(self.recording) == Some(true)
                    && self.is_newer_than(&corrections::beside(self.recording)) != Some(false)
            }
        }
    }

    pub fn write(&self, bytes: &[u8]) -> Outcome {
        if files::is_stream(self.path) || !self.recording.is_file() {
            return files::write(self.path, bytes);
        }
        let origin = Origin::of(self, bytes);
        let mut attached = false;
        files::replace(self.path, |draft| {
            attached = origin.attach(draft);
            std::io::Write::write_all(draft, bytes)
        })
        .map_err(|error| files::unwritable(self.path, &error))?;
        // A name that the user gave needs no note, unless an older one would speak for it.
        let is_needed = self.naming != Naming::User || Origin::read(self.path).is_some();
        if attached || !is_needed { Ok(()) } else { origin.file_beside(self.path) }
    }

    fn is_beside(&self) -> bool {
        let [own, other] =
            [self.path, self.recording].map(|path| files::real_path(files::folder_of(path)));
        self.naming == Naming::Plain && own == other
    }

    fn is_newer_than(&self, other: &Path) -> Option<bool> {
        let (score, other) = (fs::metadata(self.path).ok()?, fs::metadata(other).ok()?);
        Some(score.is_file() && score.len() > 0 && score.modified().ok() >= other.modified().ok())
    }

    fn earlier(&self) -> Earlier {
        let Ok(bytes) = files::read(self.path, ScoreNotes::MAX_BYTES) else {
            return Earlier::Foreign;
        };
        let is_sealed = self.target.kind() == Kind::Score;
        let looks_own = |format: Format| format.is_own(&bytes);
        match Origin::read(self.path) {
            Some(origin) if origin.describes(&bytes) => origin
                .other_recording(self)
                .map_or(Earlier::Own, |name| Earlier::Anothers(Some(name))),
            Some(_) if !is_sealed => Earlier::Foreign,
            _ if !self.target.format().is_some_and(looks_own) => Earlier::Foreign,
            _ => self.without_origin(&bytes),
        }
    }

    /// The first release noted no origin, and a copy may lose it. Then names and notes must tell.
    fn without_origin(&self, score: &[u8]) -> Earlier {
        let stem = self.path.file_stem().unwrap_or_default();
        if self.naming == Naming::Suffixed
            && let Some(owner) =
                files::recordings_named(files::folder_of(self.recording), stem).next()
        {
            return Earlier::Anothers(Some(owner.display().to_string()));
        }
        // An older score may be of an earlier take under the same name.
        let differs = || {
            let midi = files::read(self.recording, MAX_MIDI_BYTES).ok()?;
            Some(!ScoreNotes::read(score).ok()?.could_be_of(&midi))
        };
        match self.is_newer_than(self.recording) == Some(true) && differs() == Some(true) {
            true => Earlier::Anothers(None),
            false => Earlier::Own,
        }
    }
}
