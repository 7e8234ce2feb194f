//! A grammar laid out over one bar, with a length for each nonterminal.

use crate::music::{Meter, Time};

/// An index into `Layout::places`.
pub(crate) type PlaceId = u32;

/// The rules that a bar can use. It has no cycles, and every place can be completed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layout {
    pub meter: Meter,
    /// The first is the whole bar.
    pub places: Vec<Place>,
}

/// A nonterminal at one length. It may stand at several positions in the bar.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Place {
    pub length: Time,
    /// The cost in nats of each `Leaf`, in its order; infinite where there is no such rule.
    pub leaves: [f32; 4],
    pub divisions: Vec<Division>,
}

/// A rule that cuts a place into consecutive parts.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Division {
    pub cost: f32,
    /// At least two. Their lengths add up to the divided place's.
    pub parts: Vec<PlaceId>,
    /// Whether the place has, as leaves of its own, every kind of leaf that can start this
    /// division. If so, dividing it with nothing starting inside only says the same at more length.
    pub optional: bool,
}
