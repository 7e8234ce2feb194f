//! What a grammar's author should know: unused rules, bars that sound alike, and what it cannot write.
//!
//! The bars that a grammar writes are a regular language of notes and rests at their positions. Its
//! self-distance finds the two bars that are hardest to tell apart, and a rhythm's distance to it finds
//! the nearest one that can be written.

mod bars;
mod event;
mod rhythm;
#[cfg(test)]
mod tests;
mod unused;

use std::fmt;

use self::event::Event;
pub use self::rhythm::RhythmError;
use self::rhythm::Written;
use self::unused::Unused;
use crate::distance::{DistanceError, Edit};
use crate::grammar::Grammar;
use crate::music::{Meter, Time};

/// The tempo at which a difference is also given in milliseconds, in quarter notes a minute.
const EXAMPLE_TEMPO: f64 = 100.0;

/// The result of [`Grammar::check`]. It displays as a report.
#[derive(Clone, Debug)]
pub struct GrammarCheck {
    meter: Meter,
    rules: usize,
    unused: Vec<Unused>,
    twins: Result<Option<Vec<Edit<Event>>>, DistanceError>,
}

/// The result of [`Grammar::nearest`]. It displays as the rhythm, with the edits that lead to it.
#[derive(Clone, Debug)]
pub struct NearestRhythm {
    bar_length: Time,
    bars: Vec<Vec<Edit<Event>>>,
}

impl Grammar {
    /// Finds the rules that no bar can use, and the two bars that are hardest to tell apart.
    pub fn check(&self) -> GrammarCheck {
        GrammarCheck {
            meter: self.meter(),
            rules: self.rules().list.len(),
            unused: unused::rules(self),
            twins: bars::twins(self.layout()),
        }
    }

    /// The rhythm nearest to `rhythm` that this grammar can write.
    ///
    /// A rhythm is whole bars of lengths in quarter notes, such as `1 r1/2 1/2 2 | ~1 3`, where `r`
    /// makes a rest, `~` ties over, and bar lines may be left out.
    pub fn nearest(&self, rhythm: &str) -> Result<NearestRhythm, RhythmError> {
        let bar_length = self.meter().bar_length();
        let bars = bars::nearest(self.layout(), &rhythm::parse(rhythm, bar_length)?)?;
        Ok(NearestRhythm { bar_length, bars })
    }
}

impl GrammarCheck {
    /// Whether every rule can be used, but for those that say `never`.
    pub fn is_sound(&self) -> bool {
        self.unused.is_empty()
    }
}

impl NearestRhythm {
    /// Whether the grammar can write the rhythm as it was given.
    pub fn is_unchanged(&self) -> bool {
        self.bars.iter().flatten().all(|edit| edit.input() == edit.output())
    }
}

impl fmt::Display for GrammarCheck {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.is_sound() { "; each can be used" } else { "" };
        writeln!(f, "{}, {} rules{verdict}", self.meter, self.rules)?;
        self.unused.iter().try_for_each(|unused| writeln!(f, "{unused}"))?;
        let edits = match &self.twins {
            Ok(Some(edits)) => edits,
            Ok(None) => {
                return writeln!(f, "no two bars have the same number of notes at other times");
            }
            Err(limit) => return writeln!(f, "the closest bars were not found: {limit}"),
        };
        let gap = edits.iter().filter_map(|edit| Some(edit.input()?.gap(*edit.output()?)));
        let gap = gap.fold(Time::ZERO, |sum, gap| sum + gap);
        let milliseconds = gap.quarters() * 60_000.0 / EXAMPLE_TEMPO;
        writeln!(
            f,
            "the closest bars differ by {gap} of a quarter note \
             ({milliseconds:.1} ms at {EXAMPLE_TEMPO} quarter notes a minute):"
        )?;
        [Edit::input, Edit::output].into_iter().try_for_each(|side| {
            writeln!(f, "  {}", Written::of(edits, side, self.meter.bar_length()))
        })
    }
}

impl fmt::Display for NearestRhythm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bar = |edits: &Vec<_>| Written::of(edits, Edit::output, self.bar_length).to_string();
        let rhythm = self.bars.iter().map(bar).collect::<Vec<_>>().join(" | ");
        if self.is_unchanged() {
            return writeln!(f, "the grammar can write {rhythm}");
        }
        writeln!(f, "the grammar cannot write that rhythm; the nearest is {rhythm}")?;
        for (number, edits) in (1..).zip(&self.bars) {
            for edit in edits.iter().filter(|edit| edit.input() != edit.output()) {
                write!(f, "  bar {number}: ")?;
                match edit {
                    Edit::Pair(old, new) if old.rest == new.rest => {
                        writeln!(f, "move the {old} to {}", new.at)?;
                    }
                    Edit::Pair(old, new) => writeln!(f, "replace the {old} by a {new}")?,
                    Edit::Delete(old) => writeln!(f, "drop the {old}")?,
                    Edit::Insert(new) => writeln!(f, "add a {new}")?,
                }
            }
        }
        Ok(())
    }
}
