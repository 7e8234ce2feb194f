//! The path `-`, which stands for standard input or output.

use std::path::Path;

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn input_name(path: &Path) -> String {
    if is_standard(path) { "standard input".to_owned() } else { path.display().to_string() }
}
