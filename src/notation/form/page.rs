//! How the page shows the sections: by letters, and by its lines.

use super::sections::Section;
use crate::music::score::{Event, ScoreBar};
use crate::music::{RoadMap, Time};

const BARS_A_LINE: usize = 4;
/// The notes and rests that a line has room for, at the usual size.
const NOTES_A_LINE: usize = 33;
const ALPHABET: usize = 26;

/// A rehearsal mark for each section that is printed. New music gets the next letter, and a return gets
/// its letter with a number: `A`, `B`, `A2`.
pub(in crate::notation) fn letters(
    sections: &[Section],
    bars: &[ScoreBar],
    road_map: &RoadMap,
) -> Vec<(Time, String)> {
    // Each music's first bar, and how often it has been lettered.
    let mut seen: Vec<(usize, usize)> = Vec::new();
    let letter = |&Section { start, original }: &Section| {
        let rank = seen.iter().position(|&(first, _)| first == original).unwrap_or(seen.len());
        seen.resize(seen.len().max(rank + 1), (original, 0));
        let (_, count) = &mut seen[rank];
        *count += 1;
        let letter =
            char::from(b'A' + (rank % ALPHABET) as u8).to_string().repeat(1 + rank / ALPHABET);
        (bars[start].written().start, if *count > 1 { format!("{letter}{count}") } else { letter })
    };
    sections.iter().filter(|section| !road_map.is_echo(section.start)).map(letter).collect()
}

/// Starts a line with each section and with the coda, and then every four bars. A pickup is not counted,
/// and no bar is left alone on a line. One that would not fit is halved, or an engraver would leave one so.
pub(in crate::notation) fn break_lines(bars: &mut [ScoreBar], road_map: &RoadMap, tune: &[Event]) {
    let width = |bar: &usize| {
        let [from, to] = [bars[*bar].start, bars[*bar].end()]
            .map(|time| tune.partition_point(|event| event.onset < time));
        to - from
    };
    let page =
        Vec::from_iter(road_map.page(bars.len()).filter(|&bar| bars[bar].lead == Time::ZERO));
    let coda = road_map.signposts().map(|posts| posts.coda);
    let sections = page.chunk_by(|_, &next| !bars[next].opens_section && Some(next) != coda);
    let lines = sections.flat_map(|section| {
        let last = (section.len().max(2) - 2) / BARS_A_LINE * BARS_A_LINE;
        section[..last].chunks(BARS_A_LINE).chain([&section[last..]])
    });
    let lines = lines.flat_map(|line| {
        let is_full =
            line.len() >= BARS_A_LINE && line.iter().map(width).sum::<usize>() > NOTES_A_LINE;
        [line[0]].into_iter().chain(is_full.then(|| line[line.len() / 2]))
    });
    Vec::from_iter(lines.skip(1)).into_iter().for_each(|bar| bars[bar].opens_line = true);
}
