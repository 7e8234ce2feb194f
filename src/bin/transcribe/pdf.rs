//! A PDF, by way of an engraving program that the user has installed.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use crate::failure::{Failure, Outcome};
use crate::files;

/// Newest first. The installers of macOS and Windows put nothing on the `PATH`.
const MUSESCORES: [&str; 11] = [
    "mscore4portable",
    "mscore4",
    "MuseScore4",
    "/Applications/MuseScore 4.app/Contents/MacOS/mscore",
    r"C:\Program Files\MuseScore 4\bin\MuseScore4",
    "mscore",
    "musescore",
    "mscore3",
    "musescore3",
    "/Applications/MuseScore 3.app/Contents/MacOS/mscore",
    r"C:\Program Files\MuseScore 3\bin\MuseScore3",
];

pub enum Engraver {
    MuseScore(PathBuf),
    LilyPond { importer: PathBuf, lilypond: PathBuf },
}

fn program(name: &str) -> Option<PathBuf> {
    let folders = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&folders).filter(|folder| folder.is_absolute());
    let file = format!("{name}{}", env::consts::EXE_SUFFIX);
    folders.map(|folder| folder.join(&file)).find(|path| path.is_file())
}

impl Engraver {
    pub fn find() -> Outcome<Engraver> {
        let lilypond = || {
            Some(Engraver::LilyPond {
                importer: program("musicxml2ly")?,
                lilypond: program("lilypond")?,
            })
        };
        MUSESCORES
            .into_iter()
            .find_map(program)
            .map(Engraver::MuseScore)
            .or_else(lilypond)
            .ok_or_else(|| {
                let cause =
                    "a PDF needs MuseScore (musescore.org) or LilyPond (lilypond.org) on the PATH";
                Failure::Run(format!("{cause}; install one, or print from `transcribe edit`"))
            })
    }

    pub fn engrave(&self, musicxml: &[u8]) -> Result<Vec<u8>, String> {
        let scratch = |error| format!("cannot use a temporary folder: {}", files::reason(&error));
        let folder = tempfile::tempdir().map_err(scratch)?;
        let [score, source, pdf] =
            ["musicxml", "ly", "pdf"].map(|own| folder.path().join("score").with_extension(own));
        fs::write(&score, musicxml).map_err(scratch)?;
        let run = |program, output: &Path, input: &Path| {
            run(program, &["-o".as_ref(), output.as_ref(), input.as_ref()])
        };
        match self {
            Engraver::MuseScore(musescore) => run(musescore, &pdf, &score)?,
            Engraver::LilyPond { importer, lilypond } => {
                run(importer, &source, &score)?;
                run(lilypond, folder.path(), &source)?;
            }
        }
        fs::read(pdf).map_err(|_| "the engraving program wrote no PDF".to_owned())
    }
}

fn run(program: &Path, arguments: &[&OsStr]) -> Result<(), String> {
    let mut command = Command::new(program);
    if cfg!(target_os = "linux")
        && ["DISPLAY", "WAYLAND_DISPLAY"].iter().all(|own| env::var_os(own).is_none())
    {
        command.env("QT_QPA_PLATFORM", "offscreen");
    }
    let name = program.display();
    let done = command.args(arguments).stdin(Stdio::null()).output();
    let done = done.map_err(|error| format!("cannot run {name}: {}", files::reason(&error)))?;
    let said = String::from_utf8_lossy(&done.stderr);
    match done.status.success() {
        true => Ok(()),
        false => Err(format!(
            "{name} failed ({}): {}",
            done.status,
            said.lines().last().unwrap_or_default()
        )),
    }
}
