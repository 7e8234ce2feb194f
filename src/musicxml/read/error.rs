//! Why a MusicXML file was refused.

use std::fmt;

/// Why a MusicXML file could not be read. Its message gives the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct MusicXmlError {
    line: Option<usize>,
    /// The part's id and the bar's printed number.
    bar: Option<(String, String)>,
    cause: String,
}

impl MusicXmlError {
    pub(super) fn new(cause: impl fmt::Display) -> MusicXmlError {
        MusicXmlError { line: None, bar: None, cause: crate::text::plain(&cause.to_string()) }
    }

    /// A fault at a byte offset of the decoded document.
    pub(super) fn at(source: &str, offset: usize, cause: impl fmt::Display) -> MusicXmlError {
        let line = 1 + source.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        MusicXmlError { line: Some(line), ..MusicXmlError::new(cause) }
    }

    pub(super) fn in_bar(self, part: &str, number: &str) -> MusicXmlError {
        MusicXmlError { bar: Some((crate::text::plain(part), crate::text::plain(number))), ..self }
    }

    /// The line of the XML document, from 1, where the fault has one.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for MusicXmlError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.line, &self.bar) {
            (Some(line), Some((part, bar))) => write!(f, "line {line} (part {part}, bar {bar}): ")?,
            (Some(line), None) => write!(f, "line {line}: ")?,
            (None, _) => {}
        }
        f.write_str(&self.cause)
    }
}

pub(super) type Result<T> = std::result::Result<T, MusicXmlError>;
