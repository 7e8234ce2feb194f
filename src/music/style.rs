//! Styles of rhythm.

use std::fmt;
use std::str::FromStr;

/// A family of rhythms. Each has grammars of its own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Style {
    /// Concert and teaching music, hymns and plain tunes.
    #[default]
    Classical,
    /// Pairs of eighths are played long and short, and written even.
    Swing,
    /// Even eighths and sixteenths, often tied over the beat.
    Pop,
}

impl Style {
    /// In the order of their declaration.
    pub(crate) const ALL: [Style; 3] = [Style::Classical, Style::Swing, Style::Pop];

    pub(crate) fn name(self) -> &'static str {
        ["classical", "swing", "pop"][self as usize]
    }
}

impl fmt::Display for Style {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Why some text names no [`Style`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a style is classical, pop or swing")]
#[non_exhaustive]
pub struct ParseStyleError;

/// From its name, in any letter case.
impl FromStr for Style {
    type Err = ParseStyleError;

    fn from_str(text: &str) -> Result<Style, ParseStyleError> {
        let named = |style: &Style| style.name().eq_ignore_ascii_case(text.trim());
        Style::ALL.into_iter().find(named).ok_or(ParseStyleError)
    }
}
