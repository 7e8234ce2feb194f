//! Rhythm-tree grammars: the `.vpa` format, and its compilation to a sw-VPA.
//!
//! Text is parsed into `Rules`, which know no lengths. Those are laid out over one bar as a
//! `Layout`, a weighted tree automaton, and `Bars` turns a choice of layouts into a sw-VPA.

mod bars;
mod builtin;
mod compile;
mod derive;
mod error;
mod fit;
mod layout;
mod parse;
pub(crate) mod rules;
mod symbol;
mod voice;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

pub(crate) use bars::{BarState, Bars};
use compile::{Compiled, Origin, compile};
pub(crate) use compile::{Restriction, is_tuplet};
use error::Cause;
pub use error::GrammarError;
pub use fit::{BarCounts, Trainer};
pub(crate) use layout::{Division, Layout, Place, PlaceId};
use rules::Rules;
pub(crate) use symbol::{Leaf, Symbol};
pub(crate) use voice::VoiceWriter;

use crate::music::Meter;
use crate::text;

/// The rhythms that a bar of one meter may hold, each with its cost. It is cheap to clone.
#[derive(Clone)]
pub struct Grammar {
    source: Arc<Source>,
    compiled: Arc<Compiled>,
}

struct Source {
    text: Cow<'static, str>,
    rules: Rules,
}

impl Grammar {
    /// The size of the largest `.vpa` file that [`Grammar::parse`] reads.
    pub const MAX_BYTES: usize = parse::MAX_BYTES;

    /// Reads a `.vpa` file, in UTF-8 or UTF-16.
    pub fn parse(bytes: &[u8]) -> Result<Grammar, GrammarError> {
        if bytes.len() > Grammar::MAX_BYTES {
            return Err(Cause::TooManyBytes.into());
        }
        let text = text::decode(bytes).map_err(Cause::NotText)?;
        Grammar::from_text(text.into_owned().into())
    }

    fn from_text(text: Cow<'static, str>) -> Result<Grammar, GrammarError> {
        let rules = parse::parse(&text)?;
        let compiled = Arc::new(compile(&rules, Restriction::default())?);
        Ok(Grammar { source: Arc::new(Source { text, rules }), compiled })
    }

    /// The built-in grammar of a meter, or else one put together from the rules of those.
    pub fn for_meter(meter: Meter) -> Grammar {
        builtin::get(meter).cloned().unwrap_or_else(|| derive::derive(meter))
    }

    /// [`Grammar::for_meter`] by a name such as `4-4` or `7/8`. `None` if that is no meter.
    pub fn named(name: &str) -> Option<Grammar> {
        name.parse().ok().map(Grammar::for_meter)
    }

    /// The meters that have a built-in grammar. The search chooses among them by default.
    pub fn built_in_meters() -> impl Iterator<Item = Meter> {
        builtin::meters()
    }

    /// The meter of its bars.
    pub fn meter(&self) -> Meter {
        self.layout().meter
    }

    /// Its `.vpa` text, with the comments.
    pub fn text(&self) -> &str {
        &self.source.text
    }

    pub(crate) fn layout(&self) -> &Layout {
        &self.compiled.layout
    }

    /// Every rule of the text, whether or not the layout uses it.
    pub(crate) fn rules(&self) -> &Rules {
        &self.source.rules
    }

    /// The rules behind each of the layout's places.
    pub(crate) fn origins(&self) -> &[Origin] {
        &self.compiled.origins
    }

    /// The same text and rules with a smaller layout, or `None` if that could hold no note.
    pub(crate) fn restricted(&self, restriction: Restriction) -> Option<Grammar> {
        if restriction == Restriction::default() {
            return Some(self.clone());
        }
        let compiled = Arc::new(compile(self.rules(), restriction).ok()?);
        Some(Grammar { source: Arc::clone(&self.source), compiled })
    }
}

impl fmt::Debug for Grammar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Grammar({}, {} rules)", self.meter(), self.rules().list.len())
    }
}

#[cfg(test)]
mod tests;
