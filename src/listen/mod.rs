//! A small network that listens to a performance and gives evidence on each note.

pub(crate) mod classes;
mod evidence;

pub(crate) use evidence::{Evidence, Head};
