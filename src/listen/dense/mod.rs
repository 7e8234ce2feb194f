//! A dense layer, computed in 16-bit integers.
//!
//! Processors multiply and add those two to four times as fast as floats, and the sums are exact, so
//! every kernel gives the same result.

mod kernel;
mod layer;
mod matrix;
mod sums;

pub(super) use kernel::vectorised;
pub(super) use layer::Dense;
pub(super) use matrix::Matrix;
