//! Rhythm-tree grammars: the `.vpa` format, and its compilation to a sw-VPA.

mod layout;
mod symbol;

pub(crate) use layout::{Division, Layout, Place, PlaceId};
pub(crate) use symbol::{Leaf, Symbol};
