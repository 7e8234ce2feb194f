//! Bounded reading and atomic writing. The path `-` is standard input or output.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use same_file::Handle;
use tempfile::NamedTempFile;

use crate::failure::{Failure, InFile, Outcome};
use crate::stdio::{input_name, is_standard};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;
const MIDI_EXTENSIONS: [&str; 5] = ["mid", "midi", "kar", "rmi", "smf"];

/// By its name. macOS leaves `._NAME` files, which hold no music, beside those that it copies.
pub fn is_recording(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    MIDI_EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
        && !path.file_name().unwrap_or_default().as_encoded_bytes().starts_with(b"._")
}

/// The recordings in a folder that have this name before their extension.
pub fn recordings_named(folder: &Path, stem: &OsStr) -> impl Iterator<Item = PathBuf> {
    let paths = fs::read_dir(folder).into_iter().flatten().flatten().map(|found| found.path());
    paths.filter(move |path| is_recording(path) && path.file_stem() == Some(stem))
}

/// Reads a whole file, unless it holds more than `limit` bytes.
pub fn read(path: &Path, limit: usize) -> Outcome<Vec<u8>> {
    let too_large = || {
        let limit = match limit {
            ..0x10_0000 => format!("{} KiB", limit >> 10),
            _ => format!("{} MiB", limit >> 20),
        };
        Failure::of_file(path, format!("the file is larger than the limit of {limit}"))
    };
    let unreadable = |error| Failure::of_file(path, format!("cannot read it: {}", reason(&error)));
    let mut bytes = Vec::new();
    let source: Box<dyn Read> = if is_standard(path) {
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        if size > limit as u64 {
            return Err(too_large());
        }
        bytes.reserve(size as usize);
        Box::new(file)
    };
    // A pipe or a device tells no size beforehand.
    source.take(limit as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() > limit { Err(too_large()) } else { Ok(bytes) }
}

/// Refuses an output that is one of the inputs, under whatever name. Call it before the work.
pub fn protect(inputs: &[impl AsRef<Path>], output: &Path) -> Outcome {
    match inputs.iter().map(AsRef::as_ref).find(|input| is_same_file(input, output)) {
        Some(input) => Err(format!("the output would overwrite the input ({})", input_name(input))),
        None => Ok(()),
    }
    .in_file(output)
}

fn is_same_file(input: &Path, output: &Path) -> bool {
    // The comparison opens both, which would block on a named pipe.
    let open = |path: &Path| path.is_file().then(|| Handle::from_path(path).ok()).flatten();
    let Some(output) = Some(output).filter(|path| !is_standard(path)).and_then(open) else {
        return false;
    };
    Some(output) == if is_standard(input) { Handle::stdin().ok() } else { open(input) }
}

/// Whether one of two outputs would overwrite the other, or run into it.
pub fn collide(a: &Path, b: &Path) -> bool {
    match is_stream(a) {
        true => is_standard(a) && is_standard(b),
        false => real_path(&link_target(a)) == real_path(&link_target(b)),
    }
}

/// The path without links or dots, as far as it exists.
pub fn real_path(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| match path.file_name() {
        Some(name) => real_path(folder_of(path)).join(name),
        None => path.to_owned(),
    })
}

pub fn make_folder(path: &Path) -> Outcome {
    fs::create_dir_all(path)
        .map_err(|error| format!("cannot make the folder: {}", reason(&error)))
        .in_file(path)
}

/// Whether the output is a stream or a device, which is written to rather than replaced.
pub fn is_stream(path: &Path) -> bool {
    let descriptors = ["/dev/stdin", "/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
    is_standard(path)
        || descriptors.iter().any(|name| path.starts_with(name))
        || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// Writes a file whole or not at all: after a failure, an earlier file of that name is as it was.
pub fn write(path: &Path, bytes: &[u8]) -> Outcome {
    if is_standard(path) {
        return print(bytes);
    }
    let written = if is_stream(path) {
        File::options().append(true).open(path).and_then(|mut stream| stream.write_all(bytes))
    } else {
        replace(path, |draft| draft.write_all(bytes))
    };
    written.map_err(|error| unwritable(path, &error))
}

pub fn unwritable(path: &Path, error: &io::Error) -> Failure {
    Failure::of_file(path, format!("cannot write it: {}", reason(error)))
}

/// Writes to standard output. A reader that stops early, as `head` does, is no failure.
pub fn print(text: impl AsRef<[u8]>) -> Outcome {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(unwritable(Path::new("standard output"), &error))
        }
        _ => Ok(()),
    }
}

/// The system's words for an error, without its number.
pub fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

/// Where a symbolic link leads, even to a file that is yet to be made.
fn link_target(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let Ok(target) = fs::read_link(&path) else { break };
        path = folder_of(&path).join(target);
    }
    path
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Lets `fill` write a draft beside the file, and then puts the draft in its place.
pub fn replace(
    path: &Path,
    fill: impl FnOnce(&mut NamedTempFile) -> io::Result<()>,
) -> io::Result<()> {
    let path = &link_target(path);
    let earlier = fs::metadata(path).ok();
    if earlier.as_ref().is_some_and(Metadata::is_dir) {
        return Err(io::Error::other("it is a folder"));
    }
    if earlier.as_ref().is_some_and(|earlier| earlier.permissions().readonly()) {
        return Err(io::Error::other("it is read-only"));
    }
    // Opened here, so that it gets the usual permissions and not a temporary file's.
    let mut draft = tempfile::Builder::new()
        .prefix(".transcribe-")
        .suffix(".tmp")
        .make_in(folder_of(path), |name| File::create_new(name))?;
    fill(&mut draft)?;
    if let Some(earlier) = earlier {
        // A file system that refuses this has no permissions to keep.
        drop(draft.as_file().set_permissions(earlier.permissions()));
        // Some report a full disk only now, while the earlier file is still there. Others cannot sync.
        draft
            .as_file()
            .sync_data()
            .or_else(|error| if is_loss(&error) { Err(error) } else { Ok(()) })?;
    }
    // The standard library's renaming takes Windows' long paths, and that of `tempfile` does not.
    let mut draft = draft.into_temp_path();
    patiently(cfg!(windows), || fs::rename(&draft, path))?;
    draft.disable_cleanup(true);
    Ok(())
}

/// Whether a failure to sync means that the data may not be there.
fn is_loss(error: &io::Error) -> bool {
    /// The same on every Unix.
    const EIO: i32 = 5;
    matches!(
        error.kind(),
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded | ErrorKind::FileTooLarge
    ) || (cfg!(unix) && error.raw_os_error() == Some(EIO))
}

/// On Windows a virus scanner or an indexer may hold a file for a moment.
fn patiently(may_be_held: bool, mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    const SHARING_VIOLATION: i32 = 32;
    let is_held = |error: &io::Error| {
        error.kind() == ErrorKind::PermissionDenied
            || error.raw_os_error() == Some(SHARING_VIOLATION)
    };
    for milliseconds in (0..10).map(|round| 2 << round) {
        match attempt() {
            Err(error) if may_be_held && is_held(&error) => {
                thread::sleep(Duration::from_millis(milliseconds))
            }
            outcome => return outcome,
        }
    }
    attempt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_file_that_may_be_held_is_tried_again() {
        for (may_be_held, kind, expected) in [
            (true, ErrorKind::PermissionDenied, (true, 3)),
            (true, ErrorKind::NotFound, (false, 1)),
            (false, ErrorKind::PermissionDenied, (false, 1)),
        ] {
            let mut tries = 0;
            let outcome = patiently(may_be_held, || {
                tries += 1;
                if tries < 3 { Err(kind.into()) } else { Ok(()) }
            });
            assert_eq!((outcome.is_ok(), tries), expected);
        }
    }

    #[test]
    fn a_disk_that_cannot_sync_has_lost_nothing() {
        assert!(is_loss(&ErrorKind::StorageFull.into()));
        assert!(
            !is_loss(&ErrorKind::Unsupported.into()) && !is_loss(&io::Error::from_raw_os_error(45))
        );
    }
}
