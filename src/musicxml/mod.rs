//! MusicXML in and out.

mod read;
mod write;

pub use read::MusicXmlError;
pub(crate) use read::{MAX_BYTES, read};
pub(crate) use write::write;
