//! Edit distances between words and languages, over any alphabet.
//!
//! | paper | here |
//! | --- | --- |
//! | Mohri, *Edit-Distance of Weighted Automata* | the methods of [`Automaton`], [`expected_distance`], [`ExpectedErrors`] |
//! | Kari and others, *Finite-state error/edit-systems* | [`difference`], [`self_distance`], [`hamming_distance`] |
//! | Giraud and Jacquemard, *Edit Distances with Consolidations and Fragmentations* | [`Ruleset`] |
//!
//! An error system is any [`Swt`](crate::automata::Swt) with tropical weights, such as
//! [`levenshtein`], [`Free`] or [`Burst`].
//!
//! ```
//! use swparse::automata::{Semiring, Tropical};
//! use swparse::distance::{Automaton, difference, levenshtein};
//!
//! let words = ["largo", "lento", "presto"].map(|word| (word.chars(), Tropical::ONE));
//! let typed = Automaton::of_word("lrento".chars());
//! let fix = difference(&typed, &levenshtein(), &Automaton::of_words(words), 10_000)?.unwrap();
//! assert_eq!(fix.cost, 1.0);
//! assert_eq!(String::from_iter(fix.edits.iter().filter_map(|edit| edit.output())), "lento");
//! # Ok::<(), swparse::distance::DistanceError>(())
//! ```

mod automaton;
mod compose;
mod determinize;
mod difference;
mod edit;
mod expected;
mod hamming;
mod ruleset;
mod spans;
mod synchronize;
mod systems;
pub(crate) mod table;

pub use automaton::Automaton;
pub use determinize::Divisible;
pub use difference::{difference, self_distance};
pub use edit::{Alignment, Edit, Stretch};
pub use expected::{ExpectedErrors, expected_distance};
pub use hamming::hamming_distance;
pub use ruleset::Ruleset;
pub use systems::{Burst, Free, levenshtein};

/// Why a distance was not computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DistanceError {
    /// A construction grew too large. It may be one that never ends.
    #[error("the construction needs more than its limit of {limit} states")]
    TooManyStates {
        /// The limit that was passed.
        limit: usize,
    },
    /// A word is too long for a [`Ruleset`].
    #[error("a word is longer than the limit of {limit} symbols")]
    TooLong {
        /// The limit that was passed.
        limit: usize,
    },
    /// An automaton that must be acyclic is not.
    #[error("an expected distance needs automata without cycles")]
    Cyclic,
    /// Giraud and Jacquemard's Proposition 2.
    #[error(
        "consolidations mixed with fragmentations can state Post's correspondence problem, so \
         their distance is not computable; chain the consolidations before the fragmentations"
    )]
    Mixed,
    /// Their Proposition 15.
    #[error(
        "a chain must consolidate first and fragment second: the other order can state Post's \
         correspondence problem, so its distance is not computable"
    )]
    WrongOrder,
}

#[cfg(test)]
mod tests;
