//! Double bar lines, repeat signs and the brackets of endings.

use super::xml::Xml;
use crate::music::Score;

/// The number of the ending that holds a bar, and whether it starts and stops there. A second ending is
/// drawn over one bar.
fn ending(score: &Score, bar: usize) -> Option<(&'static str, bool, bool)> {
    score.repeats.iter().filter(|repeat| repeat.body < repeat.period).find_map(|repeat| {
        let first = repeat.first_ending();
        let in_first =
            first.contains(&bar).then_some(("1", bar == first.start, bar + 1 == first.end));
        in_first.or((bar == repeat.echo().end).then_some(("2", true, true)))
    })
}

pub(super) fn opening(xml: &mut Xml, score: &Score, bar: usize) {
    let repeats = score.repeats.iter().any(|repeat| repeat.start == bar);
    let ending = ending(score, bar).filter(|own| own.1);
    if repeats || ending.is_some() {
        xml.line(3).element("barline", &[("location", "left")], |xml| match ending {
            Some((number, ..)) => {
                xml.text("ending", &[("number", number), ("type", "start")], &format!("{number}."))
            }
            None => {
                xml.value("bar-style", "heavy-light");
                xml.empty("repeat", &[("direction", "forward")]);
            }
        });
    }
}

/// `next` is the bar that is printed after it.
pub(super) fn closing(xml: &mut Xml, score: &Score, bar: usize, next: Option<usize>) {
    let returns = score.repeats.iter().any(|repeat| repeat.echo().start == bar + 1);
    let style = match next.map(|next| score.bars[next]) {
        Some(next) if !returns && !score.bars[bar].closes => {
            (next.key.fifths() != score.bars[bar].key.fifths()).then_some("light-light")
        }
        _ => Some("light-heavy"),
    };
    let ending = ending(score, bar).filter(|own| own.2);
    if style.is_some() || ending.is_some() {
        xml.line(3).element("barline", &[("location", "right")], |xml| {
            style.inspect(|style| xml.value("bar-style", style));
            let kind = if style == Some("light-heavy") { "stop" } else { "discontinue" };
            ending.inspect(|own| xml.empty("ending", &[("number", own.0), ("type", kind)]));
            if returns {
                xml.empty("repeat", &[("direction", "backward")]);
            }
        });
    }
}
