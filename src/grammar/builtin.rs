//! The grammars inside the binary, each compiled when first asked for.

use std::sync::OnceLock;

use super::Grammar;
use crate::music::{Meter, Style};

const FILES: [(Style, Meter, &str); 11] = [
    (Style::Classical, Meter::of(4, 4), include_str!("../../grammars/4-4.vpa")),
    (Style::Classical, Meter::of(3, 4), include_str!("../../grammars/3-4.vpa")),
    (Style::Classical, Meter::of(2, 4), include_str!("../../grammars/2-4.vpa")),
    (Style::Classical, Meter::of(2, 2), include_str!("../../grammars/2-2.vpa")),
    (Style::Classical, Meter::of(3, 8), include_str!("../../grammars/3-8.vpa")),
    (Style::Classical, Meter::of(6, 8), include_str!("../../grammars/6-8.vpa")),
    (Style::Classical, Meter::of(9, 8), include_str!("../../grammars/9-8.vpa")),
    (Style::Classical, Meter::of(12, 8), include_str!("../../grammars/12-8.vpa")),
    (Style::Pop, Meter::of(4, 4), include_str!("../../grammars/pop-4-4.vpa")),
    (Style::Swing, Meter::of(4, 4), include_str!("../../grammars/swing-4-4.vpa")),
    (Style::Swing, Meter::of(3, 4), include_str!("../../grammars/swing-3-4.vpa")),
];

static COMPILED: [OnceLock<Grammar>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];

impl Grammar {
    /// The meters that have a built-in grammar. The search chooses among them by default.
    pub fn built_in_meters() -> impl Iterator<Item = Meter> {
        meters()
    }

    /// The names of all built-in grammars, such as `4-4` and `swing-3-4`.
    pub fn built_in_names() -> impl Iterator<Item = String> {
        FILES.iter().map(|&(style, meter, _)| {
            let prefix =
                if style == Style::Classical { String::new() } else { format!("{style}-") };
            format!("{prefix}{}-{}", meter.numerator(), meter.denominator())
        })
    }
}

pub(super) fn meters() -> impl Iterator<Item = Meter> {
    FILES.iter().filter(|file| file.0 == Style::Classical).map(|file| file.1)
}

pub(super) fn get(meter: Meter, style: Style) -> Option<&'static Grammar> {
    let index = FILES.iter().position(|file| (file.0, file.1) == (style, meter))?;
    let compile = || Grammar::from_text(FILES[index].2.into()).expect("a valid built-in grammar");
    Some(COMPILED[index].get_or_init(compile))
}
