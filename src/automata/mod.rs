//! Symbolic weighted automata, generic over the semiring and the alphabet.

mod applied;
mod closure;
mod epsilon;
mod linearized;
mod models;
mod product;
mod search;
mod semiring;

pub use applied::Applied;
pub use epsilon::EpsilonFree;
pub use linearized::{Linearized, TreeState};
pub use models::{SwTa, SwVpa, Swa, Swt};
pub use product::Product;
pub use search::{Guide, Run, Search, TooManyMarkings};
pub use semiring::{Boolean, Bounded, Counting, Log, Semiring, Total, Tropical, Viterbi};
