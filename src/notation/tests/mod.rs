//! Each pass on music written in the short form of `sketch`, and all of them on random notes.

mod layout;
mod marks;
mod pitches;
mod playing;
mod rhythms;
pub(crate) mod sketch;
mod soundness;
