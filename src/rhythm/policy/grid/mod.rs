//! A file's own grid: whether the onsets lie on it, and whether its bars are the music's.

mod choice;
mod contradiction;
mod fit;
mod stress;

pub(crate) use choice::{
    Candidates, announce, candidates, is_certain, on_exact_clock, with_file_bars,
};
pub(crate) use contradiction::confirm;
