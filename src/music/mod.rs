//! Plain types that the stages hand to one another.
//!
//! | type | holds |
//! | --- | --- |
//! | [`Performance`] | what was played, in [`Seconds`] |
//! | [`Timeline`] | the bars, and each note's place in them, in exact musical [`Time`] |
//! | [`Score`] | all that is printed: staves, voices, values and marks |
//! | [`Sheet`] | the notes of a score that was read from a file |
//!
//! A transcription goes through the first three in order. A [`Clock`] converts between seconds and
//! musical time. Nothing here searches, or knows a file format.

mod barring;
mod chord;
mod clock;
mod drums;
mod interval;
mod key;
mod meter;
mod omission;
mod performance;
mod road_map;
mod scale;
pub mod score;
mod sections;
mod sheet;
mod style;
mod taps;
mod time;
mod timeline;
mod vocal_range;

pub(crate) use barring::SAME_BARRING;
pub use barring::WELL_BARRED;
pub use barring::{BarPlace, astray};
pub use chord::{Chord, ChordKind, Degree};
pub use clock::Clock;
pub(crate) use drums::{Drum, Head as DrumHead};
pub use interval::{ParseTransposeError, Transpose};
pub use key::Spelling;
pub(crate) use key::parse_pitch;
pub use key::{Key, ParseKeyError};
pub use meter::{Meter, ParseMeterError};
pub use omission::Omission;
pub use performance::Hand;
pub(crate) use performance::SECONDS_GRAIN;
pub use performance::is_lone_line;
pub use performance::{
    Header, Instrument, JoinedFile, KeySignature, Note, Pedal, Performance, Syllable, runs_within,
    strokes,
};
pub(crate) use road_map::{Repeat, RoadMap};
pub use scale::{ParseScaleError, Scale};
pub(crate) use score::Score;
pub(crate) use sections::Sections;
pub use sheet::{Sheet, SheetBar, SheetMarks, SheetNote};
pub use style::{ParseStyleError, Style};
pub use taps::{TappedPlace, Taps};
pub use time::{Seconds, Time};
pub use timeline::{Bar, Placement, Role, Timeline};
pub use vocal_range::{ParseVocalRangeError, VocalRange};
