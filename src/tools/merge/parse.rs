//! What a merge starts from.

use crate::music::Performance;
use crate::rhythm::Reading;

/// A take with its best parse.
#[derive(Clone, Copy)]
pub(crate) struct Parse<'a> {
    pub performance: &'a Performance,
    pub reading: &'a Reading,
}
