//! Bounded reading and atomic writing. The path `-` is standard input or output.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::failure::{Failure, InFile, Outcome};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn input_name(path: &Path) -> String {
    if is_standard(path) { "standard input".to_owned() } else { path.display().to_string() }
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
        Some(input) => Err(format!("the output would overwrite the input {}", input.display())),
        None => Ok(()),
    }
    .in_file(output)
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    // The comparison opens both, which would block on a named pipe.
    let regular = |path: &Path| !is_standard(path) && path.is_file();
    regular(b) && regular(a) && same_file::is_same_file(a, b).unwrap_or(false)
}

/// Whether the output is a stream or a device, which is written to rather than replaced.
pub fn is_stream(path: &Path) -> bool {
    let descriptors = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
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
        replace(&link_target(path), bytes)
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

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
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
    draft.as_file_mut().write_all(bytes)?;
    if let Some(earlier) = earlier {
        draft.as_file().set_permissions(earlier.permissions())?;
        // Some file systems report a full disk only now, while the earlier file is still there.
        draft.as_file().sync_data()?;
    }
    draft.persist(path).map(drop).map_err(|refusal| refusal.error)
}
