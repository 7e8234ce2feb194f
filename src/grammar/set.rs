//! A model's grammars, each compiled when first asked for.

use std::sync::OnceLock;

use super::Grammar;
use super::derive::derive;
use crate::model::Bytes;
use crate::music::{Meter, Style};

const KINDS: [(Style, Meter); 11] = [
    (Style::Classical, Meter::of(4, 4)),
    (Style::Classical, Meter::of(3, 4)),
    (Style::Classical, Meter::of(2, 4)),
    (Style::Classical, Meter::of(2, 2)),
    (Style::Classical, Meter::of(3, 8)),
    (Style::Classical, Meter::of(6, 8)),
    (Style::Classical, Meter::of(9, 8)),
    (Style::Classical, Meter::of(12, 8)),
    (Style::Pop, Meter::of(4, 4)),
    (Style::Swing, Meter::of(4, 4)),
    (Style::Swing, Meter::of(3, 4)),
];

fn name((style, meter): (Style, Meter)) -> String {
    let prefix = if style == Style::Classical { String::new() } else { format!("{style}-") };
    format!("{prefix}{}-{}", meter.numerator(), meter.denominator())
}

impl Grammar {
    /// The meters that have a built-in grammar. The search chooses among them by default.
    pub fn built_in_meters() -> impl Iterator<Item = Meter> {
        KINDS.iter().filter(|kind| kind.0 == Style::Classical).map(|kind| kind.1)
    }

    /// The names of all built-in grammars, such as `4-4` and `swing-3-4`.
    pub fn built_in_names() -> impl Iterator<Item = String> {
        KINDS.into_iter().map(name)
    }
}

pub(crate) struct GrammarSet([(Bytes, OnceLock<Grammar>); KINDS.len()]);

impl GrammarSet {
    pub fn new(mut read: impl FnMut(&str) -> Bytes) -> GrammarSet {
        GrammarSet(KINDS.map(|kind| (read(&GrammarSet::file(&name(kind))), OnceLock::new())))
    }

    pub fn file(name: &str) -> String {
        format!("grammars/{name}.vpa")
    }

    pub fn files(&self) -> impl Iterator<Item = &Bytes> {
        self.0.iter().map(|own| &own.0)
    }

    /// The first unsound file, with the cause.
    pub fn check(&self) -> Result<(), (String, String)> {
        for (kind, bytes) in KINDS.into_iter().zip(self.files()) {
            let cause = match Grammar::parse(bytes) {
                Ok(grammar) if grammar.meter() == kind.1 => continue,
                Ok(grammar) => format!("it is a grammar of {}", grammar.meter()),
                Err(cause) => cause.to_string(),
            };
            return Err((GrammarSet::file(&name(kind)), cause));
        }
        Ok(())
    }

    pub fn get(&self, meter: Meter, style: Style) -> Grammar {
        let own = self.own(meter, style).or_else(|| self.own(meter, Style::Classical));
        own.cloned().or_else(|| derive(self, meter)).unwrap_or_else(|| Grammar::for_meter(meter))
    }

    pub(super) fn own(&self, meter: Meter, style: Style) -> Option<&Grammar> {
        let (bytes, grammar) = &self.0[KINDS.iter().position(|&kind| kind == (style, meter))?];
        Some(grammar.get_or_init(|| Grammar::parse(bytes).expect("a checked grammar")))
    }
}
