//! Symbolic weighted automata, generic over the semiring and the alphabet.

mod models;
mod semiring;

pub use models::{SwVpa, Swa, Swt};
pub use semiring::{Semiring, Tropical};
