//! What is compared, and what each edit costs.

use crate::music::Time;

// Costs are in tenths, so that their sums are exact.
/// A wrong, missing or added note, or a split or a join.
pub(super) const EDIT: f64 = 10.0;
/// Each slip of a stumble after the first.
pub(super) const FURTHER_SLIP: f64 = 2.0;

/// What counts as one edit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum EditModel {
    /// Changing, deleting or inserting a note.
    #[default]
    Levenshtein,
    /// Those, and also splitting a note into several of the same total length, or the reverse.
    Fragment,
}

/// How to compare two scores.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct CompareOptions {
    /// What counts as one edit.
    pub model: EditModel,
    /// Whether a run of slips is priced as one stumble.
    pub burst: bool,
}

/// A letter of the words that are compared. A grace note has no length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Tone {
    pub pitch: u8,
    pub length: Time,
}

/// Whether `cost` is surely the least that the model allows.
pub(super) fn is_exact(cost: f64, options: CompareOptions) -> bool {
    // The table misses only edits that overlap, and those are two at least.
    let two_edits = EDIT + if options.burst { FURTHER_SLIP } else { EDIT };
    options.model == EditModel::Levenshtein || cost <= two_edits
}
