//! MusicXML in and out.

mod read;

pub use read::MusicXmlError;
pub(crate) use read::{MAX_BYTES, read};
