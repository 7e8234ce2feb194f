//! Plain types that the stages hand to one another.

mod clock;
mod meter;
mod performance;
mod sheet;
mod time;
mod timeline;

pub(crate) use clock::Clock;
pub use meter::Meter;
pub(crate) use performance::{
    Hand, Header, Instrument, KeySignature, Note, Pedal, Performance, strokes,
};
pub(crate) use sheet::{Sheet, SheetBar, SheetMarks, SheetNote};
pub use time::{Seconds, Time};
pub(crate) use timeline::{Bar, Placement, Role, Timeline};
