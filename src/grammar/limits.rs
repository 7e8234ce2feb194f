//! The version of the format, and the largest grammar that is accepted.

pub(super) const FORMAT_VERSION: u32 = 1;
pub(super) const MAX_BYTES: usize = 1 << 20;
pub(super) const MAX_RULES: usize = 20_000;
/// In one division. It lets a bar of any meter be cut into its beats.
pub(super) const MAX_SHARES: u32 = 64;
/// In nats. Sums of such costs keep their precision.
pub(super) const MAX_COST: f32 = 1000.0;
/// Divisions within divisions.
pub(super) const MAX_DEPTH: usize = 16;
/// The boundaries between parts, over every way to divide a bar. The search's tables grow with
/// the square of their number.
pub(super) const MAX_POSITIONS: usize = 4000;
