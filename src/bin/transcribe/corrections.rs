//! The file of corrections that belongs to a recording.

use std::path::{Path, PathBuf};
use std::time::Duration;

use swparse::Correction;

/// `take.mid.hints`, so that `take.kar` may have its own.
pub fn beside(recording: &Path) -> PathBuf {
    let mut name = recording.as_os_str().to_owned();
    name.push(".hints");
    name.into()
}

/// Whether corrections that do not say whose they are were there before the recording beside them.
pub fn may_be_stale(corrections: &[Correction], path: &Path, recording: &Path) -> bool {
    /// Files that are copied together may arrive in any order.
    const SLACK: Duration = Duration::from_secs(60);
    let [written, recorded] =
        [path, recording].map(|own| own.metadata().and_then(|own| own.modified()).ok());
    let is_tied = corrections.iter().any(|own| matches!(own, Correction::Recording(_)));
    (!is_tied && !corrections.is_empty() && path == beside(recording))
        && written.zip(recorded).is_some_and(|(written, recorded)| written + SLACK < recorded)
}
