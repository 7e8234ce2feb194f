//! A take that is being corrected.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use swparse::{Correction, Format, MAX_MIDI_BYTES, Options, Transcriber, Transcription};

use super::actions::{self, Action};
use crate::failure::{Failure, InFile, Outcome};
use crate::output::{self, Target};
use crate::overwrite::{Destination, Kind, Naming};
use crate::{corrections, files};

/// The best reading among them.
const READINGS: usize = 4;
const LONGEST_NAME: usize = 60;

/// A take under some corrections, with its score.
pub struct Draft {
    midi: Arc<[u8]>,
    pub options: Options,
    transcriber: Transcriber,
    pub score: Transcription,
    others: OnceLock<Vec<Transcription>>,
}

impl Draft {
    fn new(midi: Arc<[u8]>, options: Options) -> Result<Draft, swparse::Error> {
        let transcriber = Transcriber::new(options.clone())?;
        let score = transcriber.transcribe(&midi)?;
        Ok(Draft { midi, options, transcriber, score, others: OnceLock::new() })
    }

    pub fn corrections(&self) -> &[Correction] {
        &self.options.corrections
    }

    pub fn under(&self, corrections: Vec<Correction>) -> Outcome<Draft> {
        let mut options = self.options.clone();
        options.corrections = corrections;
        Draft::new(Arc::clone(&self.midi), options).map_err(|error| Failure::Run(error.to_string()))
    }

    /// The other readings, best first.
    pub fn others(&self) -> &[Transcription] {
        self.others.get_or_init(|| {
            let readings =
                self.transcriber.readings(&self.midi, READINGS, |_| ControlFlow::Continue(()));
            readings.into_iter().flatten().skip(1).collect()
        })
    }

    pub fn rhythms(&self, moment: f64, count: usize) -> Outcome<Vec<swparse::Rhythm>> {
        self.transcriber
            .rhythms(&self.midi, moment, count)
            .map_err(|error| Failure::Run(error.to_string()))
    }
}

pub struct Session {
    pub path: PathBuf,
    draft: Arc<Draft>,
    /// The corrections before each change, and after each that was undone.
    pub past: Vec<Vec<Correction>>,
    pub undone: Vec<Vec<Correction>>,
}

impl Session {
    pub fn open(path: &Path, options: &Options) -> Outcome<Session> {
        let (midi, mut options) = (files::read(path, MAX_MIDI_BYTES)?, options.clone());
        options.corrections = saved(path)?;
        let draft = Draft::new(midi.into(), options).in_file(path)?.into();
        Ok(Session { path: path.to_owned(), draft, past: Vec::new(), undone: Vec::new() })
    }

    pub fn draft(&self) -> Arc<Draft> {
        Arc::clone(&self.draft)
    }

    /// Nothing changes unless the corrections give a score and are saved.
    pub fn act(&mut self, action: &Action) -> Outcome {
        // The file may have been edited by hand, or from another window.
        let on_disk = saved(&self.path)?;
        if on_disk != self.draft.corrections() {
            let edited = self.draft.under(on_disk)?;
            self.past
                .push(std::mem::replace(&mut self.draft, edited.into()).corrections().to_vec());
        }
        let nothing = |what: &str| Failure::Run(format!("there is nothing to {what}"));
        let wanted = match action {
            Action::Undo => self.past.last().ok_or_else(|| nothing("undo"))?.clone(),
            Action::Redo => self.undone.last().ok_or_else(|| nothing("redo"))?.clone(),
            _ => actions::corrections(&self.draft, action)?,
        };
        let next = self.draft.under(wanted)?;
        corrections::write(&corrections::beside(&self.path), next.corrections())?;
        let before = std::mem::replace(&mut self.draft, next.into()).corrections().to_vec();
        match action {
            Action::Undo => {
                self.past.pop();
                self.undone.push(before);
                return Ok(());
            }
            Action::Redo => drop(self.undone.pop()),
            _ => self.undone.clear(),
        }
        self.past.push(before);
        Ok(())
    }

    fn output(&self, format: Format) -> (PathBuf, Naming) {
        let path = self.path.with_extension(format.extension());
        match format {
            Format::Midi => (output::suffixed(&path, "-quantized"), Naming::Suffixed),
            _ => (path, Naming::Plain),
        }
    }

    /// Why the score should not be saved in this format without asking.
    pub fn obstacle(&self, format: Format) -> Option<String> {
        let ((path, naming), target) = (self.output(format), Target::Plain(format));
        Destination { path: &path, target, naming, recording: &self.path }
            .obstacle()
            .map(|cause| format!("{}: {cause}", path.display()))
    }

    /// Beside the take.
    pub fn save(&self, format: Format) -> Outcome<PathBuf> {
        let ((path, naming), target) = (self.output(format), Target::Plain(format));
        files::protect(&[&self.path], &path)?;
        let bytes = self.draft.score.to_bytes(format).in_file(&self.path)?;
        Destination { path: &path, target, naming, recording: &self.path }.write(&bytes)?;
        Ok(path)
    }
}

fn saved(take: &Path) -> Outcome<Vec<Correction>> {
    let path = corrections::beside(take);
    if path.exists() { corrections::read(&path) } else { Ok(Vec::new()) }
}

/// Saves a take from the page in the working folder, under a name that no other file has.
pub fn keep(name: &str, midi: &[u8]) -> Outcome<PathBuf> {
    let stem = name.rsplit_once('.').map_or(name, |parts| parts.0);
    let allowed = |c: &char| c.is_alphanumeric() || " -_()".contains(*c);
    let stem: String = stem.chars().filter(allowed).take(LONGEST_NAME).collect();
    let stem =
        Some(stem.trim_matches([' ', '-'])).filter(|stem| !stem.is_empty()).unwrap_or("take");
    let first = PathBuf::from(format!("{stem}.mid"));
    if Kind::of_contents(midi) != Some(Kind::Midi) {
        return Err(Failure::of_file(Path::new(name), "it is no MIDI file"));
    }
    let is_same =
        |path: &Path| path.is_file() && files::read(path, midi.len()).is_ok_and(|own| own == midi);
    // Corrections that were left behind are of some other take.
    let is_free = |path: &Path| {
        [path, &corrections::beside(path)].iter().all(|own| own.symlink_metadata().is_err())
    };
    let mut names = (1..).map(|rank| output::numbered(&first, rank));
    let path = names.find(|path| is_same(path) || is_free(path)).expect("numbers do not run out");
    if !path.exists() {
        files::write(&path, midi)?;
    }
    Ok(path)
}
