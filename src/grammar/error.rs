//! Why a grammar was refused.

use std::fmt;

use super::limits::{
    FORMAT_VERSION, MAX_BYTES, MAX_COST, MAX_DEPTH, MAX_POSITIONS, MAX_RULES, MAX_SHARES,
};
use crate::text::TextError;

/// A fault in a `.vpa` file. It displays as the line and the cause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub struct GrammarError {
    pub(super) line: Option<usize>,
    pub(super) cause: Cause,
}

impl GrammarError {
    /// The line at fault, from 1, unless the fault is in the grammar as a whole.
    pub fn line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for GrammarError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line {
            Some(line) => write!(f, "line {line}: {}", self.cause),
            None => self.cause.fmt(f),
        }
    }
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(super) enum Cause {
    #[error("the grammar is larger than the limit of {MAX_BYTES} bytes")]
    TooManyBytes,
    #[error("this is not a grammar: {0}")]
    NotText(TextError),
    #[error("this is not a grammar: it should start with `vpa {FORMAT_VERSION}`")]
    NoVersion,
    #[error("the grammar is in format {0}, and this version reads format {FORMAT_VERSION}")]
    UnknownVersion(u32),
    #[error("a line such as `meter 3/4` must follow `vpa {FORMAT_VERSION}`")]
    NoMeter,
    #[error("a meter is 1 to 64 over a power of two up to 64, such as `meter 3/4`")]
    BadMeter,
    #[error("a grammar has only one `{0}` line")]
    Repeated(&'static str),
    #[error("expected {wanted}, but found {found}")]
    Expected { wanted: &'static str, found: String },
    #[error("a cost is a number from 0 to {MAX_COST}, or `never`, but found {0}")]
    BadCost(String),
    #[error("a division has at least two parts, and at most {MAX_SHARES} shares")]
    BadDivision,
    #[error("`{0}` cannot be a name: give the part a name, and that name the rule `-> {0}`")]
    Reserved(String),
    #[error("the grammar has more than the limit of {MAX_RULES} rules")]
    TooManyRules,
    #[error("no rule says what `{0}` is")]
    Undefined(String),
    #[error("the grammar is recursive: `{0}` can hold itself")]
    Recursive(String),
    #[error("divisions are nested deeper than the limit of {MAX_DEPTH}")]
    TooDeep,
    #[error("the grammar is too large: a bar has more than the limit of {MAX_POSITIONS} positions")]
    TooManyPositions,
    #[error("`{0}` is cut into parts that no note value or tuplet can write")]
    Unwritable(String),
    #[error("the grammar accepts nothing: it has no rule for `bar`")]
    NoBar,
    #[error("the grammar accepts nothing: no complete bar holds a note")]
    NoNote,
}

impl Cause {
    pub fn at(self, line: usize) -> GrammarError {
        GrammarError { line: Some(line), cause: self }
    }
}

impl From<Cause> for GrammarError {
    fn from(cause: Cause) -> GrammarError {
        GrammarError { line: None, cause }
    }
}
