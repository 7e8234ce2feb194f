//! The grammars inside the binary, each compiled when first asked for.

use std::sync::OnceLock;

use super::Grammar;
use crate::music::Meter;

const FILES: [(Meter, &str); 8] = [
    (Meter::of(4, 4), include_str!("../../grammars/4-4.vpa")),
    (Meter::of(3, 4), include_str!("../../grammars/3-4.vpa")),
    (Meter::of(2, 4), include_str!("../../grammars/2-4.vpa")),
    (Meter::of(2, 2), include_str!("../../grammars/2-2.vpa")),
    (Meter::of(3, 8), include_str!("../../grammars/3-8.vpa")),
    (Meter::of(6, 8), include_str!("../../grammars/6-8.vpa")),
    (Meter::of(9, 8), include_str!("../../grammars/9-8.vpa")),
    (Meter::of(12, 8), include_str!("../../grammars/12-8.vpa")),
];

static COMPILED: [OnceLock<Grammar>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];

impl Grammar {
    /// The meters that have a built-in grammar. The search chooses among them by default.
    pub fn built_in_meters() -> impl Iterator<Item = Meter> {
        meters()
    }
}

pub(super) fn meters() -> impl Iterator<Item = Meter> {
    FILES.iter().map(|file| file.0)
}

pub(super) fn get(meter: Meter) -> Option<&'static Grammar> {
    let index = meters().position(|own| own == meter)?;
    let compile = || Grammar::from_text(FILES[index].1.into()).expect("a valid built-in grammar");
    Some(COMPILED[index].get_or_init(compile))
}
