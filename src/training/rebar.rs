//! Puts music into another meter by cutting the same part out of every bar or beat.
//!
//! There are few piano pieces, and the network would otherwise recall each one's meter from its
//! sound rather than count.

use super::chance::Chance;
use super::take::{Played, Take, seconds_at};
use crate::music::{Meter, Seconds, Time};

/// Of every `parts` parts, the one numbered `removed` from zero is cut out.
#[derive(Clone, Copy)]
struct Cut {
    part: Time,
    parts: i64,
    removed: i64,
    /// What is left has its note values multiplied by this.
    scale: i64,
    meter: Meter,
}

/// A cut starts this long before its first note, so as to take all of that note's chord.
const LEAD: Seconds = 0.03;

impl Cut {
    fn choose(meter: Meter, chance: &mut Chance) -> Option<Cut> {
        let (beat, beats) = (meter.beat_length(), meter.beats());
        let (figure, unit) = (meter.numerator(), meter.denominator());
        let cut =
            |part, parts, removed, scale, meter| Some(Cut { part, parts, removed, scale, meter });
        let even = *chance.one_of(&[2, 4, 4]);
        if meter.is_compound() {
            let beats = if beats == 2 { even } else { beats };
            cut(beat.divided(3)?, 3, 1, 1, Meter::new(beats, unit / 2)?)
        } else if figure == 3 {
            cut(beat, 3, 1, 1, Meter::new(even, unit)?)
        } else if figure % 2 == 1 {
            None
        } else if unit == 2 && figure == 2 {
            cut(Time::QUARTER, 4, *chance.one_of(&[1, 3]), 1, Meter::of(3, 4))
        } else if unit == 4 && chance.happens(0.3) {
            cut(beat.divided(4)?, 4, 3, 2, Meter::of(6, 8))
        } else {
            cut(beat, 4, *chance.one_of(&[1, 3]), 1, Meter::new(3, unit)?)
        }
    }

    /// How much is cut out before a time that is counted from a bar line.
    fn lost(self, time: Time) -> Time {
        let period = self.part * self.parts;
        let within = (time % period - self.part * self.removed).clamp(Time::ZERO, self.part);
        self.part * (time.units() / period.units()) + within
    }

    fn removes(self, time: Time) -> bool {
        time.units() / self.part.units() % self.parts == self.removed
    }
}

/// The take in another meter, as far as its first change of meter or odd bar.
pub(super) fn rebar(mut take: Take, chance: &mut Chance) -> Option<Take> {
    let first = take.notes.iter().find_map(Played::measured)?;
    let (origin, cut) = (first.bar_start(), Cut::choose(first.meter, chance)?);
    let is_odd = |played: &Played| {
        played.written().is_some_and(|w| {
            w.meter != first.meter || (w.onset - origin) % w.meter.bar_length() != w.position
        })
    };
    take.notes.truncate(take.notes.iter().position(is_odd).unwrap_or(take.notes.len()));
    let onsets = take.onsets();
    let end = onsets.get(1..)?.last()?.0;
    let holes: Vec<[Seconds; 2]> = (0..)
        .map(|period| origin + cut.part * (period * cut.parts + cut.removed))
        .take_while(|&start| start <= end)
        .map(|start| [start, start + cut.part].map(|time| seconds_at(&onsets, time) - LEAD))
        .collect();
    let close_up = |time: Seconds| {
        time - holes.iter().map(|[start, end]| (time.min(*end) - start).max(0.0)).sum::<f64>()
    };
    take.notes.retain(|played| match played.written() {
        Some(written) => written.onset >= origin && !cut.removes(written.onset - origin),
        None => !holes.iter().any(|&[start, end]| (start..end).contains(&played.note.onset)),
    });
    for played in &mut take.notes {
        played.note.onset = close_up(played.note.onset);
        played.note.release = close_up(played.note.release).max(played.note.onset);
        played.rewrite(|w| {
            let [onset, end] =
                [w.onset, w.end()].map(|t| (t - origin - cut.lost(t - origin)) * cut.scale);
            (w.onset, w.length, w.meter) = (onset, end - onset, cut.meter);
            w.position = onset % cut.meter.bar_length();
        });
    }
    for press in &mut take.pedal {
        (press.down, press.up) = (close_up(press.down), close_up(press.up));
    }
    Some(Take::of(take.notes, take.pedal))
}
