//! The `transcribe` command, run as a user would run it.

mod batch;
mod compare;
mod formats;
mod hints;
mod inputs;
mod merge;
mod released;
mod sandbox;
mod single;
mod train;
