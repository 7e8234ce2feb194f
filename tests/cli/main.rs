//! The `transcribe` command, run as a user would run it.

mod batch;
mod compare;
mod edit;
mod formats;
mod hints;
mod inputs;
mod manual;
mod merge;
mod overwrite;
mod released;
mod sandbox;
mod single;
mod train;
