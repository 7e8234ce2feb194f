//! How far to trust a reading: the rhythm in each bar, and the barring as a whole.

mod barring;
mod bars;

pub(crate) use barring::Barring;
pub use barring::Doubt;
#[cfg(feature = "training")]
pub(crate) use barring::SIGNS;
pub(super) use barring::{Witnesses, judge};
pub(super) use bars::{rate, total_warp, warps};
