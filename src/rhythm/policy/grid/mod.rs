//! A file's own grid: whether the onsets lie on it, and whether its bars are the music's.

mod choice;
mod fit;
mod stress;

pub(crate) use choice::{Candidates, announce, candidates, on_exact_clock};
