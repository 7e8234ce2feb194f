//! The `transcribe` command, run as a user would run it.

mod batch;
mod formats;
mod hints;
mod sandbox;
mod single;
mod train;
