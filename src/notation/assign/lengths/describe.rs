//! The features by which a note's end is judged.

use super::End;
use super::staff::{PlayedStaff, Touch, held_share};
use crate::listen::classes;
use crate::music::{Seconds, Time};
use crate::notation::costs::Features;
use crate::notation::costs::units::{
    LEGATO_UNIT, PEDAL_UNIT, RELEASE_UNIT, SHORTEST, VELOCITY_UNIT,
};
use crate::notation::moments::{leap, leap_to_nearest, leaps_to_extremes, pitches};
use crate::notation::tone::Tone;

/// Moments on either side over which the player's touch is averaged: for a passage, for a section.
const PASSAGE_REACH: usize = 4;
const SECTION_REACH: usize = 40;
/// In moments: how far back a held note is looked for, and how far to either side the range is taken.
const HOLDING_REACH: usize = 6;
const RANGE_REACH: usize = 3;
/// An earlier note is held over this one if it lasts through this share of it.
const HOLDING_SHARE: f64 = 0.6;
/// The least share of a gap that is taken for the player's usual touch.
const LEAST_USUAL_SHARE: f64 = 0.05;

impl PlayedStaff<'_> {
    pub fn describe_note(&self, index: usize) -> Note {
        let (staff, mut features) = (&self.staff, Features::new());
        let (tone, at) = (&staff.tones[index], staff.of_tone[index]);
        let (moment, before, next) = (&staff[at], staff.near(at, -1), staff.near(at, 1));
        let (above, below) = (moment.tones.end - 1 - index, index - moment.tones.start);
        let lone_staff = staff.tones.len() == self.both.tones.len();
        let kind = if lone_staff { 2 } else { usize::from(tone.staff) };
        features.class(9 * kind + 3 * above.min(2) + below.min(2), 27);
        features.stress(moment.position, moment.meter);
        features.class(classes::meter(moment.meter), 9);
        features.size::<-5, 2, 1>(Some(tone.held()));
        let gap = next.map(|next| next.onset - moment.onset);
        features.class(
            gap.map_or(classes::SPANS, |gap| classes::span(gap, moment.meter)),
            classes::SPANS + 1,
        );
        features.size::<-4, 2, 1>(next.map(|next| next.struck - moment.struck));
        features.size::<-3, 3, 1>(
            next.map(|next| tone.held() / (next.struck - tone.struck).max(SHORTEST)),
        );
        let damped = self.damped(tone);
        features.flags([self.pedal.is_empty(), damped.is_some(), tone.signs.ornament.is_some()]);
        let velocity = |tone: &Tone| f64::from(self.context.performance.notes[tone.note].velocity);
        for neighbour in staff.neighbours(index) {
            features.interval(neighbour.map(|other| leap(tone.pitch, other.pitch)));
            features.difference(neighbour.map(|other| tone.release - other.release), RELEASE_UNIT);
        }
        for other in [before, next] {
            let closest = other.map(|other| staff.closest(other, tone.pitch));
            features.interval(closest.map(|closest| leap(tone.pitch, closest.pitch)));
            features.difference(
                closest.map(|closest| velocity(tone) - velocity(closest)),
                VELOCITY_UNIT,
            );
            features.class(other.map_or(0, |other| other.tones.len()), 5);
        }
        let spans = [before.map(|before| (before, moment)), next.zip(staff.near(at, 2))];
        for span in spans {
            features.size::<-3, 2, 1>(span.map(|(from, to)| held_share(from, to)));
            features.order(gap, span.map(|(from, to)| Some(to.onset - from.onset)));
        }
        let earlier =
            staff.around(at, HOLDING_REACH, 0).split_last().map_or(&[][..], |split| split.1);
        let holding = earlier
            .iter()
            .rev()
            .find(|other| other.release > tone.struck + HOLDING_SHARE * tone.held());
        features.interval(holding.map(|other| leap(tone.pitch, other.low)));
        for leap in
            leaps_to_extremes(tone.pitch, pitches(staff.around(at, RANGE_REACH, RANGE_REACH)))
        {
            features.interval(leap);
        }
        let [passage, section] =
            [PASSAGE_REACH, SECTION_REACH].map(|reach| self.mean_touch(at, reach));
        for Touch { share, holds } in [passage, section] {
            features.class((10.0 * share) as usize, 10);
            features.class((12.0 * holds.sqrt()) as usize, 9);
        }
        features.flags([self.both_from(at)[0].tones.len() > moment.tones.len()]);
        Note { features, damped, usual_share: section.share.max(LEAST_USUAL_SHARE) }
    }

    /// `None` if the key is struck again before that end.
    pub fn describe_end(&self, index: usize, end: &End, note: &Note) -> Option<Features> {
        let (staff, mut features) = (&self.staff, note.features.further());
        let (tone, at) = (&staff.tones[index], staff.of_tone[index]);
        if end.pitches >> tone.pitch & 1 == 1 {
            return None;
        }
        let (moment, length) = (&staff[at], end.time - tone.onset);
        let following = staff.near(at, 1 + end.covered as isize);
        features.class(
            3 * end.covered.min(8) + usize::from(end.meets) + usize::from(end.meets_either),
            27,
        );
        features.class(end.span, classes::SPANS);
        features.size::<-3, 3, 1>(Some(length.quarters()));
        features.class(end.depth, 8);
        let share = tone.held() / (end.seconds - tone.struck).max(SHORTEST);
        features.size::<-3, 1, 2>(Some(share));
        features.size::<-2, 2, 2>(Some(share / note.usual_share));
        features.difference(Some(tone.release - end.seconds), LEGATO_UNIT);
        features.difference(note.damped.map(|damped| damped - end.seconds), PEDAL_UNIT);
        let last_covered = staff.near(at, end.covered as isize).filter(|_| end.covered > 0);
        features.difference(last_covered.map(|last| tone.release - last.struck), LEGATO_UNIT);
        features.interval(leap_to_nearest(tone.pitch, end.pitches));
        let successor = following.map(|next| staff.closest(next, tone.pitch));
        features.interval(successor.filter(|_| end.meets).map(|next| leap(tone.pitch, next.pitch)));
        features.size::<-3, 3, 0>(successor.map(|next| next.held() / tone.held().max(SHORTEST)));
        let silence = following.map_or(Time::WHOLE, |next| next.onset - end.time);
        let size = following.map_or(0, |next| next.tones.len().min(3));
        features
            .class(if end.meets { size } else { 5 + (silence.cmp(&length) as i8 + 1) as usize }, 8);
        features.flags([
            moment.position + length > moment.bar,
            staff.near(at, -1).is_some_and(|before| moment.onset - before.onset == length),
            end.pitches >> tone.pitch != 0,
            end.pitches & ((1 << tone.pitch) - 1) != 0,
        ]);
        Some(features)
    }
}

/// What holds of a note wherever it ends.
pub(crate) struct Note {
    pub features: Features,
    damped: Option<Seconds>,
    /// The share of a gap that the player holds a note for in this section.
    usual_share: f64,
}
