//! The cues by which a note's end is judged.

use super::End;
use crate::listen::classes;
use crate::music::{Pedal, Seconds, Time};
use crate::notation::habits::Cues;
use crate::notation::moments::{
    Moment, Moments, leap, leap_to_nearest, leaps_to_extremes, pitches,
};
use crate::notation::take::{Take, Tone};

/// Moments on either side over which the player's touch is averaged: for a passage, for a section.
const TOUCH_REACH: [usize; 2] = [4, 40];

/// One staff as it was played.
pub(in crate::notation) struct Hearing<'a> {
    pub(super) take: Take<'a>,
    pub staff: Moments<'a>,
    pub(super) both: &'a Moments<'a>,
    /// The index in `both` of each of the staff's moments.
    pub(super) in_both: Vec<usize>,
    pedal: Vec<Pedal>,
    /// Running sums over the moments: of the share of its gap that each is held for, up to all of
    /// it, and of whether it is held through the next moment too.
    touch: Vec<[f64; 2]>,
}

impl<'a> Hearing<'a> {
    /// `tones` are one staff's, and not empty.
    pub fn new(take: Take<'a>, tones: &'a [Tone], both: &'a Moments<'a>) -> Hearing<'a> {
        let staff = Moments::new(take, tones);
        let instrument = take.performance.notes[tones[0].note].instrument;
        let pedal = take.performance.pedal.iter().filter(|press| press.instrument == instrument);
        let mut index = 0;
        let in_both = staff.list.iter().map(|moment| {
            index +=
                both.list[index..].iter().take_while(|other| other.onset < moment.onset).count();
            index
        });
        let mut touch = vec![[0.0; 2]];
        for (at, moment) in staff.list.iter().enumerate() {
            let share =
                staff.near(at, 1).map_or(0.8, |next| held_share(moment, next).clamp(0.0, 1.0));
            let holds = staff.near(at, 2).is_some_and(|far| moment.release > far.struck - 0.03);
            touch.push([touch[at][0] + share, touch[at][1] + f64::from(holds)]);
        }
        Hearing {
            take,
            in_both: in_both.collect(),
            staff,
            both,
            pedal: pedal.copied().collect(),
            touch,
        }
    }

    fn mean_touch(&self, at: usize, reach: usize) -> [f64; 2] {
        let (from, to) = (at.saturating_sub(reach), self.staff.list.len().min(at + reach + 1));
        [0, 1].map(|kind| (self.touch[to][kind] - self.touch[from][kind]) / (to - from) as f64)
    }

    /// When a tone stops sounding, if the pedal holds it.
    fn damped(&self, tone: &Tone) -> Option<Seconds> {
        let press =
            self.pedal[..self.pedal.partition_point(|press| press.down <= tone.release)].last();
        press.map(|press| press.up).filter(|&up| up > tone.release)
    }

    pub fn describe_note(&self, index: usize) -> Note {
        let (staff, mut cues) = (&self.staff, Cues::new());
        let (tone, at) = (&staff.tones[index], staff.of_tone[index]);
        let (moment, before, next) = (&staff.list[at], staff.near(at, -1), staff.near(at, 1));
        let (above, below) = (moment.tones.end - 1 - index, index - moment.tones.start);
        let lone_staff = staff.tones.len() == self.both.tones.len();
        let kind = if lone_staff { 2 } else { usize::from(tone.staff) };
        cues.class(9 * kind + 3 * above.min(2) + below.min(2), 27);
        cues.stress(moment.position, moment.meter);
        cues.class(classes::meter(moment.meter), 9);
        cues.size::<-5, 2, 1>(Some(tone.held()));
        let gap = next.map(|next| next.onset - moment.onset);
        cues.class(
            gap.map_or(classes::SPANS, |gap| classes::span(gap, moment.meter)),
            classes::SPANS + 1,
        );
        cues.size::<-4, 2, 1>(next.map(|next| next.struck - moment.struck));
        cues.size::<-3, 3, 1>(next.map(|next| tone.held() / (next.struck - tone.struck).max(0.01)));
        let damped = self.damped(tone);
        cues.flags([self.pedal.is_empty(), damped.is_some(), tone.signs.ornament.is_some()]);
        let velocity = |tone: &Tone| f64::from(self.take.performance.notes[tone.note].velocity);
        for neighbour in staff.neighbours(index) {
            cues.interval(neighbour.map(|other| leap(tone.pitch, other.pitch)));
            cues.difference(neighbour.map(|other| tone.release - other.release), 0.015);
        }
        for other in [before, next] {
            let closest = other.map(|other| staff.closest(other, tone.pitch));
            cues.interval(closest.map(|closest| leap(tone.pitch, closest.pitch)));
            cues.difference(closest.map(|closest| velocity(tone) - velocity(closest)), 3.0);
            cues.class(other.map_or(0, |other| other.tones.len()), 5);
        }
        let spans = [before.map(|before| (before, moment)), next.zip(staff.near(at, 2))];
        for span in spans {
            cues.size::<-3, 2, 1>(span.map(|(from, to)| held_share(from, to)));
            cues.order(gap, span.map(|(from, to)| Some(to.onset - from.onset)));
        }
        let earlier = staff.around(at, 6, 0).split_last().map_or(&[][..], |split| split.1);
        let holding =
            earlier.iter().rev().find(|other| other.release > tone.struck + 0.6 * tone.held());
        cues.interval(holding.map(|other| leap(tone.pitch, other.low)));
        for leap in leaps_to_extremes(tone.pitch, pitches(staff.around(at, 3, 3))) {
            cues.interval(leap);
        }
        let touches = TOUCH_REACH.map(|reach| self.mean_touch(at, reach));
        for [share, holds] in touches {
            cues.class((10.0 * share) as usize, 10);
            cues.class((12.0 * holds.sqrt()) as usize, 9);
        }
        cues.flags([self.both.list[self.in_both[at]].tones.len() > moment.tones.len()]);
        Note { cues, damped, usual_share: touches[1][0].max(0.05) }
    }

    /// `None` if the key is struck again before that end.
    pub fn describe_end(&self, index: usize, end: &End, note: &Note) -> Option<Cues> {
        let (staff, mut cues) = (&self.staff, note.cues.further());
        let (tone, at) = (&staff.tones[index], staff.of_tone[index]);
        if end.pitches >> tone.pitch & 1 == 1 {
            return None;
        }
        let (moment, length) = (&staff.list[at], end.time - tone.onset);
        let following = staff.list.get(at + 1 + end.covered);
        cues.class(
            3 * end.covered.min(8) + usize::from(end.meets) + usize::from(end.meets_either),
            27,
        );
        cues.class(end.span, classes::SPANS);
        cues.size::<-3, 3, 1>(Some(length.quarters()));
        cues.class(end.depth, 8);
        let share = tone.held() / (end.seconds - tone.struck).max(0.01);
        cues.size::<-3, 1, 2>(Some(share));
        cues.size::<-2, 2, 2>(Some(share / note.usual_share));
        cues.difference(Some(tone.release - end.seconds), 0.02);
        cues.difference(note.damped.map(|damped| damped - end.seconds), 0.04);
        let last_covered = (end.covered > 0).then(|| &staff.list[at + end.covered]);
        cues.difference(last_covered.map(|last| tone.release - last.struck), 0.02);
        cues.interval(leap_to_nearest(tone.pitch, end.pitches));
        let successor = following.map(|next| staff.closest(next, tone.pitch));
        cues.interval(successor.filter(|_| end.meets).map(|next| leap(tone.pitch, next.pitch)));
        cues.size::<-3, 3, 0>(successor.map(|next| next.held() / tone.held().max(0.01)));
        let silence = following.map_or(Time::WHOLE, |next| next.onset - end.time);
        let size = following.map_or(0, |next| next.tones.len().min(3));
        cues.class(if end.meets { size } else { 5 + (silence.cmp(&length) as i8 + 1) as usize }, 8);
        cues.flags([
            moment.position + length > moment.bar,
            staff.near(at, -1).is_some_and(|before| moment.onset - before.onset == length),
            end.pitches >> tone.pitch != 0,
            end.pitches & ((1 << tone.pitch) - 1) != 0,
        ]);
        Some(cues)
    }
}

/// What holds of a note wherever it ends.
pub(in crate::notation) struct Note {
    pub cues: Cues,
    damped: Option<Seconds>,
    /// The share of a gap that the player holds a note for in this section.
    usual_share: f64,
}

fn held_share(moment: &Moment, next: &Moment) -> f64 {
    (moment.release - moment.struck) / (next.struck - moment.struck).max(0.01)
}
