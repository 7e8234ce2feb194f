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
