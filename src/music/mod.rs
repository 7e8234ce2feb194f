//! Plain types that the stages hand to one another.

mod clock;
mod key;
mod meter;
mod performance;
pub(crate) mod score;
mod sheet;
mod time;
mod timeline;

pub(crate) use clock::Clock;
pub(crate) use key::Spelling;
pub use key::{Key, ParseKeyError};
pub use meter::{Meter, ParseMeterError};
pub(crate) use performance::{
    Hand, Header, Instrument, KeySignature, Note, Pedal, Performance, strokes,
};
pub(crate) use score::Score;
pub(crate) use sheet::{Sheet, SheetBar, SheetMarks, SheetNote};
pub use time::{Seconds, Time};
pub(crate) use timeline::{Bar, Placement, Role, Timeline};
