//! The file of corrections that belongs to a recording.

use std::path::{Path, PathBuf};

use swparse::Correction;

use crate::failure::{InFile, Outcome};
use crate::files;

/// `take.mid.hints`, so that `take.kar` may have its own.
pub fn beside(recording: &Path) -> PathBuf {
    let mut name = recording.as_os_str().to_owned();
    name.push(".hints");
    name.into()
}

pub fn read(path: &Path) -> Outcome<Vec<Correction>> {
    Correction::read_all(&files::read(path, Correction::MAX_BYTES)?).in_file(path)
}

/// Makes the file hold these corrections, and keeps the comments that a user has typed into it.
pub fn write(path: &Path, corrections: &[Correction]) -> Outcome {
    let heading = Correction::write_all(&[]);
    let earlier =
        files::read(path, Correction::MAX_BYTES).ok().and_then(|own| String::from_utf8(own).ok());
    let (mut missing, mut text) = (corrections.to_vec(), String::new());
    for line in earlier.as_deref().unwrap_or(&heading).lines() {
        let said = Correction::read_all(format!("{heading}{line}").as_bytes()).unwrap_or_default();
        let place = said.first().map(|said| missing.iter().position(|own| own == said));
        match place {
            Some(None) => continue,
            Some(Some(index)) => drop(missing.remove(index)),
            None => {}
        }
        text.extend([line, "\n"]);
    }
    text.extend(missing.iter().map(|correction| format!("{correction}\n")));
    // The order counts where two say the same thing.
    if Correction::read_all(text.as_bytes()).as_deref() != Ok(corrections) {
        text = Correction::write_all(corrections);
    }
    files::write(path, text.as_bytes())
}
