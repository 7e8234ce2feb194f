//! A take that is being corrected.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use swparse::{Correction, Format, MAX_MIDI_BYTES, Options};

use super::actions::{self, Action};
use super::revision::Revision;
use crate::failure::{Failure, InFile, Outcome};
use crate::kind::Kind;
use crate::output::{self, Target};
use crate::overwrite::{Destination, Naming};
use crate::{corrections, files};

const LONGEST_NAME: usize = 60;

pub struct Session {
    pub path: PathBuf,
    revision: Arc<Revision>,
    /// The corrections before each change, and after each that was undone.
    pub past: Vec<Vec<Correction>>,
    pub undone: Vec<Vec<Correction>>,
}

impl Session {
    pub fn open(path: &Path, options: &Options) -> Outcome<Session> {
        let (midi, mut options) = (files::read(path, MAX_MIDI_BYTES)?, options.clone());
        options.corrections = saved(path)?;
        let revision = Revision::new(midi.into(), options).in_file(path)?.into();
        Ok(Session { path: path.to_owned(), revision, past: Vec::new(), undone: Vec::new() })
    }

    pub fn revision(&self) -> Arc<Revision> {
        Arc::clone(&self.revision)
    }

    /// Nothing changes unless the corrections give a score and are saved.
    pub fn act(&mut self, action: &Action) -> Outcome {
        // The file may have been edited by hand, or from another window.
        let on_disk = saved(&self.path)?;
        if on_disk != self.revision.corrections() {
            let edited = self.revision.under(on_disk)?;
            self.past
                .push(std::mem::replace(&mut self.revision, edited.into()).corrections().to_vec());
        }
        let nothing = |what: &str| Failure::Run(format!("there is nothing to {what}"));
        let wanted = match action {
            Action::Undo => self.past.last().ok_or_else(|| nothing("undo"))?.clone(),
            Action::Redo => self.undone.last().ok_or_else(|| nothing("redo"))?.clone(),
            _ => actions::corrections(&self.revision, action)?,
        };
        let next = self.revision.under(wanted)?;
        corrections::write(&corrections::beside(&self.path), next.corrections())?;
        let before = std::mem::replace(&mut self.revision, next.into()).corrections().to_vec();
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
        let bytes = self.revision.score.to_bytes(format).in_file(&self.path)?;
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
