//! One fitted score for each finished reading. It chooses among them, orders the alternatives, and
//! gives the confidence.

mod agreement;
mod bars;
mod entry;
mod features;
mod ranking;
mod trust;

pub(crate) use entry::Entry;
pub(crate) use ranking::Ranking;
